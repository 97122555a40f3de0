//! Comments that have the cells of a row. Such a line may be a row whose first label starts like a comment, as `#2 pump` does.

use super::sample::is_value;
use crate::formats::cells::{CellSeparator, LineCells};
use crate::formats::lines::LineReader;
use crate::formats::shown;
use crate::{Remark, Result};

/// Passes over comments, and keeps the first that could be a row.
pub(super) struct RowFinder {
    pub separator: CellSeparator,
    /// Lines before this one are title and header.
    first_row: u64,
    /// The least and the most cells of a row, and the columns that hold numbers.
    widths: [usize; 2],
    number_columns: Vec<usize>,
    cells: LineCells,
    pub warning: Option<Remark>,
}

impl RowFinder {
    pub(super) fn new(
        separator: CellSeparator,
        first_row: u64,
        widths: [usize; 2],
        number_columns: Vec<usize>,
    ) -> Self {
        Self { separator, first_row, widths, number_columns, cells: LineCells::default(), warning: None }
    }

    /// Moves to the next record below the header, if there is one.
    #[inline]
    pub(super) fn advance(&mut self, lines: &mut LineReader) -> Result<bool> {
        while lines.advance()? {
            let is_record = lines.holds_record();
            if lines.number() >= self.first_row {
                if is_record {
                    return Ok(true);
                }
                self.note(lines.text(), lines.number());
            }
        }
        Ok(false)
    }

    pub(super) fn note(&mut self, comment: &[u8], line: u64) {
        let comment = comment.trim_ascii_start();
        if self.warning.is_none() && !comment.is_empty() && self.could_be_row(comment) {
            self.warning = Some(Remark::advising(
                format!("line {line} is skipped as a comment, but has the cells of a row: {}", shown(comment)),
                "quote its first label if it is one, or else take it out",
            ));
        }
    }

    /// A remark in words may have any commas, so after a mark and a blank a row is known only by its numbers.
    fn could_be_row(&mut self, comment: &[u8]) -> bool {
        if !matches!(self.cells.split(comment, self.separator), Ok(true)) {
            return false;
        }
        let cells = &self.cells;
        let text = |column: usize| if column < cells.len() { cells.raw(comment, column) } else { &[] };
        let is_filled = |&column: &usize| !text(column).is_empty();
        let is_apart = comment.iter().find(|byte| !b"#%/`".contains(byte)).is_none_or(|&byte| byte == b' ');
        let has_numbers = self.separator != CellSeparator::Blanks && self.number_columns.iter().any(is_filled);
        cells.len() >= self.widths[0]
            && (2..=self.widths[1]).contains(&cells.filled())
            && (!is_apart || has_numbers)
            && self.number_columns.iter().all(|&column| is_value(&String::from_utf8_lossy(text(column))))
    }
}
