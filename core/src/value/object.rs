//! Objects that keep their members in order.

use std::fmt;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::hash_table::{Entry, HashTable};

use super::shared::{Extent, Shared};
use super::{Text, Value};

/// Up to this many members, a scan beats hashing.
const SCANNED: usize = 24;

/// An immutable map from text to values, in the order that the keys first came. Cloning is cheap.
///
/// Collect one from pairs; where a key repeats, the last value wins.
#[derive(Clone)]
pub struct Object(Shared<Option<Box<Index>>, (Text, Value)>);

struct Index {
    positions: HashTable<usize>,
    hasher: RandomState,
}

impl Object {
    /// An object with no members.
    pub const fn new() -> Self {
        Self(Shared::EMPTY)
    }

    /// The value of the member `key`.
    #[inline]
    pub fn get(&self, key: &str) -> Option<&Value> {
        match Text::short(key) {
            Some(key) => self.member(&key),
            None => self.find(key),
        }
    }

    /// As [`Value::weight`].
    #[doc(hidden)]
    #[inline]
    pub fn weight(&self) -> usize {
        self.0.extent().weight
    }

    pub(super) fn owners(&self) -> usize {
        self.0.owners()
    }

    /// The way for a long key or a large object.
    #[inline(never)]
    fn find(&self, key: &str) -> Option<&Value> {
        let members = self.members();
        let position = match self.0.header() {
            Some(Some(index)) => index.find(key, members),
            _ => members.iter().position(|(name, _)| name == key),
        };
        position.map(|at| &members[at].1)
    }

    /// How many members there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.members().len()
    }

    /// Whether there are no members.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.members().is_empty()
    }

    /// The members in order.
    #[inline]
    pub fn iter(
        &self,
    ) -> impl DoubleEndedIterator<Item = (&Text, &Value)> + ExactSizeIterator + Clone {
        self.members().iter().map(|(key, value)| (key, value))
    }

    /// The keys in order.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &str> + ExactSizeIterator + Clone {
        self.members().iter().map(|(key, _)| key.as_str())
    }

    /// The values in order.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &Value> + ExactSizeIterator + Clone {
        self.members().iter().map(|(_, value)| value)
    }

    #[inline]
    pub(super) fn extent(&self) -> Extent {
        self.0.extent()
    }
}

/// For jinlay's own crates.
#[doc(hidden)]
impl Object {
    /// As `get`, and quicker for a key that is kept as a `Text`.
    #[inline(always)]
    pub fn member(&self, key: &Text) -> Option<&Value> {
        let members = self.members();
        if members.len() > SCANNED || key.window().is_none() {
            return self.find(key);
        }
        // A copy stays in registers through the scan.
        let key = key.clone();
        members.iter().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    #[inline]
    pub fn members(&self) -> &[(Text, Value)] {
        self.0.items()
    }

    /// Moves the members from `start` on out of a buffer that the caller reuses.
    pub fn from_tail(buffer: &mut Vec<(Text, Value)>, start: usize) -> Self {
        Self::from_tallied(buffer, start, Tally::of(&buffer[start..]))
    }

    /// As `from_tail`, for a caller that kept the tally as it went.
    pub(crate) fn from_tallied(
        buffer: &mut Vec<(Text, Value)>,
        start: usize,
        mut tally: Tally,
    ) -> Self {
        let count = buffer.len() - start;
        let index = (count > SCANNED).then(|| Box::new(Index::merging_repeats(buffer, start)));
        if index.is_none() && tally.has_repeat(&buffer[start..]) {
            merge_repeats(buffer, start);
        }
        if buffer.len() - start < count {
            tally = Tally::of(&buffer[start..]);
        }
        Self(Shared::new(tally.extent, index, buffer.drain(start..)))
    }
}

/// What is known of the members of an object that is being built.
#[derive(Clone, Copy)]
pub(crate) struct Tally {
    extent: Extent,
    /// One bit for each rough class of key spares nearly all comparisons.
    classes: u64,
    /// The members whose class had come before, with the last member in the lowest bit.
    suspects: u64,
}

impl Tally {
    pub(crate) const EMPTY: Self =
        Self { extent: Extent::EMPTY_CONTAINER, classes: 0, suspects: 0 };

    fn of(members: &[(Text, Value)]) -> Self {
        let mut tally = Self::EMPTY;
        members.iter().for_each(|(key, value)| tally.add(key, value));
        tally
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, key: &Text, value: &Value) {
        let Extent { weight, depth } = value.extent();
        self.extent =
            self.extent.holding(Extent { weight: weight.saturating_add(key.len()), depth });
        let class = 1 << (key.rough_hash() >> 58);
        self.suspects = self.suspects << 1 | u64::from(self.classes & class != 0);
        self.classes |= class;
    }

    /// For the members that were added, if they are few enough to be scanned.
    #[inline(always)]
    fn has_repeat(&self, members: &[(Text, Value)]) -> bool {
        let mut suspects = self.suspects;
        while suspects != 0 {
            let at = members.len() - 1 - suspects.trailing_zeros() as usize;
            if members[..at].iter().any(|(earlier, _)| *earlier == members[at].0) {
                return true;
            }
            suspects &= suspects - 1;
        }
        false
    }
}

#[cold]
fn merge_repeats(buffer: &mut Vec<(Text, Value)>, start: usize) {
    let mut at = start;
    while let Some((key, _)) = buffer.get(at) {
        match buffer[start..at].iter().position(|(earlier, _)| earlier == key) {
            Some(first) => buffer[start + first] = buffer.remove(at),
            None => at += 1,
        }
    }
}

impl Index {
    fn merging_repeats(buffer: &mut Vec<(Text, Value)>, start: usize) -> Self {
        let members = &mut buffer[start..];
        let (mut positions, hasher) =
            (HashTable::with_capacity(members.len()), RandomState::default());
        let mut kept = 0;
        for at in 0..members.len() {
            let hash = |at: &usize| hasher.hash_one(members[*at].0.as_str());
            match positions.entry(hash(&at), |first| members[*first].0 == members[at].0, hash) {
                Entry::Occupied(first) => members.swap(*first.get(), at),
                Entry::Vacant(place) => {
                    place.insert(kept);
                    if kept < at {
                        members.swap(kept, at);
                    }
                    kept += 1;
                }
            }
        }
        buffer.truncate(start + kept);
        Self { positions, hasher }
    }

    fn find(&self, key: &str, members: &[(Text, Value)]) -> Option<usize> {
        self.positions.find(self.hasher.hash_one(key), |&at| members[at].0 == key).copied()
    }
}

impl Default for Object {
    fn default() -> Self {
        Self::new()
    }
}

impl From<Vec<(Text, Value)>> for Object {
    fn from(mut members: Vec<(Text, Value)>) -> Self {
        Self::from_tail(&mut members, 0)
    }
}

impl<K: Into<Text>, V: Into<Value>> FromIterator<(K, V)> for Object {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(members: I) -> Self {
        members
            .into_iter()
            .map(|(key, value)| (key.into(), value.into()))
            .collect::<Vec<_>>()
            .into()
    }
}

/// The order of members does not count.
impl PartialEq for Object {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|(key, value)| other.get(key) == Some(value))
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_key_keeps_its_place_and_takes_the_last_value() {
        for distinct in [3, 100] {
            let object: Object =
                (0..distinct * 3).map(|n| (format!("k{}", n % distinct), n)).collect();
            assert_eq!(object.len(), distinct);
            for (at, (key, value)) in object.iter().enumerate() {
                assert_eq!(
                    (key.to_string(), value),
                    (format!("k{at}"), &Value::from(at + 2 * distinct))
                );
                assert_eq!(object.get(key), Some(value));
            }
            assert_eq!(object.get("k"), None);
        }
    }

    #[test]
    fn one_repeat_is_found_at_any_place() {
        for distinct in 1..=SCANNED + 1 {
            for (key, place) in
                (0..distinct).flat_map(|key| (0..=distinct).map(move |at| (key, at)))
            {
                let mut keys = Vec::from_iter(0..distinct);
                keys.insert(place, key);
                let object: Object = keys.iter().map(|n| (format!("k{n}"), *n)).collect();
                assert_eq!(object.len(), distinct, "{keys:?}");
            }
        }
    }
}
