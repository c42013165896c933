//! Cutting a large document into pieces that can be read on any thread, in flat memory.
//!
//! A container that does not fit in the window is opened, and its children come in runs, each of which
//! is a JSON text of its own. What lies between the runs is checked here, and the runs by their reader.

use std::io::Read;

use super::read::{Reader, parse};
use super::scan::{skip_colon, skip_value, token};
use super::simd::{Boundary, last_boundary};
use crate::limits::{Limit, Limits};
use crate::projection::Projection;
use crate::value::{Text, Value};

/// Large enough to make reads and hand-overs rare, small enough to stay in a core's cache.
pub const WINDOW: usize = 256 << 10;
/// Each opening scans the window again, so a container deeper than this is taken whole.
const MOST_OPEN: usize = 16;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The text is not plain JSON in UTF-8, or cannot be read. Reading it whole tells what is the matter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Irregular;

/// What comes next in a document.
pub enum Piece<'p> {
    /// A large container starts.
    Open(Container<'p>),
    /// Some of the children of the innermost open container.
    Children(Children<'p>),
    /// The innermost open container ends.
    Close,
}

/// A container that is too large to be one piece.
#[derive(Debug, Clone)]
pub struct Container<'p> {
    /// `None` for an element, and for the document itself.
    pub key: Option<Text>,
    /// Whether it is an object and not an array.
    pub is_object: bool,
    /// What is read of it, if anything.
    pub wanted: Option<&'p Projection>,
    /// How many levels deep it may be.
    pub room: usize,
    is_element: bool,
}

/// One or more children, in their container's brackets.
pub struct Children<'p> {
    /// The container that they are part of.
    pub container: Container<'p>,
    bytes: Vec<u8>,
}

impl<'p> Children<'p> {
    /// Their text, which is still unchecked as JSON.
    pub fn text(&self) -> Result<&str, Irregular> {
        simdutf8::basic::from_utf8(&self.bytes).map_err(|_| Irregular)
    }

    /// Checks them, and builds what is wanted of them as an array or object.
    pub fn read(&self, reader: &mut Reader<'p>) -> Result<Value, Irregular> {
        let Container { is_element, room, .. } = self.container;
        reader.read_part(self.text()?, self.wanted(), is_element, room).map_err(|_| Irregular)
    }

    /// As [`read`](Self::read) for the children of an array, which can then move into a longer one.
    pub fn read_elements(&self, reader: &mut Reader<'p>) -> Result<Vec<Value>, Irregular> {
        let room = self.container.room;
        reader.read_elements(self.text()?, self.wanted(), room).map_err(|_| Irregular)
    }

    fn wanted(&self) -> &'p Projection {
        self.container.wanted.unwrap_or(const { &Projection::OUTLINE })
    }
}

/// The pieces of a document that is an array or an object.
pub struct Pieces<'p, R> {
    source: R,
    /// What has been read and not handed on. Its first byte is the one that `stage` names.
    buffer: Vec<u8>,
    window: usize,
    is_read_out: bool,
    stage: Stage,
    open: Vec<Container<'p>>,
    wanted: &'p Projection,
    limits: &'p Limits,
}

#[derive(Clone, Copy)]
enum Stage {
    Start,
    /// At an opening bracket or a comma.
    BeforeChild,
    /// At a closing bracket.
    Closing,
    /// Behind a closing bracket.
    AfterContainer,
}

impl<'p, R: Read> Pieces<'p, R> {
    /// Runs of children are about `window` bytes long.
    pub fn new(source: R, wanted: &'p Projection, limits: &'p Limits, window: usize) -> Self {
        let (buffer, open) = Default::default();
        let stage = Stage::Start;
        Self { source, buffer, window, is_read_out: false, stage, open, wanted, limits }
    }

    /// The containers that are open, outermost first.
    pub fn open(&self) -> &[Container<'p>] {
        &self.open
    }

    /// The next piece, or `None` at the end of a whole document.
    pub fn next_piece(&mut self) -> Result<Option<Piece<'p>>, Irregular> {
        let stage = match self.stage {
            Stage::AfterContainer => match (self.next_token()?, self.open.is_empty()) {
                (None, true) => return Ok(None),
                (Some(b','), false) => Stage::BeforeChild,
                (Some(_), false) => Stage::Closing,
                _ => return Err(Irregular),
            },
            stage => stage,
        };
        match stage {
            Stage::Start => self.open_document(),
            Stage::BeforeChild => self.children(),
            Stage::Closing | Stage::AfterContainer => self.close(),
        }
        .map(Some)
    }

    fn open_document(&mut self) -> Result<Piece<'p>, Irregular> {
        self.fill(self.window.max(BYTE_ORDER_MARK.len()))?;
        if self.buffer.starts_with(BYTE_ORDER_MARK) {
            self.buffer.drain(..BYTE_ORDER_MARK.len());
        }
        let (Some(bracket @ (b'[' | b'{')), room @ 1..) =
            (self.next_token()?, self.limits.get(Limit::DataDepth))
        else {
            return Err(Irregular);
        };
        let (is_object, wanted) = (bracket == b'{', Some(self.wanted));
        Ok(self.enter(Container { key: None, is_object, wanted, room, is_element: false }))
    }

    fn enter(&mut self, container: Container<'p>) -> Piece<'p> {
        self.stage = Stage::BeforeChild;
        self.open.push(container.clone());
        Piece::Open(container)
    }

    fn close(&mut self) -> Result<Piece<'p>, Irregular> {
        let [_, close] = self.open.pop().ok_or(Irregular)?.brackets();
        if self.buffer.first() != Some(&close) {
            return Err(Irregular);
        }
        self.buffer.remove(0);
        self.stage = Stage::AfterContainer;
        Ok(Piece::Close)
    }

    /// The children that fit in the window, or else the opening of the one that does not.
    fn children(&mut self) -> Result<Piece<'p>, Irregular> {
        let mut window = self.window;
        let (stage, end) = loop {
            self.fill(window)?;
            match last_boundary(&self.buffer[1..]) {
                Some(Boundary::Comma(at)) => break (Stage::BeforeChild, at + 1),
                Some(Boundary::Close(at)) => break (Stage::Closing, at + 1),
                None if self.is_read_out => return Err(Irregular),
                None if let Some((child, bracket)) = self.large_child() => {
                    self.buffer.drain(..bracket);
                    return Ok(self.enter(child));
                }
                None => window = self.buffer.len() * 2,
            }
        };
        let container = self.open.last().ok_or(Irregular)?.clone();
        // Between brackets of their own, no children would pass for an empty container.
        let is_whole_container = self.buffer[0] != b',' && matches!(stage, Stage::Closing);
        if token(&self.buffer, 1).1 == end && !is_whole_container {
            return Err(Irregular);
        }
        let mut rest = Vec::with_capacity(self.window);
        rest.extend_from_slice(&self.buffer[end..]);
        let mut bytes = std::mem::replace(&mut self.buffer, rest);
        bytes.truncate(end + 1);
        [bytes[0], bytes[end]] = container.brackets();
        self.stage = stage;
        Ok(Piece::Children(Children { container, bytes }))
    }

    /// The next child and the position of its bracket, if it is a container that may be opened.
    fn large_child(&self) -> Option<(Container<'p>, usize)> {
        let parent = self.open.last().filter(|it| it.room > 1 && self.open.len() < MOST_OPEN)?;
        let (mut key, mut wanted, mut start) = (None, parent.wanted, 1);
        if parent.is_object {
            let end = skip_value(&self.buffer, start, 0).ok()?;
            let quoted = str::from_utf8(&self.buffer[start..end]).ok()?;
            let name = parse("", quoted, self.limits).ok()?.as_text()?.clone();
            wanted = wanted.and_then(|it| it.for_object(parent.is_element).member_named(&name));
            (key, start) = (Some(name), skip_colon(&self.buffer, end).ok()?);
        }
        let (bracket @ (b'[' | b'{'), at) = token(&self.buffer, start) else { return None };
        let (is_object, room, is_element) = (bracket == b'{', parent.room - 1, !parent.is_object);
        Some((Container { key, is_object, wanted, room, is_element }, at))
    }

    /// Passes over spaces, and gives the byte behind them.
    fn next_token(&mut self) -> Result<Option<u8>, Irregular> {
        loop {
            let spaces = token(&self.buffer, 0).1;
            self.buffer.drain(..spaces);
            if !self.buffer.is_empty() || self.is_read_out {
                return Ok(self.buffer.first().copied());
            }
            self.fill(self.window)?;
        }
    }

    fn fill(&mut self, length: usize) -> Result<(), Irregular> {
        let missing = length.saturating_sub(self.buffer.len());
        if !self.is_read_out {
            self.buffer.reserve(missing);
            let count = self.source.by_ref().take(missing as u64).read_to_end(&mut self.buffer);
            self.is_read_out = count.map_err(|_| Irregular)? < missing;
        }
        Ok(())
    }
}

impl Container<'_> {
    /// Its opening bracket and its closing one.
    pub fn brackets(&self) -> [u8; 2] {
        if self.is_object { *b"{}" } else { *b"[]" }
    }
}
