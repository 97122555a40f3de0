//! A short cut for the usual row, which has integer labels, plain numbers and no quotes.
//!
//! It parses straight from the buffer, eight digits at a time (Lemire, "Number parsing at a gigabyte per
//! second", 2021). It reports no errors: a row with anything else in it is left to the general reader.

use std::ops::Range;

use super::direction::DirectionColumn;
use super::roles::EdgeColumns;
use crate::formats::cells::CellSeparator;
use crate::formats::number::ParsedNumber;

const POWERS_OF_TEN: [u64; 19] = {
    let (mut powers, mut exponent) = ([1; 19], 1);
    while exponent < powers.len() {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};
/// A mantissa of this many digits fits 64 bits.
const MANTISSA_DIGITS: usize = 19;

#[derive(Clone, Copy)]
enum ScannedColumn {
    /// The tail is end 0 and the head end 1.
    Label(usize),
    /// With its place among a row's amounts.
    Amount(usize),
    /// A cell that must be the scanner's `direction`, to the letter.
    Direction,
    Extra,
}

/// Aligned so that threads with a scanner each share no cache line.
#[derive(Clone)]
#[repr(align(128))]
pub(super) struct RowScanner {
    separator: CellSeparator,
    cells: Vec<ScannedColumn>,
    direction: Vec<u8>,
    amounts_a_row: usize,
    /// The bytes of the rows last scanned.
    pub scanned: Range<usize>,
    ends: Vec<[i64; 2]>,
    amounts: Vec<ParsedNumber>,
}

impl RowScanner {
    pub(super) fn new(
        separator: CellSeparator,
        width: usize,
        roles: &EdgeColumns,
        direction: Option<&DirectionColumn>,
    ) -> Self {
        let mut cells = vec![ScannedColumn::Extra; width];
        if let Some(direction) = direction {
            cells[direction.column] = ScannedColumn::Direction;
        }
        roles.amounts.iter().enumerate().for_each(|(place, &(_, column))| cells[column] = ScannedColumn::Amount(place));
        (cells[roles.tail], cells[roles.head]) = (ScannedColumn::Label(0), ScannedColumn::Label(1));
        // If a column has two roles, all rows are left to the general reader.
        if cells.iter().filter(|cell| !matches!(cell, ScannedColumn::Extra)).count()
            < 2 + roles.amounts.len() + usize::from(direction.is_some())
        {
            cells.clear();
        }
        let (ends, amounts) = Default::default();
        let direction = direction.map_or(Vec::new(), |direction| direction.spelling.clone().into());
        Self { separator, cells, direction, amounts_a_row: roles.amounts.len(), scanned: 0..0, ends, amounts }
    }

    /// The ends and amounts of the rows last scanned.
    pub(super) fn rows(&self) -> impl Iterator<Item = (&[i64; 2], &[ParsedNumber])> {
        let each = self.amounts_a_row;
        self.ends.iter().enumerate().map(move |(row, ends)| (ends, &self.amounts[row * each..][..each]))
    }

    /// Scans the rows that start within `starts`, up to the first unusual one. Fractions need their `mark` known.
    pub(super) fn scan_rows(&mut self, bytes: &[u8], starts: Range<usize>, mark: Option<u8>) {
        self.ends.clear();
        let mut at = starts.start;
        while at < starts.end
            && !self.cells.is_empty()
            && let Some(next) = self.scan(bytes, at, mark)
        {
            at = next;
        }
        self.scanned = starts.start..at;
    }

    /// Scans the row that starts at `at`, and returns where the next starts.
    #[inline]
    fn scan(&mut self, bytes: &[u8], mut at: usize, mark: Option<u8>) -> Option<usize> {
        let (separator, first, mut ends) = (self.separator, self.ends.len() * self.amounts_a_row, [0; 2]);
        if self.amounts.len() < first + self.amounts_a_row {
            self.amounts.resize(2 * first + self.amounts_a_row, ParsedNumber::Int(0));
        }
        for (column, &cell) in self.cells.iter().enumerate() {
            if column > 0 {
                at = pass_separator(bytes, at, separator)?;
            }
            match cell {
                ScannedColumn::Label(end) => {
                    let (label, length) = digits(bytes, at).filter(|&(_, length)| bytes[at] != b'0' || length == 1)?;
                    (ends[0], ends[1]) = if end == 0 { (label as i64, ends[1]) } else { (ends[0], label as i64) };
                    at += length;
                }
                ScannedColumn::Amount(place) => (self.amounts[first + place], at) = amount(bytes, at, mark)?,
                ScannedColumn::Direction => {
                    at += bytes[at..].starts_with(&self.direction).then_some(self.direction.len())?
                }
                ScannedColumn::Extra => at = pass_extra(bytes, at, separator)?,
            }
        }
        let next = match bytes[at..] {
            [b'\n', ..] => at + 1,
            [b'\r', b'\n', ..] => at + 2,
            _ => return None,
        };
        self.ends.push(ends);
        Some(next)
    }
}

#[inline]
fn pass_separator(bytes: &[u8], mut at: usize, separator: CellSeparator) -> Option<usize> {
    match (separator, *bytes.get(at)?) {
        (CellSeparator::Blanks, b' ' | b'\t') => at += 1,
        (CellSeparator::Byte(wanted), byte) if byte == wanted => at += 1,
        _ => return None,
    }
    while *bytes.get(at)? == b' ' {
        at += 1;
    }
    Some(at)
}

#[inline]
fn pass_extra(bytes: &[u8], at: usize, separator: CellSeparator) -> Option<usize> {
    let inside = |byte: u8| match separator {
        CellSeparator::Blanks => byte.is_ascii_graphic(),
        CellSeparator::Byte(separator) => (b' '..=b'~').contains(&byte) && byte != separator && byte != b'#',
    };
    let length = bytes[at..].iter().position(|&byte| !inside(byte))?;
    let plain = if length == 0 { separator != CellSeparator::Blanks } else { bytes[at].is_ascii_alphanumeric() };
    plain.then_some(at + length)
}

#[inline]
fn amount(bytes: &[u8], start: usize, mark: Option<u8>) -> Option<(ParsedNumber, usize)> {
    let (sign, at) = if *bytes.get(start)? == b'-' { (-1, start + 1) } else { (1, start) };
    let (whole, whole_length) = digits(bytes, at)?;
    let at = at + whole_length;
    if Some(bytes[at]) != mark {
        return Some((ParsedNumber::Int(sign * whole as i64), at));
    }
    match digits(bytes, at + 1) {
        Some((fraction, places)) if whole_length + places <= MANTISSA_DIGITS && bytes[at + 1 + places] != b'e' => {
            let scale = POWERS_OF_TEN[places];
            let value = match fraction {
                0 => ParsedNumber::Int(sign * whole as i64),
                _ => ParsedNumber::Float(sign as f64 * nearest_quotient(whole * scale + fraction, scale)),
            };
            Some((value, at + 1 + places))
        }
        scanned => {
            let end = at + 1 + scanned.map_or(0, |(_, places)| places);
            let end = end + bytes[end..].iter().position(|byte| !matches!(byte, b'0'..=b'9' | b'e' | b'+' | b'-'))?;
            Some((ParsedNumber::parse(&bytes[start..end]).ok()?, end))
        }
    }
}

/// The float nearest to `mantissa / scale`, for a power of ten that is an exact float.
#[inline]
fn nearest_quotient(mantissa: u64, scale: u64) -> f64 {
    if mantissa < 1 << f64::MANTISSA_DIGITS {
        return mantissa as f64 / scale as f64;
    }
    // The quotient gets 62 bits or more. Its last marks any remainder, so the one rounding is right.
    let shift = 62 + scale.ilog2() - mantissa.ilog2();
    let dividend = u128::from(mantissa) << shift;
    let quotient = (dividend / u128::from(scale)) as u64;
    let inexact = u128::from(quotient) * u128::from(scale) != dividend;
    (quotient | u64::from(inexact)) as f64 * f64::from_bits(u64::from(1023 - shift) << 52)
}

/// The value and length of a run of 1 to 18 digits. A byte is sure to follow it.
#[inline(always)]
fn digits(bytes: &[u8], at: usize) -> Option<(u64, usize)> {
    let (mut value, mut length) = eight_digits(bytes, at)?;
    let mut last = length;
    while last == 8 {
        let more;
        (more, last) = eight_digits(bytes, at + length)?;
        length += last;
        if length >= POWERS_OF_TEN.len() {
            return None;
        }
        value = value * POWERS_OF_TEN[last] + more;
    }
    (length > 0).then_some((value, length))
}

/// The value and number of the digits that the next eight bytes start with, found without a branch on each.
#[inline(always)]
fn eight_digits(bytes: &[u8], at: usize) -> Option<(u64, usize)> {
    const EACH_BYTE: u64 = u64::MAX / 0xFF;
    let word = u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?) ^ (EACH_BYTE * u64::from(b'0'));
    // A carry can only leave a byte that is no digit, and so lands past the run.
    let above_nine = (word | word.wrapping_add(EACH_BYTE * 0x76)) & (EACH_BYTE * 0x80);
    let length = above_nine.trailing_zeros() / 8;
    let ones = word.unbounded_shl(64 - 8 * length);
    let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, length as usize))
}
