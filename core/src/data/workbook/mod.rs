//! One sheet of an Excel workbook as records.

mod cell_format;

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use self::cell_format::CellFormat;
use super::csv::head_row::HeadRow;
use super::csv::header::{self, HEAD_ROWS, Heading};
use super::csv::{is_iso_date, mark_shown_by};
use super::hints::shown;
use super::options::Options;
use super::unpack;
use crate::error::{Error, Result};
use crate::value::{Object, Value};

/// The size of a sheet in Excel.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;
/// How many sheets a message lists.
const MOST_NAMED: usize = 20;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// A row that is not blank: its number from 1, and its filled cells by their columns.
struct Row {
    number: usize,
    cells: Vec<(usize, Value)>,
}

struct Sheet<'a> {
    file: &'a str,
    options: &'a Options,
    /// The bytes that the workbook unpacks to.
    unpacked: usize,
}

/// The records of the sheet that `options` choose, each with the number of its row.
pub(super) fn read(file: &str, bytes: &[u8], options: &Options) -> Result<Vec<(usize, Value)>> {
    let sheet = Sheet { file, options, unpacked: unpacked_size(file, bytes, options)? };
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|cause| broken(file, cause))?;
    let name = sheet.choose(&mut workbook)?;
    let (rows, has_empty_cells) = sheet.rows(&mut workbook, &name)?;
    if has_empty_cells {
        sheet.warn_of_missing_results(&mut workbook, &name)?;
    }
    sheet.records(rows)
}

/// Unpacks every part once, since the sizes that an archive states need not be true.
fn unpacked_size(file: &str, bytes: &[u8], options: &Options) -> Result<usize> {
    let mut archive =
        zip::ZipArchive::new(Cursor::new(bytes)).map_err(|cause| broken(file, cause))?;
    let (mut total, most) = (0_usize, options.limits.get(crate::Limit::ValueSize) as u64);
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|cause| broken(file, cause))?;
        let size = io::copy(&mut part.take(most.saturating_add(1)), &mut io::sink());
        total = total.saturating_add(size.map_err(|cause| broken(file, cause))? as usize);
        unpack::check_size(file, total, &options.limits)?;
    }
    Ok(total)
}

/// Spreadsheets have long started each workbook with two spare sheets.
fn has_cells(workbook: &mut Workbook<'_>, sheet: &str) -> bool {
    let first = workbook.worksheet_cells_reader(sheet).and_then(|mut reader| reader.next_cell());
    !matches!(first, Ok(None))
}

fn broken(file: &str, cause: impl Display) -> Error {
    let cause: String = cause.to_string().chars().take(200).collect();
    Error::input(format!("{file} cannot be read as an .xlsx workbook: {cause}"))
        .with_hint("save the sheet as CSV or .xlsx; if this is an archive, unpack it")
}

impl Sheet<'_> {
    /// The sheet of that name or number, or else the first that is visible.
    fn choose(&self, workbook: &mut Workbook<'_>) -> Result<String> {
        let all = workbook.sheets_metadata().to_vec();
        let visible: Vec<_> = (all.iter())
            .filter(|sheet| {
                sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
            })
            .collect();
        let names: Vec<_> =
            visible.iter().take(MOST_NAMED).map(|sheet| shown(&sheet.name)).collect();
        let Some(wanted) = &self.options.sheet else {
            let first = visible.first().ok_or_else(|| broken(self.file, "it shows no sheet"))?;
            if visible[1..].iter().take(MOST_NAMED).any(|other| has_cells(workbook, &other.name)) {
                let (file, names) = (self.file, names.join(", "));
                self.options.warn(&format!(
                    "{file}: of the sheets {names}, the first is read; `DataReader::with_sheet` settles it"
                ));
            }
            return Ok(first.name.clone());
        };
        let by_name = all.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
        let by_number = || visible.get(wanted.parse::<usize>().ok()?.checked_sub(1)?).copied();
        by_name.or_else(by_number).map(|sheet| sheet.name.clone()).ok_or_else(|| {
            Error::input(format!("{} has no sheet {}", self.file, shown(wanted)))
                .with_hint(format!("its sheets are {}", names.join(", ")))
        })
    }

    /// The rows, and whether the sheet lists any cell that has no value.
    fn rows(&self, workbook: &mut Workbook<'_>, name: &str) -> Result<(Vec<Row>, bool)> {
        let broken = |cause| broken(self.file, cause);
        let mut reader = workbook.worksheet_cells_reader(name).map_err(broken)?;
        let formats: Vec<_> = reader.styles().iter().map(CellFormat::of).collect();
        let (mut cells, mut weight) = (Vec::new(), 0);
        let (mut has_empty_cells, mut has_errors) = (false, false);
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(broken)? {
            let (row, column) = cell.get_position();
            if row >= MOST_ROWS || column >= MOST_COLUMNS {
                return Err(self::broken(self.file, "a cell lies outside the sheet"));
            }
            if let DataRef::Error(error) = cell.get_value()
                && !std::mem::replace(&mut has_errors, true)
            {
                let (file, line) = (self.file, row + 1);
                self.options
                    .warn(&format!("{file}:{line}: errors such as `{error}` are read as text"));
            }
            has_empty_cells |= *cell.get_value() == DataRef::Empty;
            if let Some(value) =
                formats.get(style).copied().unwrap_or_default().value(cell.get_value())
            {
                self.weigh(&value, &mut weight)?;
                cells.push((row as usize + 1, column as usize, value));
            }
        }
        cells.sort_by_key(|(row, column, _)| (*row, *column));
        let rows = cells.chunk_by(|left, right| left.0 == right.0).map(|row| Row {
            number: row[0].0,
            cells: row.iter().map(|(_, column, value)| (*column, value.clone())).collect(),
        });
        Ok((rows.collect(), has_empty_cells))
    }

    /// Shared text and empty cells take no room in the file, so the values may be far larger than it.
    fn weigh(&self, value: &Value, weight: &mut usize) -> Result<()> {
        *weight = weight.saturating_add(value.weight());
        let excess = weight.saturating_sub(self.unpacked.saturating_mul(4));
        unpack::check_size(self.file, excess, &self.options.limits)
    }

    /// Programs write formulas without working them out.
    fn warn_of_missing_results(&self, workbook: &mut Workbook<'_>, name: &str) -> Result<()> {
        let broken = |cause| broken(self.file, cause);
        let mut reader = workbook.worksheet_cells_reader(name).map_err(broken)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(broken)? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                self.options.warn(&format!(
                    "{}:{}: formulas with no saved result are read as empty; save the file in a spreadsheet first",
                    self.file,
                    cell.pos.0 + 1,
                ));
                break;
            }
        }
        Ok(())
    }

    fn records(&self, rows: Vec<Row>) -> Result<Vec<(usize, Value)>> {
        let cells = || rows.iter().flat_map(|row| &row.cells);
        let width = cells().map(|(column, _)| column + 1).max().unwrap_or(0);
        let (headings, body) = self.headings(&rows, width);
        let stay_text = header::text_columns(self.file, &headings, self.options);
        let is_typed = self.typed_columns(body, &headings, &stay_text);
        let named: Vec<usize> = (0..width).filter(|column| headings[*column].is_named).collect();
        let mut weight = 0;
        let record = |row: &Row| {
            let is_empty =
                |column: &&usize| row.cells.binary_search_by_key(*column, |cell| cell.0).is_err();
            let empty =
                |column: &usize| (*column, if is_typed[*column] { Value::NULL } else { "".into() });
            let mut cells: Vec<_> =
                named.iter().filter(is_empty).map(empty).chain(row.cells.iter().cloned()).collect();
            cells.sort_by_key(|(column, _)| *column);
            let members = cells.into_iter().map(|(column, value)| {
                let value = if stay_text[column] { as_text(&value).into() } else { value };
                (headings[column].name.clone(), value)
            });
            let record = Value::from(members.collect::<Object>());
            self.weigh(&record, &mut weight).map(|()| (row.number, record))
        };
        body.iter().map(record).collect()
    }

    /// For each column, whether at least half of its cells are numbers, dates or booleans. As in a table,
    /// its empty cells are then null, and text among them gets a warning. So do amounts that are saved as text.
    fn typed_columns(&self, rows: &[Row], headings: &[Heading], stay_text: &[bool]) -> Vec<bool> {
        let mut censuses = vec![Census::default(); headings.len()];
        for row in rows {
            for (column, value) in row.cells.iter().filter(|(column, _)| !stay_text[*column]) {
                censuses[*column].add(row.number, value);
            }
        }
        for (census, heading) in censuses.iter().zip(headings) {
            let (file, name) = (self.file, || shown(&heading.name));
            match (census.first_text, census.first_amount) {
                (Some((line, text)), _) if census.is_typed() => self.options.warn(&format!(
                    "{file}:{line}: column {} holds numbers, dates or booleans, but cells such as {} are text",
                    name(),
                    shown(text),
                )),
                (_, Some((line, text))) if census.amounts * 2 >= census.texts => {
                    self.options.warn(&format!(
                        "{file}:{line}: column {} stays text, since cells such as {} are not saved as numbers; `DataReader::with_text_column` says that is meant",
                        name(),
                        shown(text),
                    ));
                }
                _ => {}
            }
        }
        censuses.iter().map(Census::is_typed).collect()
    }

    /// The columns, and the rows below the header.
    fn headings<'r>(&self, rows: &'r [Row], width: usize) -> (Vec<Heading>, &'r [Row]) {
        if self.options.lacks_header || rows.is_empty() {
            return (header::numbered_headings(width), rows);
        }
        let mut last_number = 0;
        let head_row = |row: &Row| {
            let mut texts = vec![String::new(); width];
            row.cells.iter().for_each(|(column, value)| texts[*column] = as_text(value));
            HeadRow::new(texts, std::mem::replace(&mut last_number, row.number) + 1 < row.number)
        };
        let head: Vec<_> = rows.iter().take(HEAD_ROWS).map(head_row).collect();
        let titles = header::title_rows(&head);
        let line = rows[titles].number;
        (
            header::headings(self.file, &head[titles..], line, titles > 0, self.options),
            &rows[titles + 1..],
        )
    }
}

/// What a column's filled cells are, with the row and text of the first of each sort.
#[derive(Clone, Default)]
struct Census<'a> {
    typed: usize,
    texts: usize,
    /// Those of the texts that a table would read as numbers with decimals or thousands.
    amounts: usize,
    first_text: Option<(usize, &'a str)>,
    first_amount: Option<(usize, &'a str)>,
}

impl<'a> Census<'a> {
    fn add(&mut self, row: usize, value: &'a Value) {
        let Some(text) = value.as_str().filter(|text| !is_iso_date(text)) else {
            self.typed += 1;
            return;
        };
        self.texts += 1;
        self.first_text.get_or_insert((row, text));
        if mark_shown_by(text.trim()).is_some() {
            self.amounts += 1;
            self.first_amount.get_or_insert((row, text));
        }
    }

    fn is_typed(&self) -> bool {
        self.typed > 0 && self.typed >= self.texts
    }
}

fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
