//! Running a query on all of one input, in the least time and memory that the query allows.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::num::NonZeroUsize;

use jinlay_core::data::{Chunk, Contents, DataReader, Filling};
use jinlay_core::json::{self, Reader};
use jinlay_core::{Error, Result, Value};

use super::answer::Answer;
use super::fold::Folder;
use super::ordered::{self, DeliverEarly, Worker};
use super::select::Selection;
use super::{copy, document, threads};
use crate::Query;
use crate::query::SMALL_INPUT;

/// One input, and how it is to be worked through.
pub(super) struct Whole<'a> {
    pub(super) query: &'a Query,
    pub(super) reader: &'a DataReader,
    pub(super) name: &'a str,
    pub(super) threads: usize,
    /// About how much of a document a thread takes at a time.
    pub(super) window: usize,
}

impl Query {
    /// As [`read`](Self::read) and then [`require`](Self::require), on `jobs` threads or one for each core.
    /// A query that filters, maps or sums up a large array does not hold all of it, unless it is in a JSON
    /// document that is piped, compressed or commented, or in YAML, TOML or a workbook.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("orders.jsonl");
    /// # std::fs::write(&path, "{\"total\": 12.5}\n{\"total\": 7}\n")?;
    /// let engine = jinlay::Engine::new();
    /// let file = std::fs::File::open(path)?;
    /// let answer = engine.query("sum(total)")?.run_file(&engine.data_reader(), "orders.jsonl", file, None)?;
    /// assert_eq!(answer.value(), Some(&19.5.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn run_file(
        &self,
        reader: &DataReader,
        name: &str,
        mut file: File,
        jobs: Option<NonZeroUsize>,
    ) -> Result<Answer> {
        let unreadable = |cause: io::Error| Error::unreadable(name, cause);
        let mut head = Vec::new();
        (&mut file).take(SMALL_INPUT as u64).read_to_end(&mut head).map_err(unreadable)?;
        if head.len() < SMALL_INPUT {
            return self.answer_on(reader.read(name, head.as_slice())?);
        }
        let whole =
            Whole { query: self, reader, name, threads: threads(jobs), window: json::WINDOW };
        match reader.contents_of(name) {
            Contents::Records => whole.of_records(head.as_slice().chain(file)),
            Contents::Json if file.metadata().is_ok_and(|metadata| metadata.is_file()) => {
                let start =
                    file.seek(SeekFrom::Current(-(SMALL_INPUT as i64))).map_err(unreadable)?;
                whole.of_document(file, start)
            }
            // A pipe cannot be read a second time, as a document that proves irregular must be.
            Contents::Json => {
                file.read_to_end(&mut head).map_err(unreadable)?;
                whole.of_document(Cursor::new(head), 0)
            }
            Contents::Other => whole.plainly(head.as_slice().chain(file)),
        }
    }

    /// As [`run_file`](Self::run_file) for a JSON document of any size, cut into runs of about `window` bytes.
    /// It lets the fuzzer reach with short inputs what only long ones would.
    #[doc(hidden)]
    pub fn run_in_pieces(
        &self,
        reader: &DataReader,
        bytes: &[u8],
        window: usize,
    ) -> Result<Answer> {
        let whole = Whole { query: self, reader, name: "data", threads: 1, window: window.max(2) };
        whole.of_document(Cursor::new(bytes), 0)
    }

    pub(super) fn answer_on(&self, input: Value) -> Result<Answer> {
        Ok(Answer::of_value(self.require(&input)?, input))
    }
}

impl Whole<'_> {
    /// For a JSON document that `source` is at the `start` of.
    pub(super) fn of_document(
        &self,
        mut source: impl Read + Seek + Send,
        start: u64,
    ) -> Result<Answer> {
        let Self { query, threads, window, .. } = *self;
        let is_copy = matches!(query.selection(), Some(Selection::Every));
        let answer = if is_copy && query.prints_compact_json() {
            let limits = &query.settings().limits;
            let parts = copy::compact(&mut source, limits, threads, window);
            parts.map(|parts| Ok(Answer::of_json(parts, limits.clone())))
        } else {
            document::answer(query, &mut source, threads, window)
        };
        answer.unwrap_or_else(|json::Irregular| {
            let rewound = source.seek(SeekFrom::Start(start));
            rewound.map_err(|cause| Error::unreadable(self.name, cause))?;
            self.plainly(source)
        })
    }

    /// For JSON Lines or a table, which the query sees as the array of its records.
    pub(super) fn of_records(&self, source: impl Read + Send) -> Result<Answer> {
        if let Some(folder) = Folder::new(self.query, &[]) {
            let mut total = folder.start();
            self.each_chunk(source, |records| folder.map(records.into()), |part| total.add(part))?;
            return total.finish();
        }
        let mut all = Vec::new();
        self.each_chunk(source, |records| records, |records| all.extend(records))?;
        self.query.answer_on(Value::array_from_tail(&mut all, 0))
    }

    fn plainly(&self, source: impl Read) -> Result<Answer> {
        self.query.answer_on(self.reader.read_projected(self.name, source, self.query.reads())?)
    }

    /// Gives `map` each chunk's records on any thread, and `add` its results in order.
    fn each_chunk<T: Send>(
        &self,
        source: impl Read + Send,
        map: impl Fn(Vec<Value>) -> T + Sync,
        mut add: impl FnMut(T) + Send,
    ) -> Result<()> {
        let (chunks, wanted) =
            (self.reader.chunks_to_hold(self.name, source), self.query.reads().of_elements());
        let filling = Filling::default();
        let new_worker =
            || RecordWorker { map: &map, filling: &filling, reader: Reader::new(&wanted) };
        ordered::run(chunks, self.threads, new_worker, |mapped| {
            if let Some(mapped) = mapped.take() {
                add(mapped?);
            }
            Ok(())
        })
    }
}

struct RecordWorker<'a, T> {
    map: &'a (dyn Fn(Vec<Value>) -> T + Sync),
    filling: &'a Filling,
    reader: Reader<'a>,
}

impl<T: Send> Worker<Chunk> for RecordWorker<'_, T> {
    /// The error is that of the first broken record.
    type Output = Option<Result<T>>;

    fn work(&mut self, chunk: Chunk, output: &mut Self::Output, _: DeliverEarly<'_, Self::Output>) {
        let mut records = Vec::new();
        let parsed = chunk.parse_all(&mut self.reader, self.filling, &mut records);
        *output = Some(parsed.map(|()| (self.map)(records)));
    }
}
