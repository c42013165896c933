//! JSON text as values.

use super::digits::short_number;
use super::fault::Cause;
use super::predictor::{KeyPredictor, Link, Place};
use super::scan::{self, Scanned, opens_unchecked, peek, token};
use super::simd::{Skipped, Skipper};
use crate::error::Result;
use crate::limits::{Limit, Limits};
use crate::projection::Projection;
use crate::stack::deeper;
use crate::value::{Number, Object, Tally, Text, Value};

/// Reads JSON that is part of a program, where `1.50` is `1.5`. Errors call it `name`.
pub fn parse(name: &str, text: &str, limits: &Limits) -> Result<Value> {
    Reader { keeps_spelling: false, ..Reader::new(&Projection::ALL) }.read(name, text, limits)
}

/// Reads JSON data, whose numbers print as they are written. Errors call it `name`.
pub fn parse_data(name: &str, text: &str, limits: &Limits) -> Result<Value> {
    Reader::new(&Projection::ALL).read(name, text, limits)
}

/// Roughly the least that a document weighs once read, which may be twelve times its text.
pub fn least_weight(text: &str) -> usize {
    let (bytes, mut at, mut commas) = (text.as_bytes(), 0, 0);
    while let Some(&byte) = bytes.get(at) {
        commas += usize::from(byte == b',');
        at = if byte == b'"' {
            scan::skip_value(bytes, at, 0).unwrap_or(bytes.len())
        } else {
            at + 1
        };
    }
    commas * size_of::<Value>()
}

/// A JSON reader that keeps its buffers and its knowledge of the keys from one document to the next.
#[derive(Debug)]
pub struct Reader<'p> {
    wanted: &'p Projection,
    /// The children of every open container, so that each container allocates once.
    elements: Vec<Value>,
    members: Vec<(Text, Value)>,
    unescaped: String,
    predictor: KeyPredictor<'p>,
    keeps_spelling: bool,
    skipper: Skipper,
}

/// Where a value stands.
#[derive(Clone, Copy)]
struct Position<'p> {
    wanted: &'p Projection,
    is_element: bool,
    /// How many levels deep the value may be.
    room: usize,
    /// For the first member of an object.
    link: Link,
}

impl<'p> Reader<'p> {
    /// A reader that builds what is `wanted` of each document, and checks all of it.
    pub fn new(wanted: &'p Projection) -> Self {
        let (elements, members, unescaped, predictor) = Default::default();
        Self {
            wanted,
            elements,
            members,
            unescaped,
            predictor,
            keeps_spelling: true,
            skipper: Skipper::default(),
        }
    }

    pub(crate) fn wanted(&self) -> &'p Projection {
        self.wanted
    }

    /// Reads one document. Errors call it `name`.
    pub fn read(&mut self, name: &str, text: &str, limits: &Limits) -> Result<Value> {
        let room = limits.get(Limit::DataDepth);
        let document = self.read_part(text, self.wanted, false, room);
        document.map_err(|fault| fault.explain(name, text, limits))
    }

    /// Reads a text that is one value, which stands at some place in a document.
    #[inline]
    pub(super) fn read_part(
        &mut self,
        text: &str,
        wanted: &'p Projection,
        is_element: bool,
        room: usize,
    ) -> Scanned<Value> {
        self.skipper.start(text.as_bytes(), wanted, room);
        let top = Position { wanted, is_element, room, link: Link::default() };
        let mut document = Value::NULL;
        let end = self.value(text, 0, top, |_, value| document = value);
        self.finish(text, end).map(|()| document)
    }

    /// As [`read_part`](Self::read_part) for a text that starts with `[`, whose elements are given loose.
    pub(super) fn read_elements(
        &mut self,
        text: &str,
        wanted: &'p Projection,
        room: usize,
    ) -> Scanned<Vec<Value>> {
        self.skipper.start(text.as_bytes(), wanted, room);
        let top = Position { wanted, is_element: false, room, link: Link::default() };
        let end = self.push_elements(text, 0, &top);
        self.finish(text, end)?;
        let next = Vec::with_capacity(self.elements.len());
        Ok(std::mem::replace(&mut self.elements, next))
    }

    /// Checks that nothing follows the `end` of a text's value. A fault leaves the buffers empty.
    #[inline(always)]
    fn finish(&mut self, text: &str, end: Scanned) -> Scanned<()> {
        let fault = match end.map(|end| token(text.as_bytes(), end).1) {
            Ok(at) if at == text.len() => return Ok(()),
            Ok(at) => Cause::ExpectedEnd.at(at),
            Err(fault) => fault,
        };
        self.elements.clear();
        self.members.clear();
        Err(fault)
    }

    /// Reads the value at or after `at`, and gives its end. Each kind goes straight to `put`, which saves
    /// a copy through the stack.
    #[inline(always)]
    fn value(
        &mut self,
        text: &str,
        at: usize,
        position: Position<'p>,
        put: impl FnOnce(&mut Self, Value),
    ) -> Scanned {
        let (first, at) = token(text.as_bytes(), at);
        Ok(match first {
            b'"' if let Some((short, end)) = short_string(text, at) => {
                put(self, short.into());
                end
            }
            b'-' | b'0'..=b'9'
                if let Some((number, end)) =
                    short_number(text.as_bytes(), at, self.keeps_spelling) =>
            {
                put(self, number.into());
                end
            }
            b'n' if text.as_bytes()[at..].starts_with(b"null") => {
                put(self, Value::NULL);
                at + "null".len()
            }
            b'{' if opens_unchecked(position.room) => {
                let (object, end) = self.object(text, at, &position)?;
                put(self, object.into());
                end
            }
            _ => {
                let (value, end) = self.any_value(text, at, &position)?;
                put(self, value);
                end
            }
        })
    }

    /// The plain way to read a value of any kind.
    #[inline(never)]
    fn any_value(
        &mut self,
        text: &str,
        at: usize,
        position: &Position<'p>,
    ) -> Scanned<(Value, usize)> {
        let bytes = text.as_bytes();
        let word = |word: &str, value: Value| Ok((value, scan::skip_word(bytes, at, word)?));
        match peek(bytes, at) {
            b'"' => string(text, at, &mut self.unescaped).map(|(text, end)| (text.into(), end)),
            b'-' | b'0'..=b'9' => {
                let end = scan::skip_number(bytes, at)?;
                let parse = if self.keeps_spelling { Number::parse_spelled } else { Number::parse };
                let number = parse(&text[at..end]).ok_or_else(|| Cause::BadNumber.at(at))?;
                Ok((number.into(), end))
            }
            b'{' | b'[' if position.room == 0 => Err(Cause::TooDeep.at(at)),
            b'{' => deeper(|| self.object(text, at, position)).map(|(it, end)| (it.into(), end)),
            b'[' if opens_unchecked(position.room) => self.array(text, at, position),
            b'[' => deeper(|| self.array(text, at, position)),
            b't' => word("true", true.into()),
            b'f' => word("false", false.into()),
            _ => word("null", Value::NULL),
        }
    }

    fn array(&mut self, text: &str, open: usize, outer: &Position<'p>) -> Scanned<(Value, usize)> {
        let start = self.elements.len();
        let end = self.push_elements(text, open, outer)?;
        Ok((Value::array_from_tail(&mut self.elements, start), end))
    }

    #[inline(always)]
    fn push_elements(&mut self, text: &str, open: usize, outer: &Position<'p>) -> Scanned {
        let position = Position { is_element: true, room: outer.room - 1, ..*outer };
        let bytes = text.as_bytes();
        let (mut is_closed, mut at) = opens_empty(bytes, open, b']');
        while !is_closed {
            at = self.value(
                text,
                at,
                position,
                #[inline(always)]
                |reader, element| reader.elements.extend([element]),
            )?;
            (is_closed, at) = closes(bytes, at, b']', Cause::ExpectedArrayEnd)?;
        }
        Ok(at)
    }

    fn object(
        &mut self,
        text: &str,
        open: usize,
        outer: &Position<'p>,
    ) -> Scanned<(Object, usize)> {
        let (projection, room) = (outer.wanted.for_object(outer.is_element), outer.room - 1);
        let (bytes, place, mut link) = (text.as_bytes(), Place { projection, room }, outer.link);
        let (start, mut tally) = (self.members.len(), Tally::EMPTY);
        let (mut is_closed, mut at) = opens_empty(bytes, open, b'}');
        let mut guess = self.predictor.guess(link);
        while !is_closed {
            let (slot, (member, value)) = match self.predictor.confirm(guess, place, bytes, at) {
                Some(expected) => (guess, expected),
                None => {
                    let (slot, value) = self.unexpected_key(text, at, link, place)?;
                    (slot, (self.predictor.member(slot), value))
                }
            };
            (link, guess) = (Link::after(slot), member.next());
            at = match member.wanted {
                Some(wanted) => {
                    let key = member.key.clone();
                    self.value(
                        text,
                        value,
                        Position { wanted, is_element: false, room, link: Link::inside(slot) },
                        #[inline(always)]
                        |reader, value| {
                            tally.add(&key, &value);
                            reader.members.extend([(key, value)]);
                        },
                    )?
                }
                None => match self.skipper.skip(bytes, value, room, projection)? {
                    Skipped::Before(separator) => separator,
                    Skipped::ToKey(quote) => {
                        link = Link::inside(slot);
                        (at, guess) = (quote, self.predictor.guess(link));
                        continue;
                    }
                },
            };
            (is_closed, at) = closes(bytes, at, b'}', Cause::ExpectedObjectEnd)?;
        }
        Ok((Object::from_tallied(&mut self.members, start, tally), at))
    }

    /// The plain way to read a key. Gives its slot in the predictor, and where its value starts.
    #[cold]
    fn unexpected_key(
        &mut self,
        text: &str,
        start: usize,
        link: Link,
        place: Place<'p>,
    ) -> Scanned<(usize, usize)> {
        let bytes = text.as_bytes();
        let (key, end) = match token(bytes, start) {
            (b'"', quote) => string(text, quote, &mut self.unescaped)?,
            (_, at) => return Err(Cause::ExpectedKey.at(at)),
        };
        let value = token(bytes, scan::skip_colon(bytes, end)?).1;
        Ok((self.predictor.learn(link, place, key, &bytes[start..value]), value))
    }
}

/// Whether the container at `open` is empty, and the position after its last bracket so far.
#[inline(always)]
fn opens_empty(bytes: &[u8], open: usize, close: u8) -> (bool, usize) {
    match token(bytes, open + 1) {
        (next, at) if next == close => (true, at + 1),
        _ => (false, open + 1),
    }
}

/// Whether `close` follows a child and not a comma, and the position after either.
#[inline(always)]
fn closes(bytes: &[u8], at: usize, close: u8, otherwise: Cause) -> Scanned<(bool, usize)> {
    if peek(bytes, at) == b',' {
        return Ok((false, at + 1));
    }
    let (next, at) = token(bytes, at);
    if next == b',' || next == close { Ok((next == close, at + 1)) } else { Err(otherwise.at(at)) }
}

/// A string and its end, if it has no escapes and sits inline.
#[inline(always)]
fn short_string(text: &str, quote: usize) -> Option<(Text, usize)> {
    let end = scan::plain_run(text.as_bytes(), quote + 1);
    if peek(text.as_bytes(), end) != b'"' {
        return None;
    }
    Some((Text::short_within(text, quote + 1..end)?, end + 1))
}

/// A string and its end. One that has escapes is written out in `unescaped`.
#[inline]
fn string<'a>(text: &'a str, quote: usize, unescaped: &'a mut String) -> Scanned<(&'a str, usize)> {
    let (bytes, mut start) = (text.as_bytes(), quote + 1);
    unescaped.clear();
    loop {
        let end = scan::plain_run(bytes, start);
        match peek(bytes, end) {
            b'"' if unescaped.is_empty() => return Ok((&text[start..end], end + 1)),
            b'"' => {
                unescaped.push_str(&text[start..end]);
                return Ok((unescaped, end + 1));
            }
            b'\\' => {
                let (character, next) = scan::escape(bytes, end)?;
                unescaped.push_str(&text[start..end]);
                unescaped.push(character);
                start = next;
            }
            _ => return Err(Cause::BrokenString.at(end)),
        }
    }
}
