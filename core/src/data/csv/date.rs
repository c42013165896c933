//! Dates as they are typed in cells.

use chrono::{NaiveDate, NaiveTime};

use crate::data::options::DateOrder;

const TIME_FORMATS: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S %p", "%I:%M %p"];

/// Three numbers with one mark between them, and perhaps a time.
pub(super) struct TypedDate<'a> {
    parts: [&'a str; 3],
    mark: char,
    time: &'a str,
}

impl<'a> TypedDate<'a> {
    /// Leaves out ISO dates, which are fine as they are.
    pub(super) fn of(cell: &'a str) -> Option<Self> {
        let (date, time) = cell.split_once(' ').unwrap_or((cell, ""));
        let mark = date.chars().find(|c| !c.is_ascii_digit()).filter(|c| "/.-".contains(*c))?;
        let mut pieces = date.split(mark);
        let parts = [pieces.next()?, pieces.next()?, pieces.next()?];
        let is_part =
            |part: &&str| part.len() <= 4 && part.bytes().all(|byte| byte.is_ascii_digit());
        let is_iso = mark == '-' && parts[0].len() == 4;
        (pieces.next().is_none() && parts.iter().all(is_part) && !is_iso).then_some(Self {
            parts,
            mark,
            time,
        })
    }

    pub(super) fn has_full_year(&self) -> bool {
        self.parts[0].len() == 4 || self.parts[2].len() == 4
    }

    /// Without a full year, `1.2.26` is likelier a version and `10-11-12` a code. So are `2.4.2210`,
    /// by its year, and `1.13.2024`, since dots come with the day first.
    pub(super) fn is_surely_date(&self) -> bool {
        let year =
            self.parts.iter().find(|part| part.len() == 4).and_then(|year| year.parse().ok());
        match year {
            _ if self.mark == '/' => true,
            // Business systems write a date that never comes in the year 9999.
            Some(1500..=2200 | 9999) if self.is_padded() => true,
            Some(1900..=2100) => self.mark != '.' || self.to_iso(DateOrder::DayFirst).is_some(),
            _ => false,
        }
    }

    /// A version by the calendar, such as `2024.1.2`. It shows that `2024.10.12` beside it is one too.
    pub(super) fn is_release(&self) -> bool {
        self.mark == '.' && self.parts[0].len() == 4 && !self.is_padded() && self.time.is_empty()
    }

    /// Whether some order makes a day of the calendar of it.
    pub(super) fn is_possible(&self) -> bool {
        self.to_iso(DateOrder::DayFirst).or_else(|| self.to_iso(DateOrder::MonthFirst)).is_some()
    }

    fn is_padded(&self) -> bool {
        self.parts.iter().all(|part| part.len() > 1)
    }

    /// The date, or date and time, in ISO form. A full year in front overrules `order`.
    pub(super) fn to_iso(&self, order: DateOrder) -> Option<String> {
        let [first, second, third] = self.parts;
        let (year, month, day) = match order {
            _ if first.len() == 4 => (first, second, third),
            DateOrder::YearFirst => (first, second, third),
            DateOrder::DayFirst => (third, second, first),
            DateOrder::MonthFirst => (third, first, second),
        };
        // The century of a short year is the one that POSIX gives it.
        let year = match (year.len(), year.parse().ok()?) {
            (2, short @ 69..) => 1900 + short,
            (2, short) => 2000 + short,
            (4, full @ 1000..) => full,
            _ => return None,
        };
        let date = NaiveDate::from_ymd_opt(year, month.parse().ok()?, day.parse().ok()?)?;
        if self.time.is_empty() {
            return Some(date.to_string());
        }
        let time = |format: &&str| NaiveTime::parse_from_str(self.time, format).ok();
        Some(format!("{date}T{}", TIME_FORMATS.iter().find_map(time)?))
    }
}

/// Whether a cell starts as `2026-12-25` does.
pub fn is_iso_date(cell: &str) -> bool {
    cell.get(..10).is_some_and(|date| date.parse::<NaiveDate>().is_ok())
}
