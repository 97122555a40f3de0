//! Turns labels into indices. While rows are read, each label gets a 32-bit code, and only text is hashed.
//! Codes become indices at the end, when it is known whether all labels are integers, and how dense.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::Result;
use crate::base::control::Control;
use crate::formats::number::{ParsedNumber, short_digits};
use crate::formats::{FileLabels, memory};
use crate::labels::{Numbering, TextNumbering, rank_integers};

/// A code below this is the label itself. From here on, codes are places in `LabelCoder::large`.
const LARGE: u32 = 1 << 30;
/// Codes from here on are interned labels.
const INTERNED: u32 = 3 << 30;
const UNSEEN: u32 = u32::MAX;
const NO_BREAK_SPACE: char = '\u{A0}';

#[derive(Default)]
pub(in crate::formats) struct LabelCoder {
    /// One more than the largest small integer.
    small_bound: u32,
    /// Every occurrence of a large integer.
    large: Vec<i64>,
    interned: TextNumbering,
}

/// The value of a label that is plain digits, with no leading zero.
#[inline]
pub(super) fn plain_integer(label: &[u8]) -> Option<i64> {
    short_digits(label).filter(|_| label[0] != b'0' || label.len() == 1)
}

/// A label with its accents composed and no-break spaces made plain, so that spellings that look alike are equal.
pub(super) fn respelled(label: &str) -> Cow<'_, str> {
    if label.contains(NO_BREAK_SPACE) || !is_nfc(label) {
        return label.replace(NO_BREAK_SPACE, " ").nfc().collect::<String>().into();
    }
    label.into()
}

impl LabelCoder {
    pub(super) fn code(&mut self, label: &[u8]) -> Result<u32> {
        match plain_integer(label) {
            Some(value) => self.integer_code(value),
            None => self.interned_code(label),
        }
    }

    /// The code of an integer that is not negative.
    #[inline]
    pub(in crate::formats) fn integer_code(&mut self, value: i64) -> Result<u32> {
        if value < LARGE.into() {
            self.small_bound = self.small_bound.max(value as u32 + 1);
            return Ok(value as u32);
        }
        memory::push(&mut self.large, value)?;
        Ok(LARGE + self.large.len() as u32 - 1)
    }

    /// The code of any other label. Spellings that look the same on a screen get the same one.
    #[inline]
    pub(super) fn interned_code(&mut self, label: &[u8]) -> Result<u32> {
        if label.is_ascii() {
            return Ok(INTERNED + self.interned.number(label)?);
        }
        let text = String::from_utf8_lossy(label);
        let narrow = |letter: char| ('０'..='９').contains(&letter).then(|| (letter as u32 - '０' as u32) as u8 + b'0');
        if let Some(value) =
            text.chars().map(narrow).collect::<Option<Vec<_>>>().and_then(|digits| plain_integer(&digits))
        {
            return self.integer_code(value);
        }
        Ok(INTERNED + self.interned.number(respelled(&text).as_bytes())?)
    }

    /// The labels that are not integers.
    pub(super) fn words(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.interned.texts.count())
            .map(|index| self.interned.texts.get(index))
            .filter(|label| integer(label).is_none())
    }

    pub(super) fn has_integers(&self) -> bool {
        self.small_bound > 0 || !self.large.is_empty() || self.words().count() < self.interned.texts.count()
    }

    /// Replaces the codes in `ends`, which are equally long, by indices. Returns their number and labels.
    /// Integers are numbered in ascending order, and text in order of appearance.
    pub(in crate::formats) fn number(
        self,
        ends: &mut [&mut Vec<u32>],
        control: &Control,
    ) -> Result<(usize, FileLabels)> {
        let dense = self.small_bound as usize <= 4 * ends[0].len() + 1024 && self.large.is_empty();
        if dense && self.interned.texts.count() == 0 {
            let labels = rank_small(self.small_bound, ends, control)?;
            return Ok((labels.len(), FileLabels::Ints(labels)));
        }
        let mut integers = self.compact(ends, control)?;
        let (plain, texts, mut pulse) = (integers.len(), self.interned.texts.count(), control.pulse());
        for entry in
            (0..texts as u32).map_while(|index| Some((integer(self.interned.texts.get(index as usize))?, index)))
        {
            pulse.add(1)?;
            memory::push(&mut integers, entry)?;
        }
        if integers.len() == plain + texts {
            // Two spellings of one value become one vertex.
            let (labels, rank) = rank_integers(integers, control)?;
            renumber(ends, &rank, control)?;
            return Ok((labels.len(), FileLabels::Ints(labels)));
        }
        let labels = self.rank_texts(&integers[..plain], ends, control)?;
        Ok((labels.len(), FileLabels::Text(labels)))
    }

    /// Numbers the interned labels first, and the plain integers after them. Returns those with their numbers.
    fn compact(&self, ends: &mut [&mut Vec<u32>], control: &Control) -> Result<Vec<(i64, u32)>> {
        let (mut integers, mut numbers) = (Numbering::<i64>::default(), Vec::new());
        let texts = self.interned.texts.count() as u32;
        for block in ends.iter_mut().flat_map(|side| side.chunks_mut(1 << 12)) {
            control.check()?;
            let values = block.iter().filter(|&&code| code < INTERNED).map(|&code| match code.checked_sub(LARGE) {
                Some(place) => self.large[place as usize],
                None => code.into(),
            });
            integers.extend(values.map(Result::Ok), |number| numbers.push(texts + number))?;
            let mut numbers = numbers.drain(..);
            for code in block {
                *code = code.checked_sub(INTERNED).unwrap_or_else(|| numbers.next().expect("one for each"));
            }
        }
        memory::collect(integers.into_labels().enumerate().map(|(number, value)| (value, texts + number as u32)))
    }

    fn rank_texts(
        &self,
        integers: &[(i64, u32)],
        ends: &mut [&mut Vec<u32>],
        control: &Control,
    ) -> Result<Vec<String>> {
        let texts = self.interned.texts.count();
        let mut values = memory::filled(0, integers.len())?;
        integers.iter().for_each(|&(value, index)| values[index as usize - texts] = value);
        let (mut rank, mut labels) = (memory::filled(UNSEEN, texts + values.len())?, Vec::new());
        let mut pulse = control.pulse();
        for arc in 0..ends[0].len() {
            pulse.add(1)?;
            for end in ends.iter_mut().map(|side| &mut side[arc]) {
                let index = *end as usize;
                if rank[index] == UNSEEN {
                    rank[index] = labels.len() as u32;
                    let text = match index.checked_sub(texts) {
                        Some(place) => values[place].to_string().into(),
                        None => String::from_utf8_lossy(self.interned.texts.get(*end as usize)),
                    };
                    memory::push(&mut labels, memory::string(&text)?)?;
                }
                *end = rank[index];
            }
        }
        Ok(labels)
    }
}

/// The integer that a label such as `-7` or `3.0` spells. One such as `007`, `+44` or `1e3` is a name.
pub(super) fn integer(label: &[u8]) -> Option<i64> {
    let digits = label.strip_prefix(b"-").unwrap_or(label);
    let hexadecimal = digits.iter().all(u8::is_ascii_hexdigit) && !digits.iter().all(u8::is_ascii_digit);
    match (digits, ParsedNumber::parse(label)) {
        ([b'0', b'0'..=b'9', ..], _) => None,
        ([b'0'..=b'9', ..], Ok(ParsedNumber::Int(value))) if !hexadecimal => Some(value),
        _ => None,
    }
}

fn rank_small(bound: u32, ends: &mut [&mut Vec<u32>], control: &Control) -> Result<Vec<i64>> {
    let (mut rank, mut labels, mut pulse) = (memory::filled(UNSEEN, bound as usize)?, Vec::new(), control.pulse());
    for &code in ends.iter().flat_map(|side| side.iter()) {
        pulse.add(1)?;
        rank[code as usize] = 0;
    }
    for (label, rank) in (0..).zip(&mut rank).filter(|(_, rank)| **rank != UNSEEN) {
        pulse.add(1)?;
        *rank = labels.len() as u32;
        memory::push(&mut labels, label)?;
    }
    if labels.len() < rank.len() {
        renumber(ends, &rank, control)?;
    }
    Ok(labels)
}

fn renumber(ends: &mut [&mut Vec<u32>], rank: &[u32], control: &Control) -> Result<()> {
    for block in ends.iter_mut().flat_map(|side| side.chunks_mut(1 << 16)) {
        control.check()?;
        block.iter_mut().for_each(|end| *end = rank[*end as usize]);
    }
    Ok(())
}
