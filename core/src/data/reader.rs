//! The one reader of files.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::chunk::{Chunk, Filling};
use super::encoding::{self, Encoding, ZIP, unreadable};
use super::options::{DateOrder, DecimalMark, Format, Listener, Options};
use super::stream::Chunks;
use super::{comments, hints, unpack};
use crate::error::{Error, Result};
use crate::json;
use crate::limits::{Limit, Limits};
use crate::projection::Projection;
use crate::source::Source;
use crate::value::Value;

/// Reads data, templates and scripts as people save them.
///
/// Whatever is not set is detected. The format comes from a file's extension, and is JSON if that
/// names none. JSON Lines and tables are read as an array of their records. Data that is compressed
/// with gzip or zstd is unpacked, given the cargo feature of that name.
#[derive(Debug, Clone, Default)]
pub struct DataReader(Options);

impl DataReader {
    /// A reader that detects everything, under the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads data in this format, whatever its extension.
    #[must_use]
    pub fn with_format(mut self, format: Format) -> Self {
        self.0.format = Some(format);
        self
    }

    /// Reads data in this format, in place of JSON, if neither its extension nor another option names one.
    #[must_use]
    pub fn with_default_format(mut self, format: Format) -> Self {
        self.0.default_format = Some(format);
        self
    }

    /// Sets the encoding of files that have no byte-order mark.
    #[must_use]
    pub fn with_encoding(mut self, encoding: Encoding) -> Self {
        self.0.encoding = Some(encoding);
        self
    }

    /// Sets what separates a table's cells: a tab, or ASCII punctuation other than `"`.
    pub fn with_separator(mut self, separator: char) -> Result<Self> {
        self.0.separator = Some(super::csv::as_separator(separator).ok_or_else(|| {
            Error::input(format!("`{}` cannot separate cells", separator.escape_debug()))
        })?);
        Ok(self)
    }

    /// Sets the decimal mark of a table's numbers.
    #[must_use]
    pub fn with_decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.0.decimal_mark = Some(mark);
        self
    }

    /// Sets the order of day, month and year in a table's dates.
    #[must_use]
    pub fn with_date_order(mut self, order: DateOrder) -> Self {
        self.0.date_order = Some(order);
        self
    }

    /// Sets whether a table has a header, as it has by default. Without one, its first row is a record,
    /// and its columns are `column1`, `column2` and so on.
    #[must_use]
    pub fn with_header(mut self, has_header: bool) -> Self {
        self.0.lacks_header = !has_header;
        self
    }

    /// Keeps the cells of a table's column as text, as they were typed. `*` stands for every column.
    #[must_use]
    pub fn with_text_column(mut self, name: &str) -> Self {
        self.0.text_columns.push(name.to_owned());
        self
    }

    /// Chooses a workbook's sheet by its name, or else by its number from 1. The default is the first.
    #[must_use]
    pub fn with_sheet(mut self, sheet: &str) -> Self {
        self.0.sheet = Some(sheet.to_owned());
        self
    }

    /// Reads only the array at this path within each document, such as `data.items` or
    /// `results[0].rows`. In JSON its elements are streamed, as those of a top-level array are.
    pub fn with_records(mut self, path: &str) -> Result<Self> {
        self.0.records = Some(path.parse()?);
        Ok(self)
    }

    /// A reader for the files beside the one that this reader was set up for, such as a dictionary.
    /// Its format and encoding hold only where a file shows none of its own, and what it says of
    /// header, sheet and records does not hold at all.
    #[must_use]
    pub fn for_side_files(&self) -> Self {
        Self(Options {
            yields_to_file: true,
            lacks_header: false,
            sheet: None,
            records: None,
            ..self.0.clone()
        })
    }

    /// The format that a file called `name` is read in: the one that is set, or else that of the
    /// extension, or else the one that a separator implies, or else the default that is set.
    pub fn format_of(&self, name: &str) -> Option<Format> {
        self.named_format(name).or(self.0.default_format)
    }

    fn named_format(&self, name: &str) -> Option<Format> {
        let (set, own) = (self.0.format, Format::for_path(name));
        let format = if self.0.yields_to_file { own.or(set) } else { set.or(own) };
        format.or(self.0.separator.map(|_| Format::Csv))
    }

    /// Changes one limit. The value is in the limit's [`unit`](Limit::unit).
    #[must_use]
    pub fn with_limit(mut self, limit: Limit, value: u64) -> Self {
        self.0.limits.set(limit, value);
        self
    }

    /// Receives one line for each thing that had to be guessed or left as text. Nothing is ever printed.
    #[must_use]
    pub fn on_warning(mut self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.0.listener = Some(Listener(Arc::new(listener)));
        self
    }

    /// Reads a data file.
    pub fn read_file(&self, path: impl AsRef<Path>) -> Result<Value> {
        let (name, file) = open(path.as_ref())?;
        self.read(&name, file)
    }

    /// Reads data to its end, as if from a file called `name`.
    pub fn read(&self, name: &str, source: impl Read) -> Result<Value> {
        self.read_projected(name, source, &Projection::ALL)
    }

    /// Reads all the values of a file called `name`: JSON values that follow each other, YAML documents,
    /// rows or lines. A JSON array is one value.
    pub fn read_values(&self, name: &str, source: impl Read) -> Result<Vec<Value>> {
        let chunks = match self.format_of(name) {
            _ if self.0.records.is_some() => self.chunks(name, source),
            Some(Format::Yaml | Format::Toml) => {
                return self.read_documents(name, source);
            }
            _ => self.chunks(name, source).of_values(),
        };
        self.collect(name, chunks, &Projection::ALL)
    }

    /// Reads a template, a script or any other text file. Line ends stay as they are.
    pub fn read_text_file(&self, path: impl AsRef<Path>) -> Result<String> {
        let (name, file) = open(path.as_ref())?;
        self.read_text(&name, file)
    }

    /// Reads a program's file, which errors call by its path.
    pub fn read_source(&self, path: impl AsRef<Path>) -> Result<Source> {
        let path = path.as_ref();
        Ok(Source::new(path.display().to_string(), self.read_text_file(path)?))
    }

    /// Reads text to its end, as if from a file called `name`.
    ///
    /// Text that is valid UTF-8 is taken as that, since an encoding is mostly set for the data's sake.
    pub fn read_text(&self, name: &str, source: impl Read) -> Result<String> {
        let bytes = read_all(name, source)?;
        let encoding = self.0.encoding.filter(|_| !is_utf8(&bytes));
        Ok(self.decode(name, &bytes, encoding)?.into_owned())
    }

    fn decode<'a>(
        &self,
        name: &str,
        bytes: &'a [u8],
        declared: Option<Encoding>,
    ) -> Result<Cow<'a, str>> {
        let decoded = encoding::decode(name, bytes, declared)?;
        decoded.warning.inspect(|warning| self.0.warn(warning));
        Ok(decoded.text)
    }

    fn has_records(&self, name: &str) -> bool {
        use Format::{Csv, JsonLines, Lines, Tsv, Xlsx};
        self.0.records.is_some()
            || matches!(self.format_of(name), Some(JsonLines | Csv | Tsv | Lines | Xlsx))
    }

    fn read_whole(&self, name: &str, source: impl Read, wanted: &Projection) -> Result<Value> {
        let has_records = self.has_records(name);
        let mut values = if has_records {
            self.collect(name, self.chunks(name, source), wanted)?
        } else {
            let bytes = self.read_unpacked(name, source)?;
            if bytes.starts_with(ZIP) {
                return Ok(self.collect(name, self.chunks(name, bytes.as_slice()), wanted)?.into());
            }
            self.parse_documents(name, &bytes, wanted)?
        };
        Ok(match values.len() {
            0 | 1 if !has_records => values.pop().unwrap_or_default(),
            _ => Value::array_from_tail(&mut values, 0),
        })
    }

    fn held(
        &self,
        name: &str,
        mut chunks: Chunks<impl Read>,
    ) -> impl Iterator<Item = Result<Chunk>> {
        std::iter::from_fn(move || {
            let chunk = chunks.next()?;
            Some(unpack::check_size(name, chunks.unpacked(), &self.0.limits).and(chunk))
        })
    }

    fn collect(
        &self,
        name: &str,
        chunks: Chunks<impl Read>,
        wanted: &Projection,
    ) -> Result<Vec<Value>> {
        let (mut records, mut json) = (Vec::new(), json::Reader::new(wanted));
        let filling = Filling::default();
        for chunk in self.held(name, chunks) {
            chunk?.parse_all(&mut json, &filling, &mut records)?;
        }
        Ok(records)
    }

    fn read_unpacked(&self, name: &str, source: impl Read) -> Result<Vec<u8>> {
        unpack::unpacked(name, read_all(name, source)?, &self.0.limits)
    }

    fn read_documents(&self, name: &str, source: impl Read) -> Result<Vec<Value>> {
        self.parse_documents(name, &self.read_unpacked(name, source)?, &Projection::ALL)
    }

    /// Only YAML can hold more documents than one, or none.
    fn parse_documents(&self, name: &str, bytes: &[u8], wanted: &Projection) -> Result<Vec<Value>> {
        let text = self.decode(name, bytes, self.0.encoding)?;
        let format = self.format_of(name);
        let parsed = match format {
            #[cfg(feature = "yaml")]
            Some(Format::Yaml) => super::yaml::parse(name, &text, &self.0),
            #[cfg(not(feature = "yaml"))]
            Some(Format::Yaml) => Err(super::hints::missing_feature(name, "yaml")),
            #[cfg(feature = "toml")]
            Some(Format::Toml) => {
                super::toml::parse(name, &text, &self.0.limits).map(|table| vec![table])
            }
            #[cfg(not(feature = "toml"))]
            Some(Format::Toml) => Err(super::hints::missing_feature(name, "toml")),
            _ => self.parse_json(name, &text, wanted).map(|document| vec![document]),
        };
        parsed.map_err(|error| {
            let error = hints::explain(error, &text);
            let may_be_other = format.is_none() && !text.trim_start().starts_with(['{', '[']);
            if may_be_other && error.hint().is_none() {
                return error
                    .with_hint("if this is not JSON, `DataReader::with_format` names its format");
            }
            error
        })
    }

    fn parse_json(&self, name: &str, text: &str, wanted: &Projection) -> Result<Value> {
        let mut json = json::Reader::new(wanted);
        json.read(name, text, &self.0.limits).or_else(|error| {
            let options = self.options_for(name);
            comments::read_again(error, name, text, &mut json, &options)
                .inspect(|_| comments::warn(name, &options))
        })
    }

    fn options_for(&self, name: &str) -> Options {
        let default_format = self.0.default_format.filter(|_| self.named_format(name).is_none());
        Options { format: self.format_of(name), default_format, ..self.0.clone() }
    }
}

/// What a caller may do in place of [`DataReader::read`], to use several cores.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    /// It may collect the records of [`DataReader::chunks_to_hold`] in an array.
    Records,
    /// It may read the bytes as one document of plain JSON in UTF-8, if they prove to be one.
    Json,
    /// Nothing.
    Other,
}

/// For jinlay's own crates.
#[doc(hidden)]
impl DataReader {
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.0.limits = limits;
        self
    }

    pub fn contents_of(&self, name: &str) -> Contents {
        let may_be_utf8 = self.0.encoding.is_none_or(|encoding| encoding == Encoding::UTF_8);
        match self.format_of(name) {
            _ if self.0.yields_to_file => Contents::Other,
            _ if self.has_records(name) => Contents::Records,
            None | Some(Format::Json) if may_be_utf8 => Contents::Json,
            _ => Contents::Other,
        }
    }

    /// As `chunks`, for records that count as one value, under the limit on what is unpacked.
    pub fn chunks_to_hold(
        &self,
        name: &str,
        source: impl Read,
    ) -> impl Iterator<Item = Result<Chunk>> {
        self.held(name, self.chunks(name, source))
    }

    /// As `read`, free to skip what is not `wanted`.
    pub fn read_projected(
        &self,
        name: &str,
        source: impl Read,
        wanted: &Projection,
    ) -> Result<Value> {
        if self.0.yields_to_file && self.0.encoding.is_some() {
            let bytes = self.read_unpacked(name, source)?;
            let encoding = self.0.encoding.filter(|_| !is_utf8(&bytes));
            let settled = Self(Options { encoding, ..self.0.clone() });
            return settled.read_whole(name, bytes.as_slice(), wanted);
        }
        self.read_whole(name, source, wanted)
    }

    /// Splits JSON Lines, a JSON array or a table into records, in flat memory.
    ///
    /// Unless the format is JSON Lines, a leading `[` opens an array of records. YAML and TOML cannot
    /// be streamed, so they are read whole first.
    pub fn chunks<R: Read>(&self, name: &str, mut source: R) -> Chunks<R> {
        let options = self.options_for(name);
        let whole = matches!(options.format, Some(Format::Yaml | Format::Toml))
            .then(|| self.read_documents(name, &mut source));
        let chunks = Chunks::new(name, source, options);
        match whole {
            Some(documents) => chunks.of_documents(documents),
            None => chunks,
        }
    }
}

/// UTF-16 of ASCII text is valid UTF-8 too, but full of NULs.
fn is_utf8(bytes: &[u8]) -> bool {
    !bytes.contains(&0) && simdutf8::basic::from_utf8(bytes).is_ok()
}

fn open(path: &Path) -> Result<(String, File)> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|cause| unreadable(&name, &cause))?;
    Ok((name, file))
}

fn read_all(name: &str, mut source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.read_to_end(&mut bytes).map_err(|cause| unreadable(name, &cause))?;
    Ok(bytes)
}
