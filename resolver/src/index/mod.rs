//! Indexes over documents in memory, each built when a filter first needs it.
//!
//! An index gives positions one at a time and in order, so a look-up that stops at its first
//! document does not pay for the others.

mod sorted;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;
use jinlay_core::Value;
use jinlay_query::filter::{Filter, Key, Path, Test};

use self::sorted::{Order, Ranks, Selection, Sorted};

/// Each level of a filter is a call for each position, so deeper levels are left to the filter.
const DEEPEST: usize = 32;

/// Positions of documents, in ascending order. One may repeat.
type Positions = Box<dyn Iterator<Item = usize>>;

/// For each value of a field, the positions of the documents that have it.
type Hashed = HashMap<Key, Arc<[usize]>>;

type Field = (Path, Order);

#[derive(Default)]
pub(crate) struct Indexes {
    hashed: Built<Path, Hashed>,
    sorted: Built<Field, Sorted>,
    ranks: Built<[Field; 2], Ranks>,
}

/// Each index is built when it is first asked for.
pub(crate) struct Built<Name, Index>(Mutex<HashMap<Name, Arc<Index>>>);

impl Indexes {
    /// The positions, in order, of at least the documents that the filter matches.
    pub(crate) fn candidates(&self, documents: &[Value], filter: &Filter) -> Positions {
        self.narrow(documents, filter, 0).unwrap_or_else(|| Box::new(0..documents.len()))
    }

    /// `None` if no index helps. No position repeats.
    fn narrow(&self, documents: &[Value], filter: &Filter, depth: usize) -> Option<Positions> {
        let (mut lists, mut ranges) = (Vec::new(), Vec::<(Field, Selection)>::new());
        for conjunct in filter.conjuncts() {
            match conjunct {
                Filter::Field(path, Test::In(keys)) => {
                    lists.push(self.equal(documents, path, keys))
                }
                Filter::Field(path, test) => {
                    let Some(field) = Order::of(test).map(|order| (path.clone(), order)) else {
                        continue;
                    };
                    let sorted = self.sorted.get(&field, || Sorted::new(documents, path, field.1));
                    // Two tests of an array may each hold for another element.
                    match ranges
                        .iter_mut()
                        .find(|(own, _)| *own == field && sorted.is_single_valued())
                    {
                        Some((_, selection)) => selection.restrict(test),
                        None => ranges.push((field, Selection::new(sorted, test))),
                    }
                }
                Filter::Any(parts) if depth < DEEPEST => {
                    let parts = parts.iter().map(|part| self.narrow(documents, part, depth + 1));
                    lists.extend(parts.collect::<Option<_>>().map(union));
                }
                _ => {}
            }
        }
        // Each end of `{from: {$lte: x}, to: {$gt: x}}` leaves half the documents, so ranges are
        // searched in pairs.
        let mut ranges = ranges.into_iter();
        while let Some((field, selection)) = ranges.next() {
            let second = ranges.next().map(|(other_field, other)| {
                let build = || Ranks::new(&selection, &other, documents.len());
                (self.ranks.get(&[field, other_field], build), other)
            });
            lists.push(Box::new(selection.positions(second)));
        }
        (!lists.is_empty()).then(|| race(lists))
    }

    fn equal(&self, documents: &[Value], path: &Path, keys: &[Key]) -> Positions {
        let index = self.hashed.get(path, || {
            let mut index: HashMap<Key, Vec<usize>> = HashMap::new();
            for (position, document) in documents.iter().enumerate() {
                path.any(document, &mut |value| {
                    index.entry(Key::of(value)).or_default().push(position);
                    false
                });
            }
            index.into_iter().map(|(key, positions)| (key, positions.into())).collect()
        });
        let each = |own: Arc<[usize]>| Box::new((0..own.len()).map(move |at| own[at])) as Positions;
        union(keys.iter().filter_map(|key| index.get(key).cloned()).map(each).collect())
    }
}

impl<Name: Clone + Eq + Hash, Index> Built<Name, Index> {
    pub(crate) fn get(&self, name: &Name, build: impl FnOnce() -> Index) -> Arc<Index> {
        let mut built = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        built.entry(name.clone()).or_insert_with(|| Arc::new(build())).clone()
    }
}

impl<Name, Index> Default for Built<Name, Index> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

fn union(mut lists: Vec<Positions>) -> Positions {
    let head = |(at, list): (usize, &mut Positions)| Some(Reverse((list.next()?, at)));
    let mut heads: BinaryHeap<_> = lists.iter_mut().enumerate().filter_map(head).collect();
    Box::new(std::iter::from_fn(move || {
        let Reverse((position, at)) = heads.pop()?;
        heads.extend(head((at, &mut lists[at])));
        Some(position)
    }))
}

/// At least the positions that are in every list, each once. The lists take turns, and the first to
/// end ends the search, so the work follows the shortest.
fn race(mut lists: Vec<Positions>) -> Positions {
    let (mut turn, mut next) = (0, 0);
    Box::new(std::iter::from_fn(move || {
        loop {
            turn = (turn + 1) % lists.len();
            let position = lists[turn].next()?;
            if position >= next {
                next = position + 1;
                return Some(position);
            }
        }
    }))
}

#[cfg(test)]
mod tests {
    use jinlay_core::Settings;
    use jinlay_template::Lookup;

    use super::*;

    fn filter(text: &str) -> Filter {
        Filter::compile(&Lookup::new("c", text).query().unwrap(), &Settings::default()).unwrap()
    }

    #[test]
    fn keeps_whatever_a_filter_matches() {
        const VALUES: [&str; 12] = [
            "1",
            "2.5",
            "4",
            "null",
            "true",
            "[1,4]",
            "[]",
            "\"b\"",
            "\"2026-07\"",
            "\"2026-07-01\"",
            "\"2026-07-01 09:00\"",
            "\"2026-06-30T23:00-10:00\"",
        ];
        let mut random = fastrand::Rng::with_seed(6);
        let mut value = || random.choice(VALUES).unwrap();
        let document = |_| format!(r#"{{"a":{},"b":{},"c":{}}}"#, value(), value(), value().len());
        let documents: Vec<Value> =
            (0..70).map(document).map(|text| text.parse().unwrap()).collect();
        let (indexes, mut hits) = (Indexes::default(), 0);
        for _ in 0..3000 {
            let mut test = || {
                let operator = random.choice(["$eq", "$ne", "$gt", "$gte", "$lt", "$lte"]).unwrap();
                let value =
                    random.choice([&VALUES[..], &["ISODate('2026-07-01')"]].concat()).unwrap();
                format!("{{{}: {{{operator}: {value}}}}}", random.choice(["a", "b", "c"]).unwrap())
            };
            let (one, other, third) = (test(), test(), test());
            let [outer, inner] = [0; 2].map(|_| random.choice(["$and", "$and", "$or"]).unwrap());
            let text = format!("{{{outer}: [{one}, {{{inner}: [{other}, {third}]}}]}}");
            let filter = filter(&text);
            let matches = |&position: &usize| filter.matches(&documents[position]).unwrap();
            let expected = Vec::from_iter((0..documents.len()).filter(matches));
            assert_eq!(
                Vec::from_iter(indexes.candidates(&documents, &filter).filter(matches)),
                expected,
                "{text}"
            );
            hits += expected.len();
        }
        assert!(hits > 10_000, "{hits}");
    }

    #[test]
    fn a_look_up_reads_few_documents() {
        let document = |n: usize| {
            let (to, at) = (n + 1, format!("2026-07-01 {:02}:{:02}", n / 60, n % 60));
            format!(r#"{{"n":{n},"to":{to},"at":"{at}","kind":1}}"#).parse().unwrap()
        };
        let mut documents: Vec<Value> = (0..1000).map(document).collect();
        fastrand::Rng::with_seed(7).shuffle(&mut documents);
        let indexes = Indexes::default();
        for text in [
            "{n: {$gte: 500, $lt: 502}}",
            "{n: {$gt: 998}, kind: 1}",
            "{n: {$lte: 500.5}, to: {$gt: 500.5}, kind: 1}",
            "{$or: [{n: 5}, {to: 9}, {n: {$lt: 1}}]}",
            "{at: {$gte: '2026-07-01T09:00', $lt: ISODate('2026-07-01T09:02')}}",
        ] {
            let count = indexes.candidates(&documents, &filter(text)).count();
            assert!((1..5).contains(&count), "{text}: {count}");
        }
    }
}
