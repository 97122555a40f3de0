//! Text in rows and columns, as spreadsheets save it: edge lists, labelled tables and tables of supplies.
//!
//! The first rows are a sample that decides the layout, and every row is then held to it.

mod comments;
mod decimals;
mod direction;
mod edge_list;
mod ends;
mod konect;
mod labels;
mod layout;
mod matrix;
pub(super) mod names;
mod roles;
mod sample;
mod scanner;
mod supply;
mod supply_layout;
mod suspects;
mod table;
mod table_columns;
mod table_layout;
mod vertex_index;

pub(super) use labels::LabelCoder;
pub(super) use names::plain as plain_name;
pub(super) use supply::SupplyReader;

use super::cells::{CellSeparator, LineCells};
use super::lines::{FileStart, LineReader};
use super::{FileFormat, FileProblem, MAX_LINE_BYTES, ReadOptions, on_line};
use crate::base::control::Control;
use crate::{Remark, Result, refuse};
use comments::RowFinder;
use matrix::MatrixLayout;
use sample::SampleSplits;
use table_layout::TableLayout;

/// The most lines that one row may span by quoting line breaks.
const MAX_ROW_LINES: usize = 100;

/// Reads an edge list or a labelled table.
pub(super) fn read(
    lines: &mut LineReader,
    start: &FileStart,
    options: &ReadOptions,
    control: &Control,
    warnings: &mut Vec<Remark>,
) -> Result<FileProblem> {
    let splits = SampleSplits::new(start);
    if options.format == Some(FileFormat::Table)
        && !TableLayout::has_commented_header(&splits, start)
        && let Some(layout) = MatrixLayout::find(&splits, start)
    {
        return matrix::read(lines, &layout, options, warnings);
    }
    let table = match options.format {
        Some(FileFormat::Table) => Some(TableLayout::require(&splits, start, warnings)?),
        Some(_) => None,
        None => TableLayout::detect(&splits, start, options, warnings)?,
    };
    let problem = match table {
        Some(layout) => table::read(lines, &layout, options, control, warnings)?,
        None => edge_list::read(lines, start, splits, options, control, warnings)?,
    };
    let sides = match &problem {
        FileProblem::Network { labels, .. } => [labels, &None],
        FileProblem::Bipartite { row_labels, col_labels, .. } => [row_labels, col_labels],
    };
    for labels in sides.into_iter().flatten() {
        warnings.extend(suspects::lookalike_warning(labels, control)?);
    }
    Ok(problem)
}

/// Splits the row that starts on the current line, and hands it to `take`. Quoted line breaks draw in further lines.
#[inline]
fn take_row(
    lines: &mut LineReader,
    cells: &mut LineCells,
    separator: CellSeparator,
    mut take: impl FnMut(&[u8], &LineCells) -> Result<()>,
) -> Result<()> {
    let number = lines.number();
    if cells.split(lines.text(), separator).map_err(on_line(number))? {
        return take(lines.text(), cells).map_err(on_line(number));
    }
    let mut row = lines.text().to_vec();
    for _ in 1..MAX_ROW_LINES {
        if !lines.advance()? || row.len() + lines.text().len() >= MAX_LINE_BYTES {
            break;
        }
        row.push(b'\n');
        row.extend_from_slice(lines.text());
        if cells.split(&row, separator).map_err(on_line(number))? {
            return take(&row, cells).map_err(on_line(number));
        }
    }
    refuse!("line {number}: a quote is never closed")
}

/// Hands `take` each row that is not empty, with its line.
fn take_rows(
    lines: &mut LineReader,
    finder: &mut RowFinder,
    mut take: impl FnMut(&[u8], &LineCells, u64) -> Result<()>,
) -> Result<()> {
    let mut cells = LineCells::default();
    while finder.advance(lines)? {
        let number = lines.number();
        let take = |row: &[u8], cells: &LineCells| if cells.filled() > 0 { take(row, cells, number) } else { Ok(()) };
        take_row(lines, &mut cells, finder.separator, take)?;
    }
    Ok(())
}
