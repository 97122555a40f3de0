//! Tables of nothing but numbers. As in Matrix Market, their rows and columns have no labels, and count from 0.

use super::comments::RowFinder;
use super::decimals::DecimalParser;
use super::names::is_missing;
use super::sample::{SampleSplits, count_titles, is_value};
use super::take_rows;
use crate::formats::arcs::{ArcCollector, GraphKind};
use crate::formats::cells::CellSeparator;
use crate::formats::lines::{FileStart, LineReader};
use crate::formats::number::{ParsedNumber, is_number};
use crate::formats::{ColumnRole, FileProblem, ReadOptions, in_place, shown};
use crate::graph::MAX_VERTICES;
use crate::{Remark, Result, refuse};

pub(super) struct MatrixLayout {
    separator: CellSeparator,
    first_row: u64,
    width: usize,
    /// As far as the sample shows.
    may_be_square: bool,
}

impl MatrixLayout {
    /// `None` unless the first row is of numbers, and has one where a labelled table has its corner.
    pub(super) fn find(splits: &SampleSplits, start: &FileStart) -> Option<Self> {
        let (separator, rows) = splits.with_gaps_kept();
        let rows = &rows[count_titles(rows, separator)..];
        let first = rows.first().filter(|first| is_number(first.cells[0].as_bytes()))?;
        let width = rows.iter().map(|row| row.filled()).max()?;
        first.cells.iter().all(|cell| is_value(cell)).then_some(Self {
            separator,
            first_row: first.line,
            width,
            may_be_square: rows.len() == width || rows.len() < width && !start.complete,
        })
    }
}

pub(super) fn read(
    lines: &mut LineReader,
    &MatrixLayout { separator, first_row, width, may_be_square }: &MatrixLayout,
    options: &ReadOptions,
    warnings: &mut Vec<Remark>,
) -> Result<FileProblem> {
    let bipartite = options.bipartite || options.directed.is_none() && !may_be_square;
    let options = ReadOptions { bipartite, ..options.clone() };
    options.check()?;
    let roles = options.matrix_roles(true)?;
    let no_edge = if options.holds_costs(&roles) { ParsedNumber::UNBOUNDED } else { ParsedNumber::Int(0) };
    let mut arcs = ArcCollector::new(GraphKind::new(bipartite, options.directed.unwrap_or(true)), &roles);
    let mut decimals = DecimalParser::new(separator == CellSeparator::Byte(b';'));
    let mut finder = RowFinder::new(separator, first_row, [width; 2], (1..width).collect());
    let mut height = 0;
    take_rows(lines, &mut finder, |row, cells, line| {
        if cells.len() < width || cells.filled() > width {
            refuse!("the matrix has {width} columns, but {} has {}", shown(row), cells.len());
        }
        if height == MAX_VERTICES {
            refuse!("there are more rows than the limit of {MAX_VERTICES}");
        }
        for col in (0..width).filter(|&col| !is_missing(cells.raw(row, col))) {
            let value = decimals.parse(cells.raw(row, col), line).map_err(in_place(format_args!("column {col}")))?;
            if value != no_edge {
                arcs.push(height as u32, col as u32, &[value; ColumnRole::ALL.len()])?;
            }
        }
        height += 1;
        Ok(())
    })?;
    decimals.require_unambiguous()?;
    warnings.extend(finder.warning);
    if bipartite {
        return arcs.into_bipartite((height, width), None);
    }
    if height != width {
        refuse!("a matrix of {height} by {width} is not square"; "it can only be read with {bipartite}");
    }
    warnings.extend(arcs.doubled_edges_warning());
    arcs.into_network(width, None)
}
