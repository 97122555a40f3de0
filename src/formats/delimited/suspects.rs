//! Labels and rows that parse, but may be a comment, a missing value, a size or a misspelling.
//! These are judged once the whole file has been read.

use super::labels::LabelCoder;
use super::layout::EdgeListLayout;
use super::names::is_gap;
use crate::base::control::Control;
use crate::formats::arcs::ArcCollector;
use crate::formats::lines::is_spreadsheet_error;
use crate::formats::number::short_digits;
use crate::formats::{FileLabels, shown};
use crate::labels::{Likeness, first_lookalikes};
use crate::{Remark, Result, refuse};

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

/// Names the first two labels that look alike.
pub(super) fn lookalike_warning(labels: &FileLabels, control: &Control) -> Result<Option<Remark>> {
    let FileLabels::Text(labels) = labels else { return Ok(None) };
    let found =
        first_lookalikes(labels.len(), |index| Ok(Some(&labels[index])), Likeness::InFile, false, || control.check())?;
    Ok(found.map(|(earlier, later)| {
        let [earlier, later] = [earlier, later].map(|index| shown(labels[index].as_bytes()));
        let slips = "case, width, spaces, zeros or a final period";
        format!("the labels {earlier} and {later} differ only in {slips}, but are read as two vertices").into()
    }))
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
            "line {line}: this may be the graph's size or an arc"; "start it with #, or give the tail with {columns}"
        );
    }
    Ok(())
}
