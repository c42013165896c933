//! What a caller can say about a file.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use super::encoding::Encoding;
use super::records_path::RecordsPath;
use super::unpack::Packing;
use crate::error::{Error, Result};
use crate::limits::Limits;

/// The format of a data file. [`str::parse`] reads its extension, such as `jsonl`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// One JSON value.
    Json,
    /// One JSON value a line.
    JsonLines,
    /// YAML 1.2. Reading it takes the cargo feature `yaml`.
    Yaml,
    /// TOML. Reading it takes the cargo feature `toml`.
    Toml,
    /// A table with a header, whose separator is detected.
    Csv,
    /// A table with a header, separated by tabs.
    Tsv,
    /// JSON with comments and trailing commas.
    Jsonc,
    /// Lines of text, each of which is a record. No extension names it.
    Lines,
    /// A sheet of an Excel workbook, as a table. Reading it takes the cargo feature `xlsx`.
    Xlsx,
}

impl Format {
    /// The format that a file's extension names, if it names one. A last `.gz` or `.zst` does not count.
    pub fn for_path(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        let inner =
            if Packing::for_path(path).is_some() { Path::new(path.file_stem()?) } else { path };
        inner.extension()?.to_str()?.parse().ok().filter(|format| *format != Self::Lines)
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "json" => Self::Json,
            "jsonl" | "ndjson" => Self::JsonLines,
            "yaml" | "yml" => Self::Yaml,
            "toml" => Self::Toml,
            "csv" => Self::Csv,
            "tsv" | "tab" => Self::Tsv,
            "jsonc" => Self::Jsonc,
            "lines" => Self::Lines,
            "xlsx" | "xlsm" => Self::Xlsx,
            _ => {
                let choices = "json, jsonc, jsonl, yaml, toml, csv, tsv, xlsx or lines";
                return Err(unknown("format", name, choices));
            }
        })
    }
}

/// What stands before the decimals of a table's numbers. The other mark may group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`. [`str::parse`] reads `point` or `.`.
    Point,
    /// `1.234,5`. [`str::parse`] reads `comma` or `,`.
    Comma,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "point" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(unknown("decimal mark", name, "point or comma")),
        }
    }
}

/// The order of the parts of a table's dates.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateOrder {
    /// `31/01/2026`. [`str::parse`] reads `dmy`.
    DayFirst,
    /// `01/31/2026`. [`str::parse`] reads `mdy`.
    MonthFirst,
    /// `26/01/31`. [`str::parse`] reads `ymd`.
    YearFirst,
}

impl FromStr for DateOrder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            "ymd" => Ok(Self::YearFirst),
            _ => Err(unknown("date order", name, "dmy, mdy or ymd")),
        }
    }
}

fn unknown(what: &str, name: &str, choices: &str) -> Error {
    Error::input(format!("unknown {what} `{name}`")).with_hint(format!("choose {choices}"))
}

/// Whatever is `None` is detected.
#[derive(Debug, Clone, Default)]
pub(super) struct Options {
    pub(super) format: Option<Format>,
    /// For a file whose format nothing names. In one file's own options, it is set only if it was used.
    pub(super) default_format: Option<Format>,
    pub(super) encoding: Option<Encoding>,
    pub(super) separator: Option<u8>,
    pub(super) decimal_mark: Option<DecimalMark>,
    pub(super) date_order: Option<DateOrder>,
    pub(super) lacks_header: bool,
    pub(super) text_columns: Vec<String>,
    pub(super) sheet: Option<String>,
    pub(super) records: Option<RecordsPath>,
    /// Whether a file's own extension, and its being UTF-8, overrule `format` and `encoding`.
    pub(super) yields_to_file: bool,
    pub(super) limits: Limits,
    pub(super) listener: Option<Listener>,
}

impl Options {
    pub(super) fn warn(&self, warning: &str) {
        if let Some(Listener(listener)) = &self.listener {
            listener(warning);
        }
    }
}

#[derive(Clone)]
pub(super) struct Listener(pub(super) Arc<dyn Fn(&str) + Send + Sync>);

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Listener")
    }
}
