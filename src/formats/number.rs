//! Parses numbers. One that is whole stays an exact integer, however it is spelled.

use super::{memory, shown};
use crate::numbers::{Numbers, UNBOUNDED};
use crate::{Result, refuse};

/// Never NaN or infinite: `inf` is `Int(UNBOUNDED)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ParsedNumber {
    Int(i64),
    Float(f64),
}

impl ParsedNumber {
    pub(super) const UNBOUNDED: Self = Self::Int(UNBOUNDED);

    #[inline]
    pub(super) fn parse(text: &[u8]) -> Result<Self> {
        let small = match text {
            [b'-', digits @ ..] => short_digits(digits).map(|value| -value),
            digits => short_digits(digits),
        };
        small.map_or_else(|| Self::parse_any(text), |value| Ok(Self::Int(value)))
    }

    fn parse_any(bytes: &[u8]) -> Result<Self> {
        let text = str::from_utf8(bytes).unwrap_or_default();
        let Ok(value) = text.parse::<f64>() else { return Self::parse_respelled(text) };
        if value.is_finite() && value != value as i64 as f64 && value.abs() < 1e18 {
            return Ok(Self::Float(value));
        }
        let unsigned = text.trim_start_matches(['+', '-']);
        if unsigned.starts_with(char::is_alphabetic) {
            return if value > 0.0 { Ok(Self::UNBOUNDED) } else { refuse!("{} is not a usable number", shown(bytes)) };
        }
        if let Some(whole) = exact_integer(unsigned, text.starts_with('-')) {
            return Ok(Self::Int(whole));
        }
        if unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
            refuse!(
                "{} does not fit a 64-bit integer; write inf for no bound, or an exponent for a float",
                shown(bytes)
            );
        }
        if value == 0.0 || value.is_infinite() {
            refuse!("{} is beyond the range of a 64-bit float", shown(bytes));
        }
        Ok(Self::Float(value))
    }

    /// Takes the typographic minus and infinity, and Fortran's `1.5D+03`.
    fn parse_respelled(text: &str) -> Result<Self> {
        let plain = text.replace('−', "-").replace('∞', "inf").replace("D+", "e+").replace("D-", "e-");
        if plain.parse::<f64>().is_err() {
            refuse!("{} is not a number", shown(text.as_bytes()));
        }
        Self::parse_any(plain.as_bytes())
    }

    #[inline]
    pub(super) fn float(self) -> f64 {
        match self {
            Self::UNBOUNDED => f64::INFINITY,
            Self::Int(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    pub(super) fn exceeds(self, other: Self) -> bool {
        match (self, other) {
            (Self::Int(first), Self::Int(second)) => first > second,
            _ => self.float() > other.float(),
        }
    }

    pub(super) fn negated(self) -> Result<Self> {
        match self {
            Self::Int(value) if value.unsigned_abs() >= UNBOUNDED as u64 => refuse!("{} has no opposite", self.float()),
            Self::Int(value) => Ok(Self::Int(-value)),
            Self::Float(value) => Ok(Self::Float(-value)),
        }
    }

    /// Integers turn into floats when the first fraction joins them.
    #[inline(always)]
    pub(super) fn append_to(self, column: &mut Numbers) -> Result<()> {
        match (&mut *column, self) {
            (Numbers::Ints(values), Self::Int(value)) => memory::push(values, value),
            (Numbers::Floats(values), _) => memory::push(values, self.float()),
            (Numbers::Ints(values), Self::Float(value)) => {
                let mut floats = memory::collect(values.iter().map(|&value| Self::Int(value).float()))?;
                memory::push(&mut floats, value)?;
                *column = Numbers::Floats(floats);
                Ok(())
            }
        }
    }
}

/// The value of up to 18 digits, which cannot overflow.
#[inline]
pub(super) fn short_digits(text: &[u8]) -> Option<i64> {
    if !(1..=18).contains(&text.len()) {
        return None;
    }
    text.iter().try_fold(0, |value, byte| byte.is_ascii_digit().then(|| value * 10 + i64::from(byte - b'0')))
}

/// The value of a well-formed decimal, if it is whole and fits. A float would round it past 2^53.
fn exact_integer(unsigned: &str, negative: bool) -> Option<i64> {
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let point = mantissa.find('.').unwrap_or(mantissa.len());
    let significant = mantissa.trim_end_matches(['0', '.']);
    let mut digits = significant.bytes().filter(u8::is_ascii_digit);
    let value = digits.try_fold(0_i128, |value, digit| value.checked_mul(10)?.checked_add((digit - b'0').into()))?;
    if value == 0 {
        return Some(0);
    }
    let places = point as i64 - significant.len() as i64 + i64::from(significant.len() > point);
    let power = u32::try_from(places + i64::from(exponent.parse::<i32>().ok()?)).ok()?;
    let value = value.checked_mul(10_i128.checked_pow(power)?)?;
    i64::try_from(if negative { -value } else { value }).ok()
}

/// Whether a cell is spelled as a number, with either decimal mark. It may still be out of range.
pub(super) fn is_number(text: &[u8]) -> bool {
    let pointed = String::from_utf8_lossy(text).replacen(',', ".", 1);
    !text.ends_with(b",") && (pointed.parse::<f64>().is_ok() || ParsedNumber::parse(pointed.as_bytes()).is_ok())
}

/// Whether a number is zero. It may be out of range, or NaN.
pub(super) fn is_zero(text: &[u8]) -> Result<bool> {
    match ParsedNumber::parse(text) {
        Err(_) if is_number(text) => Ok(false),
        parsed => Ok(parsed? == ParsedNumber::Int(0)),
    }
}

/// A size from a header, which is at most `limit`.
pub(super) fn count(text: &[u8], what: &str, limit: usize) -> Result<usize> {
    match ParsedNumber::parse(text) {
        Ok(ParsedNumber::Int(value)) if (0..=limit as i64).contains(&value) => Ok(value as usize),
        _ => refuse!(
            "the number of {what} is {}, but must be a whole number from 0 to the limit of {limit}",
            shown(text)
        ),
    }
}

/// The index of a vertex, row or column that the file numbers from 1 to `count`.
#[inline]
pub(super) fn index(text: &[u8], what: &str, count: usize) -> Result<u32> {
    match ParsedNumber::parse(text) {
        Ok(ParsedNumber::Int(value)) if (1..=count as i64).contains(&value) => Ok(value as u32 - 1),
        _ => refuse!("the {what} is {}, but must be a whole number from 1 to the declared {count}", shown(text)),
    }
}
