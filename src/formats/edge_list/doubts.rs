//! Rows that parse, but may not mean what they say. Only the whole file can tell.

use super::layout::Layout;
use super::vertices::Vertices;
use crate::formats::arcs::Arcs;
use crate::formats::lines::is_spreadsheet_error;
use crate::formats::number::short_digits;
use crate::formats::shown;
use crate::{Result, refuse};

const GAPS: [&str; 8] = ["na", "n/a", "nan", "null", "none", "inf", "-", "?"];

#[derive(Default)]
pub struct Doubts {
    /// The first line with a label that starts like a comment.
    comment_like: Option<u64>,
    /// The first label that could stand for a missing value, and its line.
    gap: Option<(String, u64)>,
}

impl Doubts {
    /// Quotes vouch for a label, so only those without them come here.
    #[inline]
    pub fn note_label(&mut self, label: &[u8], line: u64) -> Result<()> {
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

    pub fn settle_comments(&self, tight_comment: Option<u64>) -> Result<()> {
        match tight_comment.zip(self.comment_like) {
            Some((comment, label)) => refuse!(
                "line {comment}: this may be a comment or a row, since a label on line {label} starts with # or %; \
                 quote such labels, and put a space after the mark of a comment"
            ),
            None => Ok(()),
        }
    }

    /// `NA` is a name among names, but a missing value among numbers.
    pub fn settle_gaps(&self, vertices: &Vertices) -> Result<()> {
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
fn is_gap(label: &[u8]) -> bool {
    label.len() <= 4 && GAPS.iter().any(|gap| label.eq_ignore_ascii_case(gap.as_bytes()))
}

/// Refuses a first row that gives the size of the rest: `VERTICES ARCS`, or `ROWS COLUMNS ENTRIES` as in a
/// Matrix Market file without its banner. The ends of `arcs` are still codes, which small integers equal.
pub fn settle_size_line(layout: &Layout, arcs: &Arcs) -> Result<()> {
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
