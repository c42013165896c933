//! Finding the header among the first rows of a table or sheet, and naming the columns.

use std::collections::{BTreeMap, HashMap};

use super::head_row::{HeadRow, Kind, Role};
use crate::data::hints::shown;
use crate::data::options::Options;
use crate::value::Text;

/// How many rows choose the separator, and how far down the header may be.
pub(in crate::data) const HEAD_ROWS: usize = 60;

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
    if header.looks_like_data(below) {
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
