//! Reads numbers with a decimal point or a decimal comma, and refuses a file in which either could group thousands.

use crate::formats::number::{ParsedNumber, short_digits};
use crate::formats::shown;
use crate::{Result, refuse};

/// The file's decimal mark, and the first number that has it.
struct DecimalMark {
    byte: u8,
    line: u64,
    example: String,
    /// Whether every such number so far looks like `12,345`.
    could_group: bool,
}

pub(super) struct DecimalParser {
    /// The mark that usually goes with the file's separator. It is trusted even where it could group thousands.
    customary: u8,
    mark: Option<DecimalMark>,
    pointed: Vec<u8>,
}

impl DecimalParser {
    pub(super) fn new(semicolons: bool) -> Self {
        Self { customary: if semicolons { b',' } else { b'.' }, mark: None, pointed: Vec::new() }
    }

    #[inline]
    pub(super) fn parse(&mut self, text: &[u8], line: u64) -> Result<ParsedNumber> {
        if let Some(value) = short_digits(text) {
            return Ok(ParsedNumber::Int(value));
        }
        if text.is_empty() {
            refuse!("a number is missing");
        }
        let Some(at) = text.iter().position(|byte| matches!(byte, b'.' | b',')) else {
            return ParsedNumber::parse(text);
        };
        let value = if text[at] == b'.' { ParsedNumber::parse(text)? } else { self.parse_with_comma(text, at)? };
        let mark = self.mark.get_or_insert_with(|| DecimalMark {
            byte: text[at],
            line,
            example: shown(text),
            could_group: true,
        });
        if mark.byte != text[at] {
            refuse!("{} and {} on line {} have different decimal marks", shown(text), mark.example, mark.line);
        }
        mark.could_group = mark.could_group && could_group(&text[..at], &text[at + 1..]);
        Ok(value)
    }

    fn parse_with_comma(&mut self, text: &[u8], at: usize) -> Result<ParsedNumber> {
        text.clone_into(&mut self.pointed);
        self.pointed[at] = b'.';
        ParsedNumber::parse(&self.pointed).or_else(|_| ParsedNumber::parse(text))
    }

    /// The decimal mark, once it is certain that it does not group thousands.
    pub(super) fn settled_mark(&self) -> Option<u8> {
        self.mark.as_ref().filter(|mark| mark.byte == self.customary || !mark.could_group).map(|mark| mark.byte)
    }

    pub(super) fn require_unambiguous(&self) -> Result<()> {
        match &self.mark {
            Some(DecimalMark { byte, line, example, could_group: true }) if *byte != self.customary => refuse!(
                "line {line}: {example} could be a fraction or thousands; write it without grouping, \
                 or with {:?} as the decimal mark",
                char::from(self.customary)
            ),
            _ => Ok(()),
        }
    }
}

fn could_group(before: &[u8], after: &[u8]) -> bool {
    let digits = before.iter().filter(|byte| byte.is_ascii_digit());
    (1..=3).contains(&digits.clone().count())
        && digits.take(1).ne(b"0")
        && after.len() == 3
        && short_digits(after).is_some()
}
