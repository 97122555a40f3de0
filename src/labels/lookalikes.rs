//! Labels that differ only in how they are written, and so were probably meant as one.

use super::{Numbering, PackedTexts};
use crate::Error;

/// What does not tell two labels apart, beside their case.
#[derive(Clone, Copy, PartialEq)]
pub enum Likeness {
    /// Spaces around and between words. A program's labels are spelt as their author meant.
    #[cfg_attr(not(feature = "python"), expect(dead_code))]
    InProgram,
    /// All spaces, a final period, the width of letters, and the zeros that pad a whole number such as `07` or `7.0`, which
    /// typists and spreadsheets add and drop.
    InFile,
}

impl Likeness {
    /// Writes the `spelling` that a label shares with those that look like it.
    pub fn simplify(self, label: &str, ignores_case: bool, spelling: &mut String) {
        spelling.clear();
        let digits = label.strip_suffix(".0").unwrap_or(label);
        if self == Self::InFile && !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()) {
            spelling.push_str(&digits[digits.len() - digits.trim_start_matches('0').len().max(1)..]);
        } else if label.bytes().all(|byte| byte.is_ascii_graphic()) {
            spelling.push_str(label);
        } else {
            for word in label.split_whitespace() {
                spelling.extend([if spelling.is_empty() || self == Self::InFile { "" } else { " " }, word]);
            }
        }
        if self == Self::InFile {
            if !spelling.is_ascii() {
                *spelling = spelling.chars().map(narrowed).collect();
            }
            if let [.., before, b'.'] = spelling.as_bytes()
                && *before != b'.'
            {
                spelling.pop();
            }
        }
        if ignores_case && spelling.is_ascii() {
            spelling.make_ascii_lowercase();
        } else if ignores_case {
            *spelling = spelling.to_lowercase();
        }
    }
}

/// The indices of the first two of `count` labels that look alike. `text` gives each label's text, if it has any. Unless
/// they `may_share_texts`, no two texts are equal as they stand. `poll` is called now and then, and may stop the search.
pub fn first_lookalikes<T: AsRef<str>, E: From<Error>>(
    count: usize,
    text: impl Fn(usize) -> Result<Option<T>, E>,
    likeness: Likeness,
    may_share_texts: bool,
    poll: impl Fn() -> Result<(), E>,
) -> Result<Option<(usize, usize)>, E> {
    let mut codes = 0;
    for ignores_case in [true, false] {
        let (mut spellings, mut spelling) = (PackedTexts::default(), String::new());
        let mut may_be_alike = may_share_texts;
        for index in 0..count {
            if index % (1 << 14) == 0 {
                poll()?;
            }
            match text(index)? {
                Some(text) => {
                    likeness.simplify(text.as_ref(), ignores_case, &mut spelling);
                    may_be_alike |= spelling != text.as_ref();
                    codes += usize::from(is_code(text.as_ref()));
                }
                // No simplified text starts with a space, so a label that has no text stays apart.
                None => spelling = format!(" {index}"),
            }
            spellings.push(spelling.as_bytes())?;
        }
        if !may_be_alike {
            break;
        }
        let (_, numbers) = Numbering::of(count, |index| Ok(spellings.get(index)), &poll)?;
        let found = numbers.iter().map(|&number| number as usize).zip(0..).find(|(number, index)| number != index);
        // Where many labels are generated keys, their case is deliberate.
        if !(ignores_case && found.is_some() && codes > 10 + count / 10) {
            return Ok(found);
        }
    }
    Ok(None)
}

/// The ASCII character for a fullwidth one.
fn narrowed(letter: char) -> char {
    match letter {
        '！'..='～' => char::from((letter as u32 - '！' as u32) as u8 + b'!'),
        _ => letter,
    }
}

/// Whether a capital follows a small letter.
fn is_code(label: &str) -> bool {
    label.as_bytes().windows(2).any(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase())
}
