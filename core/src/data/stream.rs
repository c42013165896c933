//! Cutting a stream into chunks of records.

use std::io::Read;
use std::sync::Arc;

use super::chunk::{Chunk, EXCERPT, Entry, Origin, Syntax};
use super::csv::{self, Table};
use super::encoding::{self, Charset, ZIP};
use super::envelope::{Envelope, Tokens};
use super::input::{BLOCK, Input};
use super::options::{Format, Options};
use super::split::Splitter;
use super::taken::Taken;
use super::value_scanner::Layout;
use crate::error::{Error, Result};
use crate::json;
use crate::limits::Limit;
use crate::value::{FloatStyle, Value};

/// The records of a stream, a chunk at a time. An error means that the stream cannot go on.
///
/// A chunk holds what has arrived, up to a few hundred kilobytes, and is never empty. Only a table
/// waits, once, for the first rows that its columns are typed by.
pub struct Chunks<R> {
    input: Input<R>,
    origin: Arc<Origin>,
    splitter: Splitter,
    envelope: Option<Envelope>,
    /// The layout of JSON, where it is not to be detected.
    layout: Option<Layout>,
    charset: Charset,
    stage: Stage,
    /// Whether the input is JSON made from a document, whose lines are not the file's.
    is_converted: bool,
    /// Whether JSON Lines were only assumed, and the first of them is an array.
    starts_with_array_record: bool,
    records: usize,
    most_records: usize,
    /// Whether the record under way has been reported as too large, and only its end is sought.
    is_skipping: bool,
}

enum Stage {
    Unopened,
    Open,
    Failed(Error),
    Over,
}

impl<R: Read> Chunks<R> {
    pub(super) fn new(name: &str, source: R, options: Options) -> Self {
        Self {
            input: Input::new(source),
            envelope: options.records.clone().map(Envelope::new),
            origin: Arc::new(Origin::new(name, options)),
            splitter: Splitter::of_json(Layout::Lines, 1),
            layout: None,
            charset: Charset::Unsettled,
            stage: Stage::Unopened,
            is_converted: false,
            starts_with_array_record: false,
            records: 0,
            most_records: usize::MAX,
            is_skipping: false,
        }
    }

    /// Serves each JSON value at the top as one record, an array too.
    pub(super) fn of_values(self) -> Self {
        Self { layout: Some(Layout::Sequence), ..self }
    }

    /// Serves the documents of a file, or the elements of its only one if that is an array.
    pub(super) fn of_documents(mut self, documents: Result<Vec<Value>>) -> Self {
        let documents = match documents {
            Ok(documents) => documents,
            Err(error) => return Self { stage: Stage::Failed(error), ..self },
        };
        let records = match documents.as_slice() {
            [only] if self.envelope.is_none() => only.as_array().unwrap_or(&documents),
            all => all,
        };
        let mut lines = String::new();
        for record in records {
            json::write(record, &mut lines, FloatStyle::Plain);
            lines.push('\n');
        }
        self.input.replace(lines.into_bytes());
        Self { layout: Some(Layout::Lines), is_converted: true, ..self }
    }

    /// Caps the records in each chunk from now on.
    pub fn set_most_records(&mut self, count: usize) {
        self.most_records = count.max(1);
    }

    /// How many bytes have been unpacked so far, if the stream is compressed.
    pub(super) fn unpacked(&self) -> usize {
        self.input.unpacked
    }

    fn open(&mut self) -> Result<()> {
        let Origin { name, options, .. } = &*self.origin.clone();
        if self.is_converted {
            return self.seek_records();
        }
        self.input.open(name)?;
        if self.input.pending().starts_with(ZIP) {
            return self.open_workbook(name, options);
        }
        if let Some(encoding) = self.input.start_decoding(name, options.encoding)? {
            self.charset = Charset::Known(encoding);
        }
        match options.format {
            Some(Format::Csv | Format::Tsv | Format::Lines) if self.envelope.is_some() => {
                Err(has_no_paths(name))
            }
            Some(Format::Xlsx) => self.open_workbook(name, options),
            Some(Format::Csv | Format::Tsv) => self.open_table(name, options),
            Some(Format::Lines) => {
                self.splitter = Splitter::of_text();
                self.set_syntax(Syntax::Text);
                Ok(())
            }
            _ if self.envelope.is_some() => {
                self.set_syntax(Syntax::LooseJson);
                self.seek_records()
            }
            _ => self.open_json(name, options),
        }
    }

    fn set_syntax(&mut self, syntax: Syntax) {
        self.origin = Arc::new(self.origin.with_syntax(syntax));
    }

    fn open_json(&mut self, name: &str, options: &Options) -> Result<()> {
        let is_document = matches!(options.format, Some(Format::Json | Format::Jsonc));
        if is_document {
            let (input, line) = (&mut self.input, &mut self.splitter.line);
            Tokens { input, origin: &self.origin, line }.peek()?;
        }
        let may_be_array = options.format != Some(Format::JsonLines);
        let farthest = options.limits.get(Limit::ValueSize).min(BLOCK);
        let layout = loop {
            let blank = self.splitter.gap(self.input.pending());
            self.input.take(blank);
            let start = &self.input.pending()[..self.input.pending().len().min(farthest)];
            let is_all = self.input.is_over() || start.len() == farthest;
            match self.layout.or_else(|| Layout::of(start, is_all, may_be_array)) {
                Some(layout) => break layout,
                None => self.input.fill(name)?,
            }
        };
        self.splitter = Splitter::of_json(layout, self.splitter.line);
        self.starts_with_array_record = options.default_format == Some(Format::JsonLines)
            && layout != Layout::Array
            && self.input.pending().starts_with(b"[");
        if is_document || layout.spans_lines() {
            self.set_syntax(Syntax::LooseJson);
        }
        Ok(())
    }

    /// Moves to the next array of records inside a document, if they are sought there.
    fn seek_records(&mut self) -> Result<()> {
        let Some(envelope) = &mut self.envelope else { return Ok(()) };
        let (input, line) = (&mut self.input, &mut self.splitter.line);
        let is_found = envelope.seek(&mut Tokens { input, origin: &self.origin, line })?;
        let layout = if is_found { Layout::Array } else { Layout::Lines };
        self.splitter = Splitter::of_json(layout, self.splitter.line);
        Ok(())
    }

    /// Serves a sheet as JSON Lines, with each record on the line of its row.
    #[cfg(feature = "xlsx")]
    fn open_workbook(&mut self, name: &str, options: &Options) -> Result<()> {
        if self.envelope.is_some() {
            return Err(has_no_paths(name));
        }
        while !self.input.is_over() {
            self.input.fill(name)?;
            super::unpack::check_size(name, self.input.unpacked, &options.limits)?;
        }
        let (mut lines, mut line) = (String::new(), 1);
        for (row, record) in super::workbook::read(name, self.input.pending(), options)? {
            lines.extend(std::iter::repeat_n('\n', row - std::mem::replace(&mut line, row)));
            json::write(&record, &mut lines, FloatStyle::Plain);
        }
        self.input.replace(lines.into_bytes());
        Ok(())
    }

    #[cfg(not(feature = "xlsx"))]
    fn open_workbook(&mut self, name: &str, _: &Options) -> Result<()> {
        Err(super::hints::missing_feature(name, "xlsx").with_hint("save the sheet as CSV"))
    }

    fn open_table(&mut self, name: &str, options: &Options) -> Result<()> {
        let mut sampler = csv::Sampler::default();
        let length = loop {
            match sampler.length(self.input.pending(), self.input.is_over()) {
                Some(length) => break length,
                None => self.input.fill(name)?,
            }
        };
        self.settle_charset(length);
        let sample = &self.input.pending()[..length];
        let is_all = !sampler.is_full();
        let (table, body) = Table::from_sample(name, sample, is_all, self.charset, options)?;
        self.input.take(body.offset);
        self.splitter = Splitter::of_rows(table.scanner(&options.limits), body.line);
        self.set_syntax(Syntax::Row(table));
        Ok(())
    }

    /// Looks at the next `length` bytes, which end with a record, for the first sign of the encoding.
    fn settle_charset(&mut self, length: usize) {
        if self.charset == Charset::Unsettled {
            self.charset = Charset::at_first_sight(&self.input.pending()[..length]);
            if self.charset == Charset::Legacy {
                self.origin.options.warn(&encoding::legacy_warning(&self.origin.name));
            }
        }
    }

    fn next_chunk(&mut self) -> Result<Option<Chunk>> {
        loop {
            let (entries, length) = self.cut();
            if !entries.is_empty() {
                self.settle_charset(length);
                let bytes = self.input.take_out(length);
                return Ok(Some(self.chunk(bytes, entries)));
            }
            self.input.take(length);
            if self.splitter.is_closed() && self.envelope.is_some() {
                self.seek_records()?;
            } else if let Some(slash) = self.splitter.pass_slash(self.input.pending()) {
                self.input.blank_comments(slash, &self.origin.name)?;
                self.origin.warn_of_comments();
            } else if self.splitter.is_closed() && !self.input.pending().is_empty() {
                let error = self.broken("more follows the array of records");
                return Err(error.with_hint(
                    "for JSON Lines of arrays, give `DataReader::with_format(Format::JsonLines)`",
                ));
            } else if self.input.is_over() && self.splitter.is_open() {
                return Err(self.broken("the array is not closed"));
            } else if self.input.is_over() {
                self.warn_of_lone_array();
                return Ok(None);
            } else if let Some(oversize) = self.skip_oversize() {
                return Ok(Some(oversize));
            } else {
                self.input.fill(&self.origin.name)?;
            }
        }
    }

    /// An API's reply is such a line, and its elements are likelier meant.
    fn warn_of_lone_array(&self) {
        let Origin { name, options, .. } = &*self.origin;
        if self.starts_with_array_record && self.records == 1 {
            options.warn(&format!(
                "{name} is one line, so its array is read as one record; `DataReader::with_format(Format::Json)` makes a record of each element"
            ));
        }
    }

    /// Finds the whole records that have arrived, and how many bytes they and their gaps take.
    fn cut(&mut self) -> (Vec<Entry>, usize) {
        let (bytes, is_over) = (self.input.pending(), self.input.is_over());
        let largest = self.origin.options.limits.get(Limit::ValueSize);
        let (mut entries, mut at) = (Vec::new(), 0);
        if self.is_skipping {
            let Some(rest) = self.splitter.record(bytes, is_over) else { return (entries, 0) };
            (self.is_skipping, at) = (false, rest);
        }
        while entries.len() < self.most_records && (at < BLOCK || entries.is_empty()) {
            at += self.splitter.gap(&bytes[at..]);
            if at == bytes.len() || self.splitter.is_closed() {
                break;
            }
            let line = if self.is_converted { 1 } else { self.splitter.line };
            let Some(length) = self.splitter.record(&bytes[at..], is_over) else { break };
            let record = &bytes[at..at + length];
            if !self.splitter.is_blank(record) {
                let is_oversize = length > largest;
                let kept = self.splitter.content(record).len();
                let kept = if is_oversize { kept.min(EXCERPT) } else { kept };
                entries.push(Entry { range: at..at + kept, line, is_oversize });
            }
            at += length;
        }
        (entries, at)
    }

    /// Reports a record as soon as it is too large, since it may never end, and lets go of its bytes.
    fn skip_oversize(&mut self) -> Option<Chunk> {
        let bytes = self.input.pending();
        if !self.is_skipping && bytes.len() <= self.origin.options.limits.get(Limit::ValueSize) {
            return None;
        }
        let head = Taken::from(&bytes[..bytes.len().min(EXCERPT)]);
        let entry = Entry { range: 0..head.len(), line: self.splitter.line, is_oversize: true };
        let length = self.splitter.forget(bytes);
        self.input.take(length);
        let is_reported = std::mem::replace(&mut self.is_skipping, true);
        (!is_reported).then(|| self.chunk(head, vec![entry]))
    }

    fn chunk(&mut self, bytes: Taken, entries: Vec<Entry>) -> Chunk {
        let first_number = self.records + 1;
        self.records += entries.len();
        let chunk = Chunk {
            origin: self.origin.clone(),
            charset: self.charset,
            bytes,
            entries,
            first_number,
        };
        if let Origin { name, options, syntax: Syntax::Row(table), .. } = &*self.origin
            && table.has_untyped_columns()
        {
            for row in chunk.records() {
                table.type_late_columns(name, &row.raw(), row.line(), options);
            }
        }
        chunk
    }

    fn broken(&self, problem: &str) -> Error {
        let error = Error::input(format!("broken JSON: {problem}"));
        self.origin.place(error, self.input.pending(), self.splitter.line)
    }
}

fn has_no_paths(name: &str) -> Error {
    Error::input(format!("{name} is no document, so it has no path to its records"))
        .with_hint("`DataReader::with_records` is for JSON, YAML and TOML")
}

impl<R: Read> Iterator for Chunks<R> {
    type Item = Result<Chunk>;

    fn next(&mut self) -> Option<Result<Chunk>> {
        let next = match &self.stage {
            Stage::Unopened => {
                self.stage = Stage::Open;
                self.open().and_then(|()| self.next_chunk())
            }
            Stage::Open => self.next_chunk(),
            Stage::Failed(error) => Err(error.clone()),
            Stage::Over => Ok(None),
        };
        if !matches!(next, Ok(Some(_))) {
            self.stage = Stage::Over;
        }
        next.transpose()
    }
}
