//! A cell's value, as its number format shows it.

use calamine::{DataRef, ExcelDateTime, Style};

use crate::value::{Number, Value};

/// The day after 9999-12-31, as Excel counts.
const END_OF_DAYS: f64 = 2_958_466.0;

/// What a number format says about the digits that were typed.
#[derive(Clone, Copy, Default)]
pub(super) struct CellFormat {
    /// The digits of a code such as a postcode, under the format `00000`.
    code_digits: usize,
    decimals: usize,
    has_time: bool,
}

impl CellFormat {
    pub(super) fn of(style: &Style) -> Self {
        let code = style.number_format.as_ref().map_or("", |format| &format.format_code);
        let code = code.split(';').next().unwrap_or_default();
        let is_code = (2..=20).contains(&code.len()) && code.bytes().all(|byte| byte == b'0');
        let is_scaled = code.contains('%') || code.contains("E+");
        let fraction = code.split_once("0.").filter(|_| !is_scaled).map_or("", |(_, rest)| rest);
        Self {
            code_digits: if is_code { code.len() } else { 0 },
            decimals: fraction.bytes().take_while(|byte| *byte == b'0').take(15).count(),
            has_time: code.contains(':'),
        }
    }

    pub(super) fn value(self, cell: &DataRef<'_>) -> Option<Value> {
        let text = |text: &str| (!text.trim().is_empty()).then(|| text.into());
        match cell {
            DataRef::Empty => None,
            DataRef::Bool(boolean) => Some((*boolean).into()),
            DataRef::Int(integer) => Some((*integer).into()),
            DataRef::Float(float) => Some(self.number(*float)),
            DataRef::DateTime(date) => Some(self.date(date)),
            DataRef::SharedString(shared) => text(shared),
            DataRef::String(own) | DataRef::DateTimeIso(own) | DataRef::DurationIso(own) => {
                text(own)
            }
            DataRef::Error(error) => text(&error.to_string()),
        }
    }

    /// Excel works with 15 digits, and a formula's result has noise behind them.
    fn number(self, float: f64) -> Value {
        let float = if float.fract() == 0.0 {
            float
        } else {
            format!("{float:.14e}").parse().unwrap_or(float)
        };
        if !(1e-7..1e18).contains(&float.abs()) && float != 0.0 {
            return float.into();
        }
        let (shortest, padded) = (float.to_string(), format!("{float:.0$}", self.decimals));
        if float >= 0.0 && float.fract() == 0.0 && self.code_digits > 0 {
            return format!("{shortest:0>0$}", self.code_digits).into();
        }
        // A format may add zeros, but hides no digit.
        let text = if padded.trim_end_matches(['0', '.']) == shortest.trim_end_matches(['0', '.']) {
            padded
        } else {
            shortest
        };
        Number::parse_spelled(&text).map_or(Value::NULL, Value::from)
    }

    /// ISO text, or `HH:mm:ss` for a time of day or a duration.
    fn date(self, date: &ExcelDateTime) -> Value {
        let days = date.as_f64();
        if !(0.0..END_OF_DAYS).contains(&days) {
            return days.into();
        }
        if date.is_duration() || days < 1.0 {
            let seconds = (days * 86_400.0).round() as u64;
            return format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
                .into();
        }
        let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
        let mut text = format!("{year:04}-{month:02}-{day:02}");
        if self.has_time || days.fract() != 0.0 {
            text.push_str(&format!("T{hour:02}:{minute:02}:{second:02}"));
        }
        if milli > 0 {
            text.push_str(&format!(".{milli:03}"));
        }
        text.into()
    }
}
