//! Labels and rows that parse, but may be a comment, a missing value, a size or a misspelling.
//! These are judged once the whole file has been read.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::labels::LabelCoder;
use super::layout::EdgeListLayout;
use crate::base::control::Control;
use crate::formats::arcs::ArcCollector;
use crate::formats::lines::is_spreadsheet_error;
use crate::formats::number::short_digits;
use crate::formats::{FileLabels, shown};
use crate::{Error, Result, refuse};

const GAPS: [&str; 8] = ["na", "n/a", "nan", "null", "none", "inf", "-", "?"];

#[derive(Default)]
pub(super) struct SuspectLabels {
    /// The first line with a label that starts like a comment.
    comment_like: Option<u64>,
    /// The first label that could stand for a missing value, and its line.
    gap: Option<(String, u64)>,
}

impl SuspectLabels {
    /// Notes a label without quotes. One in quotes is taken as it stands.
    #[inline]
    pub(super) fn note_label(&mut self, label: &[u8], line: u64) -> Result<()> {
        if let [b'#' | b'%', ..] = label {
            if is_spreadsheet_error(label) {
                refuse!("{} is a spreadsheet's error, not a vertex", shown(label));
            }
            self.comment_like.get_or_insert(line);
        }
        if self.gap.is_none() && is_gap(label) {
            self.gap = Some((shown(label), line));
        }
        Ok(())
    }

    pub(super) fn settle_comments(&self, tight_comment: Option<u64>) -> Result<()> {
        match tight_comment.zip(self.comment_like) {
            Some((comment, label)) => refuse!(
                "line {comment}: this may be a comment or a row, since a label on line {label} starts with # or %; \
                 quote such labels, and put a space after the mark of a comment"
            ),
            None => Ok(()),
        }
    }

    /// Refuses a label such as `NA` if all the others are numbers. Among other words it is a name.
    pub(super) fn settle_gaps(&self, vertices: &LabelCoder) -> Result<()> {
        let Some((label, line)) = &self.gap else { return Ok(()) };
        let mut words = vertices.words().peekable();
        if words.peek().is_some() && words.all(is_gap) && vertices.has_integers() {
            refuse!(
                "line {line}: {label} among numbered vertices looks like a missing value; quote it if it is a vertex"
            );
        }
        Ok(())
    }
}

#[inline]
pub(super) fn is_gap(label: &[u8]) -> bool {
    label.len() <= 4 && GAPS.iter().any(|gap| label.eq_ignore_ascii_case(gap.as_bytes()))
}

/// A label's letters without case or spaces, and without the zeros that pad a whole number such as `07` or `7.0`.
pub(super) fn folded(label: &str) -> impl Iterator<Item = char> {
    let digits = label.strip_suffix(".0").unwrap_or(label);
    let label = if short_digits(digits.as_bytes()).is_some() { digits.trim_start_matches('0') } else { label };
    label.chars().filter(|letter| !letter.is_whitespace()).flat_map(char::to_lowercase)
}

/// Names the first two labels that are equal when [`folded`].
pub(super) fn lookalike_warning(labels: &FileLabels, control: &Control) -> Result<Option<String>> {
    let FileLabels::Text(labels) = labels else { return Ok(None) };
    let is_plain = |byte: u8| byte.is_ascii_graphic() && !byte.is_ascii_uppercase();
    if labels.iter().all(|label| label.bytes().all(is_plain) && !label.starts_with('0') && !label.ends_with(".0")) {
        return Ok(None);
    }
    let (mut seen, state) = (HashTable::<(u64, &String)>::new(), foldhash::quality::RandomState::default());
    seen.try_reserve(labels.len(), |entry| entry.0).map_err(|_| Error::OutOfMemory(16 * labels.len()))?;
    let (mut key, mut pulse) = (String::new(), control.pulse());
    for label in labels {
        pulse.add(1)?;
        key.clear();
        key.extend(folded(label));
        let hash = state.hash_one(&key);
        match seen.entry(hash, |entry| entry.0 == hash && folded(entry.1).eq(key.chars()), |entry| entry.0) {
            Entry::Vacant(place) => _ = place.insert((hash, label)),
            Entry::Occupied(earlier) => {
                let (earlier, label) = (shown(earlier.get().1.as_bytes()), shown(label.as_bytes()));
                return Ok(Some(format!(
                    "the labels {earlier} and {label} differ only in case, spaces or zeros, but are read as two vertices"
                )));
            }
        }
    }
    Ok(None)
}

/// Refuses a first row that gives the size of the rest: `VERTICES ARCS`, or `ROWS COLUMNS ENTRIES` as in a
/// Matrix Market file without its banner. The ends of `arcs` are still codes, which small integers equal.
pub(super) fn settle_size_line(layout: &EdgeListLayout, arcs: &ArcCollector) -> Result<()> {
    const FEWEST_ROWS: usize = 3;
    if layout.header.is_some() || arcs.len() <= FEWEST_ROWS {
        return Ok(());
    }
    let cell = |column| layout.cells(column).next().and_then(|cell| short_digits(cell.as_bytes()));
    let (rows, cols, count) = match (0..layout.width).map(cell).collect::<Vec<_>>()[..] {
        [Some(n), Some(m)] if m + 1 >= n => (n, n, m),
        [Some(rows), Some(cols), Some(entries)] => (rows, cols, entries),
        _ => return Ok(()),
    };
    let within = |ends: &[u32], bound| ends[1..].iter().all(|&end| i64::from(end) <= bound);
    if count == arcs.len() as i64 - 1 && within(&arcs.tails, rows) && within(&arcs.heads, cols) {
        let line = layout.line;
        refuse!(
            "line {line}: this may be the graph's size or an arc; start it with #, or give the tail with `columns`"
        );
    }
    Ok(())
}
