//! Running a query on one large JSON document, on several cores.
//!
//! Threads read runs of children, which are then put together in order. An array that the query can
//! fold is never put together: only what the query makes of it is kept.

use std::io::Read;

use jinlay_core::json::{Children, Container, Irregular, Piece, Pieces, Reader};
use jinlay_core::{Object, Result, Text, Value};

use super::answer::Answer;
use super::fold::{Folder, Part, Total};
use super::ordered::{self, DeliverEarly, Worker};
use crate::Query;

/// A piece, with the fold of its array if that has one.
struct Task<'q> {
    piece: Piece<'q>,
    folder: Option<Folder<'q>>,
}

/// A piece once it has been read.
#[derive(Default)]
enum Event<'q> {
    Open(Container<'q>, Option<Folder<'q>>),
    Elements(Vec<Value>),
    Members(Value),
    Part(Part),
    Close,
    #[default]
    Irregular,
}

/// Runs the query on a document, which is read in runs of about `window` bytes.
pub(super) fn answer(
    query: &Query,
    source: impl Read + Send,
    threads: usize,
    window: usize,
) -> Result<Result<Answer>, Irregular> {
    let pieces = Pieces::new(source, query.reads(), &query.settings().limits, window);
    let mut tasks = Tasks { query, pieces, folders: Vec::new() };
    let tasks = std::iter::from_fn(|| tasks.next().transpose());
    let new_worker = || PieceWorker { reader: Reader::new(query.reads()) };
    let mut assembly = Assembly::default();
    ordered::run(tasks, threads, new_worker, |event| assembly.apply(std::mem::take(event)))?;
    let document = assembly.document.ok_or(Irregular)?;
    Ok(match assembly.folded {
        Some(folded) if folded.is_in(&document) => folded.total.finish(),
        Some(_) => return Err(Irregular),
        None => query.answer_on(document),
    })
}

struct Tasks<'q, R> {
    query: &'q Query,
    pieces: Pieces<'q, R>,
    /// One for each open container.
    folders: Vec<Option<Folder<'q>>>,
}

impl<'q, R: Read> Tasks<'q, R> {
    fn next(&mut self) -> Result<Option<Task<'q>>, Irregular> {
        let Some(piece) = self.pieces.next_piece()? else { return Ok(None) };
        match &piece {
            Piece::Open(container) if container.is_object => self.folders.push(None),
            Piece::Open(_) => {
                let keys = keys_to(self.pieces.open().iter());
                self.folders.push(keys.and_then(|keys| Folder::new(self.query, &keys)));
            }
            Piece::Children(_) => {}
            Piece::Close => drop(self.folders.pop()),
        }
        Ok(Some(Task { piece, folder: self.folders.last().cloned().flatten() }))
    }
}

/// The keys from the document down to the last of its open containers, unless an array is on the way.
fn keys_to<'a>(open: impl Iterator<Item = &'a Container<'a>>) -> Option<Vec<Text>> {
    open.skip(1).map(|container| container.key.clone()).collect()
}

struct PieceWorker<'q> {
    reader: Reader<'q>,
}

impl<'q> PieceWorker<'q> {
    fn read(
        &mut self,
        children: &Children<'q>,
        folder: Option<Folder<'q>>,
    ) -> Result<Event<'q>, Irregular> {
        Ok(match folder {
            Some(folder) => Event::Part(folder.map(children.read(&mut self.reader)?)),
            None if children.container.is_object => {
                Event::Members(children.read(&mut self.reader)?)
            }
            None => Event::Elements(children.read_elements(&mut self.reader)?),
        })
    }
}

impl<'q> Worker<Task<'q>> for PieceWorker<'q> {
    type Output = Event<'q>;

    fn work(&mut self, task: Task<'q>, event: &mut Event<'q>, _: DeliverEarly<'_, Event<'q>>) {
        *event = match task.piece {
            Piece::Open(container) => Event::Open(container, task.folder),
            Piece::Children(children) => {
                self.read(&children, task.folder).unwrap_or(Event::Irregular)
            }
            Piece::Close => Event::Close,
        };
    }
}

/// The document as far as it has been put together.
#[derive(Default)]
struct Assembly<'q> {
    open: Vec<(Container<'q>, Contents<'q>)>,
    document: Option<Value>,
    folded: Option<FoldedArray<'q>>,
}

enum Contents<'q> {
    Unwanted,
    Elements(Vec<Value>),
    Members(Vec<(Text, Value)>),
    Folded(Box<Total<'q>>),
}

struct FoldedArray<'q> {
    total: Total<'q>,
    keys: Vec<Text>,
    /// What stands in the document for the array.
    stand_in: Value,
}

impl<'q> Assembly<'q> {
    fn apply(&mut self, event: Event<'q>) -> Result<(), Irregular> {
        match (event, self.open.last_mut().map(|(_, contents)| contents)) {
            (Event::Open(container, folder), _) => {
                let contents = match folder {
                    // Only a repeated key leads to a second array.
                    Some(_) if self.folded.is_some() => return Err(Irregular),
                    Some(folder) => Contents::Folded(Box::new(folder.start())),
                    None if container.wanted.is_none() => Contents::Unwanted,
                    None if container.is_object => Contents::Members(Vec::new()),
                    None => Contents::Elements(Vec::new()),
                };
                self.open.push((container, contents));
            }
            (Event::Elements(more), Some(Contents::Elements(elements))) => elements.extend(more),
            (Event::Members(more), Some(Contents::Members(members))) => {
                members.extend_from_slice(more.as_object().ok_or(Irregular)?.members());
            }
            (Event::Elements(_) | Event::Members(_), Some(Contents::Unwanted)) => {}
            (Event::Part(part), Some(Contents::Folded(total))) => total.add(part),
            (Event::Close, _) => self.close()?,
            (Event::Elements(_) | Event::Members(_) | Event::Part(_) | Event::Irregular, _) => {
                return Err(Irregular);
            }
        }
        Ok(())
    }

    fn close(&mut self) -> Result<(), Irregular> {
        let keys = keys_to(self.open.iter().map(|(container, _)| container));
        let (container, contents) = self.open.pop().ok_or(Irregular)?;
        let value = match contents {
            Contents::Unwanted => return Ok(()),
            Contents::Elements(mut elements) => Value::array_from_tail(&mut elements, 0),
            Contents::Members(members) => Object::from(members).into(),
            Contents::Folded(total) => {
                let (keys, stand_in) = (keys.ok_or(Irregular)?, Value::from(vec![Value::NULL]));
                self.folded = Some(FoldedArray { total: *total, keys, stand_in: stand_in.clone() });
                stand_in
            }
        };
        match self.open.last_mut().map(|(_, contents)| contents) {
            None => self.document = Some(value),
            Some(Contents::Unwanted) => {}
            Some(Contents::Elements(elements)) => elements.push(value),
            Some(Contents::Members(members)) => {
                members.push((container.key.ok_or(Irregular)?, value))
            }
            Some(Contents::Folded(total)) => total.add_element(value),
        }
        Ok(())
    }
}

impl FoldedArray<'_> {
    /// Whether no repeated key has put something else in the array's place.
    fn is_in(&self, document: &Value) -> bool {
        let found = self.keys.iter().try_fold(document, Value::member);
        found.and_then(Value::as_array).map(<[Value]>::as_ptr)
            == self.stand_in.as_array().map(<[Value]>::as_ptr)
    }
}
