//! Splits a line into cells. Quoting follows RFC 4180, but padding around a cell is dropped, runs of
//! blanks can be the separator, and a stray quote is an error; the `csv` crate does none of these.

use std::borrow::Cow;
use std::ops::Range;

use super::{MAX_CELLS, number, shown};
use crate::{Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CellSeparator {
    /// Any run of spaces and tabs.
    Blanks,
    Byte(u8),
}

/// Where the cells of the last line split are, without their padding and quotes.
#[derive(Default)]
pub(super) struct LineCells {
    spans: Vec<CellSpan>,
}

struct CellSpan {
    range: Range<usize>,
    quoted: bool,
}

impl LineCells {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    /// The number of cells up to the last one that is not empty.
    #[inline]
    pub(super) fn filled(&self) -> usize {
        self.spans.iter().rposition(|span| !span.range.is_empty()).map_or(0, |last| last + 1)
    }

    #[inline]
    pub(super) fn is_quoted(&self, index: usize) -> bool {
        self.spans[index].quoted
    }

    /// The cell, with any doubled quotes left as they are.
    #[inline]
    pub(super) fn raw<'a>(&self, line: &'a [u8], index: usize) -> &'a [u8] {
        &line[self.spans[index].range.clone()]
    }

    #[inline]
    pub(super) fn text<'a>(&self, line: &'a [u8], index: usize) -> Cow<'a, [u8]> {
        let raw = self.raw(line, index);
        if self.is_quoted(index) && raw.contains(&b'"') {
            return Cow::Owned(String::from_utf8_lossy(raw).replace("\"\"", "\"").into_bytes());
        }
        Cow::Borrowed(raw)
    }

    /// Splits a line of a format that has no quoted line breaks.
    #[inline]
    pub(super) fn split_words(&mut self, line: &[u8]) -> Result<()> {
        if !self.split(line, CellSeparator::Blanks)? {
            refuse!("a quote is never closed");
        }
        Ok(())
    }

    /// Returns false if the line ends inside quotes.
    #[inline]
    pub(super) fn split(&mut self, line: &[u8], separator: CellSeparator) -> Result<bool> {
        self.spans.clear();
        let is_padding = |byte: u8| is_blank(byte) && separator != CellSeparator::Byte(byte);
        let mut at = 0;
        loop {
            at = skip(line, at, is_padding);
            if separator == CellSeparator::Blanks && (at == line.len() || line[at] == b'#' && self.len() >= 2) {
                return Ok(true);
            }
            let (start, quoted) = (at, line.get(at) == Some(&b'"'));
            let range = if quoted {
                let Some(close) = closing_quote(line, start + 1) else { return Ok(false) };
                at = skip(line, close + 1, is_padding);
                let separated = match separator {
                    CellSeparator::Blanks => at > close + 1,
                    CellSeparator::Byte(byte) => line.get(at) == Some(&byte),
                };
                if !separated && at < line.len() {
                    refuse!("text follows the closing quote in {}", shown(&line[start..]));
                }
                start + 1..close
            } else {
                at = match separator {
                    CellSeparator::Blanks => skip(line, at, |byte| !is_blank(byte)),
                    CellSeparator::Byte(separator) => skip(line, at, |byte| byte != separator && byte != b'#'),
                };
                let mut end = at;
                if let (CellSeparator::Byte(separator), Some(b'#')) = (separator, line.get(at)) {
                    let comment = starts_comment(&line[start..at], &line[at + 1..]);
                    at = if comment { line.len() } else { skip(line, at, |byte| byte != separator) };
                    end = if comment { end } else { at };
                }
                start..end
            };
            if self.len() == MAX_CELLS {
                refuse!("there are more cells than the limit of {MAX_CELLS}");
            }
            self.spans.push(CellSpan { range: trim(line, range), quoted });
            if at == line.len() {
                return Ok(true);
            }
            at += usize::from(separator != CellSeparator::Blanks);
        }
    }
}

#[inline]
fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

#[inline]
fn skip(line: &[u8], from: usize, skipped: impl Fn(u8) -> bool) -> usize {
    line[from..].iter().position(|&byte| !skipped(byte)).map_or(line.len(), |offset| from + offset)
}

fn closing_quote(line: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let quote = from + memchr::memchr(b'"', &line[from..])?;
        if line.get(quote + 1) != Some(&b'"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// A `#` may be part of a label, so among separated cells it starts a comment only as in `12 # note`.
fn starts_comment(before: &[u8], after: &[u8]) -> bool {
    before.last().is_some_and(|&byte| is_blank(byte))
        && after.first().is_none_or(|&byte| is_blank(byte))
        && number::is_number(before.trim_ascii())
}

/// Drops white space of any script, such as the no-break space that comes with pasted text.
#[inline]
fn trim(line: &[u8], range: Range<usize>) -> Range<usize> {
    let cell = &line[range.clone()];
    if cell.first().is_none_or(u8::is_ascii_graphic) && cell.last().is_none_or(u8::is_ascii_graphic) {
        return range;
    }
    let Ok(text) = str::from_utf8(cell) else { return range };
    let start = range.end - text.trim_start().len();
    start..start + text.trim().len()
}
