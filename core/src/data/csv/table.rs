//! A table's columns, and its rows as objects.

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::cells::{self, Cell, cells};
use super::column::{Conventions, DECIMAL_OPTION, Reading};
use super::head_row::HeadRow;
use super::header::{self, Heading};
use super::layout::Sample;
use super::rows::RowScanner;
use crate::data::encoding::Charset;
use crate::data::hints::shown;
use crate::data::options::Options;
use crate::error::{Error, Result};
use crate::limits::{Limit, Limits};
use crate::projection::Projection;
use crate::value::{Object, Value};

pub(in crate::data) struct Table {
    separator: u8,
    columns: Vec<Column>,
    /// The columns up to the last one with a name. A row that ends before that is short.
    least_width: usize,
    conventions: Conventions,
    short_rows: FirstTime,
    stray_quotes: FirstTime,
}

struct Column {
    heading: Heading,
    /// The reading, and the line from which it holds. It is unset while the column has been empty.
    reading: OnceLock<(Reading, usize)>,
    other_cells: FirstTime,
    guesses: FirstTime,
}

/// Keeps a warning to one for the whole table.
#[derive(Default)]
struct FirstTime(AtomicBool);

impl FirstTime {
    fn is_now(&self) -> bool {
        !self.0.load(Ordering::Relaxed) && !self.0.swap(true, Ordering::Relaxed)
    }
}

/// Where the rows below the header start.
pub(in crate::data) struct Body {
    pub(in crate::data) offset: usize,
    pub(in crate::data) line: usize,
}

impl Table {
    /// Settles the layout and the columns by the start of the file `name`, which may be all of it.
    pub(in crate::data) fn from_sample(
        name: &str,
        sample: &[u8],
        is_all: bool,
        charset: Charset,
        options: &Options,
    ) -> Result<(Self, Body)> {
        let sample = Sample::new(sample, is_all);
        let separator = sample.separator(name, options);
        let (headings, offset) = read_header(name, &sample, separator, charset, options)?;
        let stay_text = header::text_columns(name, &headings, options);
        let column = |(heading, stays_text): (Heading, bool)| {
            let reading =
                if stays_text { OnceLock::from((Reading::Text, 0)) } else { OnceLock::new() };
            let (other_cells, guesses) = Default::default();
            Column { heading, reading, other_cells, guesses }
        };
        let mut table = Self {
            separator,
            least_width: headings.iter().rposition(|it| it.is_named).map_or(0, |last| last + 1),
            columns: headings.into_iter().zip(stay_text).map(column).collect(),
            conventions: Conventions::default(),
            short_rows: FirstTime::default(),
            stray_quotes: FirstTime::default(),
        };
        let rows = sample.rows(offset, table.scanner(&options.limits));
        let rows = rows.filter_map(|row| charset.decode(name, &sample.bytes[row.range]).ok());
        table.type_columns(name, rows, is_all, options);
        Ok((table, Body { offset, line: sample.line_at(offset) }))
    }

    fn type_columns<'a>(
        &mut self,
        file: &str,
        rows: impl Iterator<Item = Cow<'a, str>>,
        is_all: bool,
        options: &Options,
    ) {
        let mut samples = vec![Vec::new(); self.columns.len()];
        for row in rows {
            for (index, cell) in self.untyped_cells(file, &row) {
                samples[index].push(cell);
            }
        }
        self.conventions = Conventions::of(file, &samples, self.separator, options);
        for (column, cells) in self.columns.iter().zip(&samples) {
            if is_all || !cells.is_empty() {
                let settle = || {
                    Reading::settle(file, &column.heading.name, cells, self.conventions, options)
                };
                column.reading.get_or_init(|| (settle(), 0));
            }
        }
    }

    /// The filled cells of a sound row, in the columns that have no reading yet.
    fn untyped_cells(&self, file: &str, row: &str) -> Vec<(usize, String)> {
        let mut found = Vec::new();
        let visited = self.visit_cells(file, row, |index, cell| {
            if !cell.is_empty() && self.columns[index].reading.get().is_none() {
                found.push((index, cell.text().trim_ascii().to_owned()));
            }
        });
        found.retain(|(_, cell)| visited.is_ok() && !cell.is_empty());
        found
    }

    /// Whether a column has been empty so far.
    pub(in crate::data) fn has_untyped_columns(&self) -> bool {
        self.columns.iter().any(|column| column.reading.get().is_none())
    }

    /// Types the columns whose first cell is in this row. Rows must come here in order, before they
    /// are parsed, so that the values do not depend on threads.
    pub(in crate::data) fn type_late_columns(
        &self,
        file: &str,
        row: &str,
        line: usize,
        options: &Options,
    ) {
        for (index, cell) in self.untyped_cells(file, row) {
            let Column { heading: Heading { name, is_named }, reading, .. } = &self.columns[index];
            let settled = Reading::settle(file, name, &[cell], self.conventions, options);
            reading.get_or_init(|| (settled, line));
            if settled != Reading::Text && *is_named {
                options.warn(&format!(
                    "{file}:{line}: column {} holds {} from here on; the empty cells above are empty text, not null",
                    shown(name),
                    settled.noun(),
                ));
            }
        }
    }

    pub(in crate::data) fn scanner(&self, limits: &Limits) -> RowScanner {
        RowScanner::new(self.separator, limits.get(Limit::ValueSize)).with_width(self.columns.len())
    }

    pub(in crate::data) fn parse_row(
        &self,
        file: &str,
        row: &str,
        line: usize,
        wanted: &Projection,
        options: &Options,
    ) -> Result<Value> {
        let wanted = wanted.for_object(false);
        let mut members = Vec::with_capacity(self.columns.len());
        let visited = self.visit_cells(file, row, |index, cell| {
            let column = &self.columns[index];
            let Heading { name, is_named } = &column.heading;
            if wanted.member_named(name).is_some() && (*is_named || !cell.is_empty()) {
                let (text, reading) = (cell.text(), column.reading_at(line));
                let value = match reading.read(&text, self.conventions) {
                    Some(value) if reading.guesses(&text, self.conventions) => {
                        column.warn_of_guess(file, line, &text, options);
                        value
                    }
                    Some(value) => value,
                    None => {
                        column.warn_of_other_cell(file, line, &text, options);
                        text.into()
                    }
                };
                members.push((name.clone(), value));
            }
        })?;
        if !visited.has_quoting && self.stray_quotes.is_now() {
            options.warn(&format!(
                "{file}:{line}: quotes that would join cells or rows are read as text"
            ));
        }
        if let Some(missing @ [_, ..]) = self.columns.get(visited.cells..self.least_width) {
            if self.short_rows.is_now() {
                let problem = self.mismatch(visited.cells);
                options.warn(&format!("{file}:{line}: {problem}; such rows are filled with null"));
            }
            let headings = missing.iter().map(|column| &column.heading);
            let kept = headings.filter(|it| it.is_named && wanted.member_named(&it.name).is_some());
            members.extend(kept.map(|heading| (heading.name.clone(), Value::NULL)));
        }
        Ok(Object::from(members).into())
    }

    /// Fails, perhaps after some visits, if the row is broken or has more cells than the table.
    fn visit_cells<'a>(
        &self,
        file: &str,
        row: &'a str,
        mut visit: impl FnMut(usize, Cell<'a>),
    ) -> Result<Visited> {
        let has_quoting = !self.has_stray_quotes(row);
        let (mut count, mut first_extra) = (0, None);
        for cell in cells::split(row, self.separator, has_quoting) {
            if cell.is_unclosed {
                return Err(unclosed_quote(file, row, cell.start));
            } else if count < self.columns.len() {
                visit(count, cell);
            } else if !cell.is_empty() {
                first_extra = first_extra.or(Some(cell.start));
            }
            count += 1;
        }
        let error =
            |at: usize| Error::input(self.mismatch(count)).at(at..row.len()).in_text(file, row);
        match first_extra {
            Some(at) => Err(error(at).with_hint(
                "quote a cell that holds the separator, or give `DataReader::with_separator`",
            )),
            None if row == CODE_FENCE => Err(error(0)),
            None => Ok(Visited { cells: count, has_quoting }),
        }
    }

    /// Whether a line of a TSV is a whole row only if its quotes are text.
    fn has_stray_quotes(&self, row: &str) -> bool {
        let width = self.columns.len();
        self.separator == b'\t'
            && row.contains('"')
            && !row.contains(['\n', '\r'])
            && row.split('\t').count() == width
            && cells(row, b'\t').filter(|cell| !cell.is_unclosed).count() < width
    }

    fn mismatch(&self, count: usize) -> String {
        let cells = if count == 1 { "cell" } else { "cells" };
        format!("the row has {count} {cells}, but the header has {}", self.least_width)
    }
}

/// The end of a table that was copied out of Markdown, which is no short row.
const CODE_FENCE: &str = "```";

struct Visited {
    cells: usize,
    has_quoting: bool,
}

/// The columns, and where the rows start.
fn read_header(
    file: &str,
    sample: &Sample<'_>,
    separator: u8,
    charset: Charset,
    options: &Options,
) -> Result<(Vec<Heading>, usize)> {
    let (rows, mut head) = sample.head(separator);
    if rows.is_empty() {
        let no_header = || Error::input(format!("{file}: no header ends in its first lines"));
        return sample.is_all.then(|| (Vec::new(), sample.bytes.len())).ok_or_else(no_header);
    }
    if options.lacks_header {
        let rows = sample.rows(sample.start, RowScanner::new(separator, usize::MAX));
        let widths = rows.map(|row| {
            cells(&String::from_utf8_lossy(&sample.bytes[row.range]), separator).count()
        });
        return Ok((header::numbered_headings(widths.max().unwrap_or(0)), sample.start));
    }
    let titles = header::title_rows(&head);
    let range = rows[titles].range.clone();
    let line = sample.line_at(range.start);
    let names = charset.decode(file, &sample.bytes[range.clone()]).and_then(|text| {
        let name = |cell: Cell<'_>| match cell.is_unclosed {
            true => Err(unclosed_quote(file, &text, cell.start)),
            false => Ok(cell.text().into_owned()),
        };
        cells(&text, separator).map(name).collect()
    });
    head[titles] = HeadRow::new(names.map_err(|error| error.below_lines(line - 1))?, false);
    Ok((header::headings(file, &head[titles..], line, titles > 0, options), range.end))
}

impl Column {
    #[inline]
    fn reading_at(&self, line: usize) -> Reading {
        match self.reading.get() {
            Some(&(reading, first_line)) if line >= first_line => reading,
            _ => Reading::Text,
        }
    }

    #[cold]
    fn warn_of_guess(&self, file: &str, line: usize, cell: &str, options: &Options) {
        if self.guesses.is_now() {
            options.warn(&format!(
                "{file}:{line}: in column {}, {} is read as a number, but may be a list; {DECIMAL_OPTION} settles it, and `DataReader::with_text_column` keeps it as text",
                shown(&self.heading.name),
                shown(cell),
            ));
        }
    }

    #[cold]
    fn warn_of_other_cell(&self, file: &str, line: usize, cell: &str, options: &Options) {
        if !self.other_cells.is_now() {
            return;
        }
        let reading = self.reading_at(line);
        let advice = reading.flag_for(cell, options).map(|flag| format!("; {flag} settles it"));
        options.warn(&format!(
            "{file}:{line}: column {} holds {}, but cells such as {} stay text{}",
            shown(&self.heading.name),
            reading.noun(),
            shown(cell),
            advice.unwrap_or_default(),
        ));
    }
}

fn unclosed_quote(file: &str, row: &str, at: usize) -> Error {
    Error::input("a quoted cell is not closed").at(at..at + 1).in_text(file, row)
}
