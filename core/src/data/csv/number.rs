//! Numbers as they are typed in cells.

use crate::data::options::DecimalMark;
use crate::value::Number;

/// These group thousands under either mark.
const GROUP_MARKS: [char; 5] = ['\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// After a plus, this many digits make a telephone number, also in the form `+47.55500123`.
pub(in crate::data) const TELEPHONE_DIGITS: usize = 7;

/// Whether a cell is digits that a number would change: `01234`, or a telephone's `+351…`.
pub(super) fn is_code(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'0' | b'+', rest @ ..]
        if !rest.is_empty() && rest.iter().all(u8::is_ascii_digit))
}

/// Whether a cell is a number under either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point).is_some() || parse(cell, DecimalMark::Comma).is_some()
}

pub(super) fn parse(cell: &str, mark: DecimalMark) -> Option<Number> {
    let (decimal, group) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) = mantissa.split_at(mantissa.find(decimal).unwrap_or(mantissa.len()));
    // A plain space groups only beside decimals: `600 123 456` is likelier a telephone number.
    let is_group =
        |c: char| c == group || GROUP_MARKS.contains(&c) || (c == ' ' && !fraction.is_empty());
    let is_plain = is_digits(whole);
    let is_well_formed = (is_plain || is_grouped(whole, is_group) || (whole.is_empty() && decimal == '.'))
        && (whole == "0" || !whole.starts_with('0'))
        && (fraction.is_empty() || is_digits(&fraction[1..]))
        // `12E4` is likelier a code than a number.
        && (exponent.is_empty() || !fraction.is_empty() || exponent.contains(['+', '-']));
    let last_digits = if fraction.is_empty() { whole.len() } else { fraction.len() - 1 };
    if !is_well_formed || (cell.starts_with('+') && last_digits >= TELEPHONE_DIGITS) {
        return None;
    }
    if is_plain && !fraction.starts_with(',') && !cell.starts_with('−') {
        return Number::parse_spelled(cell);
    }
    let sign = if cell.starts_with(['-', '−']) { "-" } else { "" };
    Number::parse_spelled(
        &[sign, &whole.replace(is_group, ""), &fraction.replace(',', "."), exponent].concat(),
    )
}

/// A cell such as `2e3`, which is a code too unless its column shows otherwise.
pub(super) fn parse_bare_exponent(cell: &str) -> Option<Number> {
    let (whole, exponent) = cell.strip_prefix('-').unwrap_or(cell).split_once(['e', 'E'])?;
    let is_well_formed = is_digits(whole) && !whole.starts_with('0') && is_digits(exponent);
    is_well_formed.then(|| Number::parse_spelled(cell))?
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Thousands, or the Indian grouping `12,34,567`.
fn is_grouped(whole: &str, is_group: impl Fn(char) -> bool + Copy) -> bool {
    let Some((first, rest)) = whole.split_once(is_group) else { return false };
    let (middle, last) = rest.rsplit_once(is_group).unwrap_or(("000", rest));
    let all_have = |length| middle.split(is_group).all(|group| group.len() == length);
    whole.split(is_group).all(is_digits)
        && first.len() <= 3
        && last.len() == 3
        && (all_have(3) || (all_have(2) && whole.contains(',')))
}
