//! How a column's cells become values.

use super::date::TypedDate;
use super::number;
use crate::data::hints::shown;
use crate::data::options::{DateOrder, DecimalMark, Options};
use crate::value::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Text,
    Boolean,
    Number(DecimalMark),
    /// Numbers of which one showed its mark, so that `2e3` among them is no code.
    Decimal(DecimalMark),
    /// Only whole numbers were sampled, so each later cell must show its own mark.
    UnmarkedNumber,
    Date(DateOrder),
}

/// A sampled cell that has two readings, and the flag that chooses one.
struct Doubt<'a> {
    cell: &'a str,
    choices: &'static str,
}

pub(super) const DECIMAL_OPTION: &str = "`DataReader::with_decimal_mark`";
const DATE_OPTION: &str = "`DataReader::with_date_order`";

/// What is known of the whole table.
#[derive(Clone, Copy, Default)]
pub(super) struct Conventions {
    decimal_mark: Option<DecimalMark>,
    date_order: Option<DateOrder>,
    /// Whether `1.234` could be a thousand: nothing suggests so in a comma-separated file.
    points_may_group: bool,
    /// Whether `38,40` could be a list, since other columns have decimal points.
    commas_may_list: bool,
    /// Whether it is only a guess that commas belong to numbers, since every such cell could be a list.
    commas_are_guessed: bool,
}

impl Conventions {
    /// Goes by the separator, and by the filled cells of each column that holds numbers.
    pub(super) fn of(
        file: &str,
        columns: &[Vec<String>],
        separator: u8,
        options: &Options,
    ) -> Self {
        let is_numeric = |cells: &&Vec<String>| {
            cells.iter().filter(|cell| number::is_number(cell)).count() * 2 >= cells.len()
        };
        let numeric: Vec<&String> = columns.iter().filter(is_numeric).flatten().collect();
        let showing = |mark| numeric.iter().filter(move |cell| mark_shown_by(cell) == Some(mark));
        let (point, comma) =
            (showing(DecimalMark::Point).next(), showing(DecimalMark::Comma).next());
        // No list looks like `1.234,5`.
        let are_commas_decimal =
            separator == b';' || showing(DecimalMark::Comma).any(|cell| cell.contains('.'));
        if let (Some(point), Some(comma), None) = (point, comma, options.decimal_mark)
            && are_commas_decimal
        {
            options.warn(&format!(
                "{file}: both {} and {} are read as decimals; {DECIMAL_OPTION} settles it",
                shown(point),
                shown(comma),
            ));
        }
        let commas_may_list = point.is_some() && !are_commas_decimal;
        let points_may_group = match comma {
            Some(_) => !commas_may_list || separator != b',',
            None => separator == b';' && point.is_none(),
        };
        let Options { decimal_mark, date_order, .. } = *options;
        let proves_commas = |cell: &&String| {
            cell.contains(',') && mark_shown_by(cell).is_some() && !may_be_list(cell)
        };
        let commas_are_guessed =
            decimal_mark.is_none() && separator != b';' && !numeric.iter().any(proves_commas);
        Self { decimal_mark, date_order, points_may_group, commas_may_list, commas_are_guessed }
    }
}

/// The only decimal mark that a cell can be read with. Points alone prove no comma, since
/// `10.100.200.100` is no number.
pub(in crate::data) fn mark_shown_by(cell: &str) -> Option<DecimalMark> {
    match [DecimalMark::Point, DecimalMark::Comma].map(|mark| number::parse(cell, mark)) {
        [Some(_), None] => Some(DecimalMark::Point),
        [None, Some(_)] if cell.contains(',') => Some(DecimalMark::Comma),
        _ => None,
    }
}

impl Reading {
    /// The reading that at least half of `cells` fit, or text with a warning if there are two. None of
    /// the cells is empty.
    pub(super) fn settle(
        file: &str,
        column: &str,
        cells: &[String],
        table: Conventions,
        options: &Options,
    ) -> Self {
        Self::of(cells, table).unwrap_or_else(|Doubt { cell, choices }| {
            options.warn(&format!(
                "{file}: column {} stays text, since {} can be read in two ways; {choices} settles it",
                shown(column),
                shown(cell),
            ));
            Self::Text
        })
    }

    fn of<'a>(cells: &'a [String], table: Conventions) -> Result<Self, Doubt<'a>> {
        let cells = || cells.iter().map(String::as_str);
        let is_enough = |count: usize| count > 0 && count * 2 >= cells().len();
        // Beside `-700,50`, `+20` is an amount too.
        let has_decimals = cells().any(|cell| mark_shown_by(cell).is_some());
        let is_code = |cell| number::is_code(cell) && !(has_decimals && number::is_number(cell));
        let is_release = |cell| TypedDate::of(cell).is_some_and(|date| date.is_release());
        if cells().any(|cell| is_code(cell) || is_list(cell))
            || (table.date_order.is_none() && cells().any(is_release))
        {
            return Ok(Self::Text);
        }
        let marks =
            table.decimal_mark.map_or([DecimalMark::Point, DecimalMark::Comma], |mark| [mark; 2]);
        let is_number = |cell: &&str| {
            marks.iter().any(|mark| number::parse(cell, *mark).is_some())
                || (has_decimals && number::parse_bare_exponent(cell).is_some())
        };
        let numbers: Vec<_> = cells().filter(is_number).collect();
        if is_enough(numbers.len()) {
            return Ok(match Self::of_numbers(&numbers, table)? {
                Self::Number(mark) if has_decimals => Self::Decimal(mark),
                reading => reading,
            });
        }
        let orders =
            [DateOrder::DayFirst, DateOrder::MonthFirst].map(|any| table.date_order.unwrap_or(any));
        let dates: Vec<_> = cells()
            .filter_map(|cell| Some((cell, TypedDate::of(cell)?)))
            .filter(|(_, date)| date.is_surely_date() || table.date_order.is_some())
            .filter(|(_, date)| orders.iter().any(|order| date.to_iso(*order).is_some()))
            .collect();
        if is_enough(dates.len()) {
            return table
                .date_order
                .map_or_else(|| Self::of_dates(&dates), |order| Ok(Self::Date(order)));
        }
        let booleans = cells().filter(|cell| boolean(cell).is_some()).count();
        Ok(if is_enough(booleans) { Self::Boolean } else { Self::Text })
    }

    fn of_numbers<'a>(cells: &[&'a str], table: Conventions) -> Result<Self, Doubt<'a>> {
        if let Some(mark) = table.decimal_mark {
            return Ok(Self::Number(mark));
        }
        let doubt = |cell| Err(Doubt { cell, choices: DECIMAL_OPTION });
        let mut shown = cells.iter().filter_map(|cell| Some((*cell, mark_shown_by(cell)?)));
        if let Some((first, mark)) = shown.next() {
            if mark == DecimalMark::Comma && table.commas_may_list {
                return doubt(first);
            }
            let against = shown.find(|(_, other)| *other != mark);
            return against.map_or(Ok(Self::Number(mark)), |(cell, _)| doubt(cell));
        }
        let is_doubtful = |cell: &&&str| {
            cell.contains(',') || cell.matches('.').count() > usize::from(!table.points_may_group)
        };
        match cells.iter().find(is_doubtful) {
            Some(cell) => doubt(cell),
            None if cells.iter().any(|cell| cell.contains('.')) => {
                Ok(Self::Number(DecimalMark::Point))
            }
            None => Ok(Self::UnmarkedNumber),
        }
    }

    fn of_dates<'a>(dates: &[(&'a str, TypedDate<'_>)]) -> Result<Self, Doubt<'a>> {
        let fits = |order| {
            dates.iter().all(|(_, date)| date.has_full_year() && date.to_iso(order).is_some())
        };
        match (fits(DateOrder::DayFirst), fits(DateOrder::MonthFirst)) {
            _ if fits(DateOrder::YearFirst) => Ok(Self::Date(DateOrder::YearFirst)),
            (true, false) => Ok(Self::Date(DateOrder::DayFirst)),
            (false, true) => Ok(Self::Date(DateOrder::MonthFirst)),
            _ => Err(Doubt { cell: dates[0].0, choices: DATE_OPTION }),
        }
    }

    /// The value of a cell, unless it does not fit.
    #[inline]
    pub(super) fn read(self, cell: &str, table: Conventions) -> Option<Value> {
        let typed = cell.trim_ascii();
        match self {
            Self::Text => Some(cell.into()),
            _ if typed.is_empty() => Some(Value::NULL),
            Self::Boolean => boolean(typed).map(Value::from),
            Self::Number(mark) => number::parse(typed, mark).map(Value::from),
            Self::Decimal(mark) => number::parse(typed, mark)
                .or_else(|| number::parse_bare_exponent(typed))
                .map(Value::from),
            Self::UnmarkedNumber => {
                let is_plain =
                    !(typed.contains(',') || (table.points_may_group && typed.contains('.')));
                let mark = if is_plain { DecimalMark::Point } else { mark_shown_by(typed)? };
                let is_doubtful = mark == DecimalMark::Comma && table.commas_may_list;
                number::parse(typed, mark).filter(|_| !is_doubtful).map(Value::from)
            }
            Self::Date(order) => TypedDate::of(typed)?.to_iso(order).map(Value::from),
        }
    }

    fn is_numeric(self) -> bool {
        matches!(self, Self::Number(_) | Self::Decimal(_) | Self::UnmarkedNumber)
    }

    /// Whether a cell that fits was read as a number by a guess alone.
    #[inline]
    pub(super) fn guesses(self, cell: &str, table: Conventions) -> bool {
        self.is_numeric()
            && table.commas_are_guessed
            && cell.bytes().any(|byte| byte == b',')
            && may_be_list(cell.trim_ascii())
    }

    /// The flag that would have a cell read which does not fit, unless it is given already.
    pub(super) fn flag_for(self, cell: &str, options: &Options) -> Option<&'static str> {
        match self {
            Self::Date(_) if options.date_order.is_none() => {
                TypedDate::of(cell).map(|_| DATE_OPTION)
            }
            _ if self.is_numeric() && options.decimal_mark.is_none() => {
                number::is_number(cell).then_some(DECIMAL_OPTION)
            }
            _ => None,
        }
    }

    /// What the cells are, as a warning says it.
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Boolean => "booleans",
            Self::Number(_) | Self::Decimal(_) | Self::UnmarkedNumber => "numbers",
            Self::Date(_) => "dates",
        }
    }
}

/// Whether a cell such as `42,44,46` shows that `38,40` beside it is a list too.
fn is_list(cell: &str) -> bool {
    cell.contains(',') && cell.split(',').all(number::is_digits) && !number::is_number(cell)
}

/// Whether a cell that is a number under one mark reads as well as a list: `2,4` or `101,102,103`.
/// A sign, a point or a padded item, as in `3,05`, speaks against that, and so does `1,234,567`.
fn may_be_list(cell: &str) -> bool {
    let is_item = |item: &str| number::is_digits(item) && !number::is_code(item);
    cell.split(',').all(is_item)
        && match mark_shown_by(cell) {
            Some(DecimalMark::Comma) => true,
            Some(DecimalMark::Point) => cell.split(',').all(|item| item.len() == 3),
            None => false,
        }
}

pub(super) fn boolean(cell: &str) -> Option<bool> {
    let is_true = cell.eq_ignore_ascii_case("true");
    (is_true || cell.eq_ignore_ascii_case("false")).then_some(is_true)
}

/// The distinct values that a filled cell with this text may have been given in a column that is not text.
pub fn cell_values(cell: &str) -> Vec<Value> {
    if let Some(number) = number::parse_bare_exponent(cell) {
        return vec![number.into(), cell.into()];
    }
    let readings = [
        Reading::Boolean,
        Reading::Number(DecimalMark::Point),
        Reading::Number(DecimalMark::Comma),
        Reading::Date(DateOrder::DayFirst),
        Reading::Date(DateOrder::MonthFirst),
    ];
    let values = readings.iter().filter_map(|reading| reading.read(cell, Conventions::default()));
    let mut values: Vec<Value> = values.filter(|value| !value.is_null()).collect();
    values.dedup();
    values
}
