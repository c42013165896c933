//! Telling a row of names from a record, by the rows below it.

use super::date::{TypedDate, is_iso_date};
use super::number;

/// What people and programs write for a missing value.
const PLACEHOLDERS: [&str; 10] = ["", "?", "-", ".", "na", "n/a", "#n/a", "nan", "null", "\\N"];

/// A name may end in a count, as `Address 2` does, but seldom has this many digits.
const FIGURE_DIGITS: usize = 3;

/// One of the first rows that are not blank.
pub(in crate::data) struct HeadRow {
    pub(in crate::data) cells: Vec<String>,
    pub(super) kinds: Vec<Kind>,
    pub(super) filled: usize,
    pub(super) follows_blank: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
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
pub(super) enum Role {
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

    pub(super) fn role(&self, below: &[Self]) -> Role {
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

    /// Whether the row is a record by its types, or else is like the rows below in some column and names none.
    pub(super) fn looks_like_data(&self, below: &[Self]) -> bool {
        // Files that were joined end to end repeat their header.
        let records = Vec::from_iter(below.iter().filter(|row| row.cells != self.cells));
        let cell_role = |column: usize| {
            let cells = records.iter().filter_map(|row| Some(row.cells.get(column)?.trim()));
            let cells = Vec::from_iter(cells.filter(|cell| !is_placeholder(cell)));
            self.role_in(column, Kind::of_column(below, column), &cells)
        };
        let has = |role| (0..self.width()).any(|column| cell_role(column) == role);
        self.role(below) == Role::Data
            || (!self.counts_from_zero() && !has(Role::Names) && has(Role::Data))
    }

    /// What one cell is, over `cells` that are mostly of the `usual` kind.
    fn role_in(&self, column: usize, usual: Kind, cells: &[&str]) -> Role {
        let cell = self.cells[column].trim();
        let have_mostly = |shape: &String| {
            let alike = cells.iter().filter(|other| shape_of(other).as_ref() == Some(shape));
            alike.count() * 2 > cells.len()
        };
        match (self.kinds[column], usual) {
            _ if is_placeholder(cell) || cells.is_empty() => Role::Unclear,
            (_, Kind::Text) => match shape_of(cell) {
                Some(shape) if have_mostly(&shape) => Role::Data,
                None if cells.iter().all(|other| shape_of(other).is_some()) => Role::Names,
                _ if cells.contains(&cell) => Role::Data,
                _ => Role::Unclear,
            },
            (Kind::Year, Kind::Number) => Role::Unclear,
            (Kind::Number, Kind::Year) => Role::Data,
            (kind, usual) if kind == usual => Role::Data,
            _ => Role::Names,
        }
    }

    /// As pandas names columns that have no names.
    fn counts_from_zero(&self) -> bool {
        let filled = self.cells.iter().filter(|cell| !cell.is_empty());
        self.filled > 1 && filled.enumerate().all(|(index, cell)| cell.parse() == Ok(index))
    }

    /// As the header of a table whose first column only numbers its rows.
    pub(super) fn lacks_only_first(&self) -> bool {
        self.kinds.first() == Some(&Kind::Empty) && self.filled + 1 == self.width()
    }

    /// As a survey's questions stand over their choices in `next`: it has several names, and only it names
    /// the first column.
    pub(super) fn spans(&self, next: &Self) -> bool {
        self.filled > 2
            && next.filled > self.filled
            && next.width() == self.width()
            && (self.kinds[0], next.kinds[0]) == (Kind::Text, Kind::Empty)
    }
}

fn is_placeholder(cell: &str) -> bool {
    PLACEHOLDERS.iter().any(|placeholder| cell.eq_ignore_ascii_case(placeholder))
}

/// The pattern of a link, or of a figure such as a price, a time, a code or a telephone number: `$1,200.00`
/// and `$12.50` both have `$9`. Words have none.
fn shape_of(cell: &str) -> Option<String> {
    if cell.starts_with("http://") || cell.starts_with("https://") {
        return Some("http://".to_owned());
    }
    cell.bytes().filter(u8::is_ascii_digit).nth(FIGURE_DIGITS - 1)?;
    let class = |character: char| match character {
        ' ' | ',' | '.' => None,
        '0'..='9' => Some('9'),
        letter if letter.is_alphabetic() => Some('a'),
        mark => Some(mark),
    };
    let mut classes = Vec::from_iter(cell.chars().filter_map(class));
    classes.dedup();
    Some(String::from_iter(classes))
}
