//! Finding the header among the first rows of a table or sheet, and naming the columns.

use std::collections::{BTreeMap, HashMap};

use super::date::{TypedDate, is_iso_date};
use super::number;
use crate::data::hints::shown;
use crate::data::options::Options;
use crate::value::Text;

/// How many rows choose the separator, and how far down the header may be.
pub(in crate::data) const HEAD_ROWS: usize = 60;

/// One of the first rows that are not blank.
pub(in crate::data) struct HeadRow {
    pub(in crate::data) cells: Vec<String>,
    kinds: Vec<Kind>,
    filled: usize,
    follows_blank: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Empty,
    Text,
    /// A number that may well name a column.
    Year,
    Number,
    Date,
    Boolean,
    Address,
}

/// What a row is, to judge by the rows below it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Names,
    Data,
    Unclear,
}

impl Kind {
    fn of(cell: &str) -> Self {
        let is_address = |(_, host): (&str, &str)| host.contains('.') && !cell.contains(' ');
        if cell.is_empty() {
            Self::Empty
        } else if cell.len() == 4 && matches!(cell.parse(), Ok(1900..=2100)) {
            Self::Year
        } else if number::is_code(cell) || number::is_number(cell) {
            Self::Number
        } else if is_iso_date(cell)
            || TypedDate::of(cell).is_some_and(|date| date.is_surely_date() && date.is_possible())
        {
            Self::Date
        } else if super::column::boolean(cell).is_some() {
            Self::Boolean
        } else if cell.split_once('@').is_some_and(is_address) {
            Self::Address
        } else {
            Self::Text
        }
    }

    /// What most of a column's filled cells are.
    fn of_column(rows: &[HeadRow], column: usize) -> Self {
        let kinds = rows
            .iter()
            .filter_map(|row| row.kinds.get(column))
            .filter(|kind| **kind != Self::Empty);
        let count = |wanted: Self| kinds.clone().filter(|kind| **kind == wanted).count();
        let filled = kinds.clone().count();
        if filled == 0 {
            Self::Empty
        } else if count(Self::Year) == filled {
            Self::Year
        } else if (count(Self::Year) + count(Self::Number)) * 2 > filled {
            Self::Number
        } else {
            let typed = [Self::Date, Self::Boolean, Self::Address];
            typed.into_iter().find(|kind| count(*kind) * 2 > filled).unwrap_or(Self::Text)
        }
    }
}

impl HeadRow {
    pub(in crate::data) fn new(cells: Vec<String>, follows_blank: bool) -> Self {
        let kinds: Vec<_> = cells.iter().map(|cell| Kind::of(cell.trim())).collect();
        let filled = kinds.iter().filter(|kind| **kind != Kind::Empty).count();
        Self { cells, kinds, filled, follows_blank }
    }

    pub(super) fn width(&self) -> usize {
        self.cells.len()
    }

    fn role(&self, below: &[Self]) -> Role {
        let (mut names, mut years, mut data) = (0, 0, 0);
        for (column, kind) in self.kinds.iter().enumerate() {
            match (kind, Kind::of_column(below, column)) {
                (Kind::Address, Kind::Address) => return Role::Data,
                (Kind::Number | Kind::Date | Kind::Address, _) if below.is_empty() => data += 1,
                (Kind::Empty, _) | (_, Kind::Empty | Kind::Text) => {}
                (Kind::Year, Kind::Number) => years += 1,
                (Kind::Number, Kind::Year) => data += 1,
                (kind, usual) if *kind == usual => data += 1,
                (Kind::Text | Kind::Date, _) => names += 1,
                _ => {}
            }
        }
        match (names > 0 || years > 1, data > 0) {
            _ if self.counts_from_zero() => Role::Unclear,
            (true, false) => Role::Names,
            (false, true) => Role::Data,
            _ => Role::Unclear,
        }
    }

    /// As pandas names columns that have no names.
    fn counts_from_zero(&self) -> bool {
        let filled = self.cells.iter().filter(|cell| !cell.is_empty());
        self.filled > 1 && filled.enumerate().all(|(index, cell)| cell.parse() == Ok(index))
    }

    /// As the header of a table whose first column only numbers its rows.
    fn lacks_only_first(&self) -> bool {
        self.kinds.first() == Some(&Kind::Empty) && self.filled + 1 == self.width()
    }

    /// As a survey's questions stand over their choices in `next`: it has several names, and only it names
    /// the first column.
    fn spans(&self, next: &Self) -> bool {
        self.filled > 2
            && next.filled > self.filled
            && next.width() == self.width()
            && (self.kinds[0], next.kinds[0]) == (Kind::Text, Kind::Empty)
    }
}

/// How many rows stand above the header. It is the first row, unless a later one fits the table and all
/// above it are clearly slighter.
pub(in crate::data) fn title_rows(rows: &[HeadRow]) -> usize {
    let mut widths = BTreeMap::<usize, usize>::new();
    for row in rows.iter().skip_while(|row| row.width() == 1) {
        *widths.entry(row.width()).or_default() += 1;
    }
    let Some((&usual_width, _)) = widths.iter().max_by_key(|(_, count)| **count) else { return 0 };
    let is_header = |&index: &usize| {
        let (above, header, below) = (&rows[..index], &rows[index], &rows[index + 1..]);
        let fullest = above.iter().map(|title| title.filled).max().unwrap_or(0);
        // Rows may be shorter than their header, but a row that is too long must not pass for one.
        let fits = header.width() == usual_width || (header.width() > usual_width && fullest == 1);
        let is_no_title = |row: &HeadRow| row.lacks_only_first() || row.spans(header);
        if !fits || fullest >= header.filled || above.iter().any(is_no_title) {
            return false;
        }
        let is_narrower = above.iter().all(|title| title.width() < header.width());
        // Under a header with unnamed columns, every row fills a named one, and most fill no more.
        let skips_names = |row: &HeadRow| {
            let mut pairs = above[0].kinds.iter().zip(&row.kinds);
            pairs.all(|(name, cell)| *name == Kind::Empty || *cell == Kind::Empty)
        };
        let is_apart = is_narrower
            || (fullest == 1 && (header.follows_blank || below.iter().any(skips_names)))
            || below.iter().filter(|row| row.filled > fullest).count() * 2 > below.len();
        let starts_with_text = !matches!(header.kinds[0], Kind::Year | Kind::Number);
        let is_slighter = fullest * 2 <= header.filled || header.follows_blank || is_narrower;
        is_apart
            && match header.role(below) {
                Role::Names => true,
                Role::Unclear => starts_with_text && is_slighter,
                Role::Data => starts_with_text && fullest == 1,
            }
    };
    (1..rows.len().saturating_sub(1)).find(is_header).unwrap_or(0)
}

/// Whether what seems to be a table under `titles` is likelier one column whose cells hold the separator.
pub(super) fn is_one_column(rows: &[HeadRow], titles: usize) -> bool {
    let (above, [header, below @ ..]) = rows.split_at(titles) else { return false };
    if above.is_empty() || above.iter().any(|row| row.width() > 1) || header.follows_blank {
        return false;
    }
    let name = &above[0].cells[0];
    let is_name =
        !name.contains(' ') && (name.starts_with(char::is_lowercase) || header.width() == 2);
    let recurs = below.iter().any(|row| {
        row.cells.iter().zip(&header.cells).any(|(cell, top)| cell == top && !top.is_empty())
    });
    let is_ragged =
        below.iter().filter(|row| row.width() != header.width()).count() * 4 > below.len();
    match header.role(below) {
        Role::Names => false,
        Role::Data => true,
        Role::Unclear => is_name || recurs || is_ragged,
    }
}

/// A column's name, and whether it has one of its own. One that has not shows only where it has a value.
pub(in crate::data) struct Heading {
    pub(in crate::data) name: Text,
    pub(in crate::data) is_named: bool,
}

/// The columns under the first of `rows`, which is on `line` and `follows_titles` or not.
pub(in crate::data) fn headings(
    file: &str,
    rows: &[HeadRow],
    line: usize,
    follows_titles: bool,
    options: &Options,
) -> Vec<Heading> {
    let [header, below @ ..] = rows else { return Vec::new() };
    if follows_titles {
        options.warn(&format!(
            "{file}: the header is taken to be line {line}; the lines above it are skipped"
        ));
    }
    if header.role(below) == Role::Data {
        options.warn(&format!(
            "{file}: line {line} is taken as the header, but looks like data; `DataReader::with_header(false)` makes it a record"
        ));
    }
    if below.first().is_some_and(|next| header.spans(next)) {
        options.warn(&format!(
            "{file}: the row below the header is read as a record, but may hold further names"
        ));
    }
    let mut uses = HashMap::<String, usize>::new();
    let heading = |(index, typed): (usize, &String)| {
        let is_named = !typed.trim().is_empty();
        let plain = if is_named { typed.trim().to_owned() } else { numbered_name(index) };
        let mut name = plain.clone();
        while uses.contains_key(&name) {
            let count = uses.entry(plain.clone()).and_modify(|count| *count += 1).or_default();
            name = format!("{plain}_{count}");
        }
        if name != plain {
            let (plain, name) = (shown(&plain), shown(&name));
            options.warn(&format!("{file}: a further column {plain} is read as {name}"));
        }
        uses.insert(name.clone(), 1);
        Heading { name: name.into(), is_named }
    };
    header.cells.iter().enumerate().map(heading).collect()
}

/// The columns of a table that has no header.
pub(in crate::data) fn numbered_headings(count: usize) -> Vec<Heading> {
    (0..count).map(|index| Heading { name: numbered_name(index).into(), is_named: true }).collect()
}

fn numbered_name(index: usize) -> String {
    format!("column{}", index + 1)
}

/// For each column, whether it is to stay text. A name that no column has gets a warning.
pub(in crate::data) fn text_columns(
    file: &str,
    headings: &[Heading],
    options: &Options,
) -> Vec<bool> {
    let names = |wanted: &str, heading: &Heading| wanted == "*" || heading.name.as_str() == wanted;
    for wanted in options.text_columns.iter().filter(|_| !options.yields_to_file) {
        if !headings.is_empty() && !headings.iter().any(|heading| names(wanted, heading)) {
            options.warn(&format!("{file} has no column {} to keep as text", shown(wanted)));
        }
    }
    let is_text = |heading| options.text_columns.iter().any(|wanted| names(wanted, heading));
    headings.iter().map(is_text).collect()
}
