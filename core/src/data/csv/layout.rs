//! Telling a table's separator from its first rows.

use std::ops::Range;

use super::cells::{as_separator, cells};
use super::head_row::HeadRow;
use super::header::{self, HEAD_ROWS};
use super::rows::RowScanner;
use crate::data::options::{Format, Options};

/// From the least likely to occur inside a cell by chance, which wins a tie; `|` only wins outright.
const SEPARATORS: [u8; 4] = *b"\t;,|";

/// A row of the sample that is not blank.
pub(super) struct Row {
    pub(super) range: Range<usize>,
    follows_blank: bool,
}

/// The separator that a first line such as `sep=;` names, and the length of that line.
fn declared_separator(sample: &[u8]) -> Option<(u8, usize)> {
    let line = sample.split(|byte| matches!(byte, b'\n' | b'\r')).next()?;
    let (word, rest) = line.strip_prefix(b"\"").unwrap_or(line).split_at_checked("sep=".len())?;
    let (&named, padding) = rest.split_first()?;
    let is_declaration = word.eq_ignore_ascii_case(b"sep=")
        && padding.iter().all(|byte| *byte == named || b"\" ,".contains(byte));
    Some((as_separator(named as char).filter(|_| is_declaration)?, line.len()))
}

/// The start of a table.
pub(super) struct Sample<'a> {
    pub(super) bytes: &'a [u8],
    /// Where the rows start, below any `sep=` line.
    pub(super) start: usize,
    /// Unless the sample is all of the table, its last row may be cut short and is left out.
    pub(super) is_all: bool,
}

/// How well the rows make a table under one separator.
struct Fit {
    separator: u8,
    score: usize,
    is_regular: bool,
    is_one_column: bool,
}

impl<'a> Sample<'a> {
    pub(super) fn new(bytes: &'a [u8], is_all: bool) -> Self {
        Self { bytes, start: declared_separator(bytes).map_or(0, |(_, length)| length), is_all }
    }

    /// The rows from `start` on.
    pub(super) fn rows(&self, start: usize, mut scanner: RowScanner) -> impl Iterator<Item = Row> {
        let (sample, mut next) = (self.bytes, start);
        std::iter::from_fn(move || {
            let mut follows_blank = false;
            while next < sample.len() {
                let end = scanner.scan(&sample[next..], &mut 0, true).map(|length| next + length);
                let range = next..end.or(self.is_all.then_some(sample.len()))?;
                next = range.end + if sample[range.end..].starts_with(b"\r\n") { 2 } else { 1 };
                if !scanner.is_blank(&sample[range.clone()]) {
                    return Some(Row { range, follows_blank });
                }
                follows_blank = true;
            }
            None
        })
    }

    /// The first rows, and their cells.
    pub(super) fn head(&self, separator: u8) -> (Vec<Row>, Vec<HeadRow>) {
        let rows = self.rows(self.start, RowScanner::new(separator, usize::MAX));
        let with_cells = |row: Row| {
            let text = String::from_utf8_lossy(&self.bytes[row.range.clone()]);
            let cells = cells(&text, separator).map(|cell| cell.text().into_owned()).collect();
            let head = HeadRow::new(cells, row.follows_blank);
            (row, head)
        };
        rows.take(HEAD_ROWS).map(with_cells).unzip()
    }

    /// The separator that is set or declared, or else the one under which the header and the most rows
    /// have the same number of cells.
    pub(super) fn separator(&self, file: &str, options: &Options) -> u8 {
        if let Some(known) = options.separator.or(declared_separator(self.bytes).map(|it| it.0)) {
            return known;
        }
        let is_tsv = options.format == Some(Format::Tsv);
        if is_tsv && self.fit(b'\t', is_tsv).is_some() {
            return b'\t';
        }
        let usual = if is_tsv { b'\t' } else { b',' };
        let fits = SEPARATORS.iter().rev().filter_map(|separator| self.fit(*separator, is_tsv));
        match fits
            .filter(|fit| fit.is_regular || !is_tsv)
            .max_by_key(|fit| (!fit.is_one_column, fit.score))
        {
            Some(fit) if fit.is_one_column && fit.separator != usual => {
                let other = (fit.separator as char).escape_debug();
                options.warn(&format!(
                    "{file} is read as one column, though its cells hold `{other}`; `DataReader::with_separator` settles it"
                ));
                usual
            }
            fit => fit.map_or(usual, |fit| fit.separator),
        }
    }

    fn fit(&self, separator: u8, is_tsv: bool) -> Option<Fit> {
        let (rows, head) = self.head(separator);
        let titles = header::title_rows(&head);
        let width = head.get(titles).map(HeadRow::width).filter(|width| *width > 1)?;
        let points = |(row, _): (&Row, _)| {
            let text = String::from_utf8_lossy(&self.bytes[row.range.clone()]);
            if cells(&text, separator).any(|cell| cell.has_stray_quote()) { 1 } else { 2 }
        };
        let table = rows.iter().zip(&head).skip(titles);
        Some(Fit {
            separator,
            score: table.filter(|(_, row)| row.width() == width).map(points).sum(),
            is_regular: head[titles..].iter().all(|row| row.width() <= width),
            // The cells of a TSV hold other separators with no quotes, so its header must show one.
            is_one_column: (is_tsv && titles > 0) || header::is_one_column(&head, titles),
        })
    }

    /// The line that the byte at `offset` is on.
    pub(super) fn line_at(&self, offset: usize) -> usize {
        let ends_line = |at: &usize| {
            matches!(self.bytes[*at], b'\n' | b'\r') && !self.bytes[*at..].starts_with(b"\r\n")
        };
        1 + (0..offset).filter(ends_line).count()
    }
}
