//! Labelled tables, in which a row holds all the edges of one vertex: as values, ticks or a list of choices.

use super::decimals::DecimalParser;
use super::labels::LabelCoder;
use super::names::{is_gap, is_missing};
use super::suspects::SuspectLabels;
use super::table_layout::{TableCells, TableLayout};
use super::{names, take_rows};
use crate::base::control::Control;
use crate::formats::arcs::{ArcCollector, GraphKind};
use crate::formats::cells::{CellSeparator, LineCells};
use crate::formats::lines::LineReader;
use crate::formats::number::ParsedNumber;
use crate::formats::{ColumnRole, FileLabels, FileProblem, ReadOptions, memory, on_line, shown};
use crate::{Error, Remark, Result, refuse};

struct TableReader<'a> {
    layout: &'a TableLayout,
    /// The value that stands for no edge: infinity among costs, and otherwise zero.
    no_edge: ParsedNumber,
    only_zeros_and_ones: bool,
    decimals: DecimalParser,
    suspects: SuspectLabels,
    /// The labels of the rows and, in a bipartite graph, those of the columns.
    labels: LabelCoder,
    col_labels: Option<LabelCoder>,
    /// The label's code for each row, and for each column or each choice. The arcs' ends are places in these.
    rows: Vec<u32>,
    cols: Vec<u32>,
    row_lines: Vec<u64>,
    arcs: ArcCollector,
}

pub(super) fn read(
    lines: &mut LineReader,
    layout: &TableLayout,
    options: &ReadOptions,
    control: &Control,
    warnings: &mut Vec<Remark>,
) -> Result<FileProblem> {
    let bipartite = options.bipartite || options.directed.is_none() && !layout.has_same_labels();
    let costs = options.costs || layout.holds == TableCells::Choices;
    let options = ReadOptions { bipartite, costs, ..options.clone() };
    options.check()?;
    let roles = options.matrix_roles(layout.holds != TableCells::Ticks)?;
    let mut reader = TableReader {
        layout,
        no_edge: if options.holds_costs(&roles) { ParsedNumber::UNBOUNDED } else { ParsedNumber::Int(0) },
        only_zeros_and_ones: true,
        decimals: DecimalParser::new(layout.separator == CellSeparator::Byte(b';')),
        suspects: SuspectLabels::default(),
        labels: LabelCoder::default(),
        col_labels: bipartite.then(LabelCoder::default),
        rows: Vec::new(),
        cols: Vec::new(),
        row_lines: Vec::new(),
        arcs: ArcCollector::new(GraphKind::new(bipartite, options.directed.unwrap_or(true)), &roles),
    };
    reader.take_header().map_err(on_line(layout.header_line))?;
    let mut last_label = Vec::new();
    let mut finder = layout.row_finder();
    take_rows(lines, &mut finder, |row, cells, line| {
        reader.take_row(row, cells, line)?;
        cells.raw(row, layout.columns.label).clone_into(&mut last_label);
        Ok(())
    })?;
    reader.suspects.settle_comments(lines.tight_comment)?;
    reader.decimals.require_unambiguous()?;
    warnings.extend(finder.warning);
    let last_labels = [layout.header.last().map_or(&[][..], String::as_bytes), &last_label];
    for label in last_labels.into_iter().filter(|label| names::is_margin(&String::from_utf8_lossy(label))) {
        let cause = format!("{} is read as a vertex", shown(label));
        warnings.push(Remark::advising(cause, "take it out of the table if it holds totals"));
    }
    let zero_is_edge = layout.holds == TableCells::Numbers && reader.no_edge == ParsedNumber::UNBOUNDED;
    if zero_is_edge && reader.only_zeros_and_ones && reader.arcs.len() > 0 && options.columns.is_empty() {
        let cause = "the table has only zeros and ones, which are read as costs";
        warnings.push(Remark::advising(cause, "if a zero is no edge, give the weight as none with {columns}"));
    }
    reader.finish(control, warnings)
}

impl TableReader<'_> {
    fn take_header(&mut self) -> Result<()> {
        if self.layout.holds == TableCells::Choices {
            return Ok(());
        }
        for (position, label) in self.layout.header.iter().enumerate().skip(1) {
            if label.is_empty() {
                refuse!("column {position}, counted from 0, has no label");
            }
            self.add_column(label.as_bytes())?;
        }
        Ok(())
    }

    fn add_column(&mut self, label: &[u8]) -> Result<()> {
        let code = self.col_labels.as_mut().unwrap_or(&mut self.labels).code(label)?;
        memory::push(&mut self.cols, code)
    }

    fn take_row(&mut self, row: &[u8], cells: &LineCells, line: u64) -> Result<()> {
        let (holds, columns) = (self.layout.holds, &self.layout.columns);
        if cells.len() <= columns.label || cells.raw(row, columns.label).is_empty() {
            refuse!("the row has no label");
        }
        let (label, width) = (cells.text(row, columns.label), columns.width);
        if holds != TableCells::Choices && cells.filled() > width || holds == TableCells::Numbers && cells.len() < width
        {
            refuse!("the header has {width} cells, but {} has {}", shown(row), cells.len());
        }
        if !cells.is_quoted(columns.label) {
            self.suspects.note_label(&label, line)?;
        }
        let (tail, first_choice) = (self.rows.len() as u32, self.cols.len());
        memory::push(&mut self.rows, self.labels.code(&label)?)?;
        memory::push(&mut self.row_lines, line)?;
        for (place, column) in columns.within(cells.filled()).enumerate().filter(|&(_, column)| column < cells.len()) {
            let (head, value) = match holds {
                TableCells::Choices => (
                    self.cols.len(),
                    self.take_choice(row, cells, column, first_choice, line)?
                        .then_some(ParsedNumber::Int(place as i64 + 1)),
                ),
                _ => (place, self.value(cells.raw(row, column), place + 1, line)?),
            };
            if let Some(value) = value {
                self.arcs.push(tail, head as u32, &[value; ColumnRole::ALL.len()])?;
            }
        }
        Ok(())
    }

    /// Adds a choice and returns true, unless its cell is blank or repeats an earlier one.
    fn take_choice(
        &mut self,
        row: &[u8],
        cells: &LineCells,
        column: usize,
        first_choice: usize,
        line: u64,
    ) -> Result<bool> {
        let label = cells.text(row, column);
        if label.is_empty() || is_gap(&label) && !cells.is_quoted(column) {
            return Ok(false);
        }
        if !cells.is_quoted(column) {
            self.suspects.note_label(&label, line)?;
        }
        self.add_column(&label)?;
        if let [earlier @ .., code] = &self.cols[first_choice..]
            && earlier.contains(code)
        {
            self.cols.pop();
            return Ok(false);
        }
        Ok(true)
    }

    /// The value of the edge in a cell, if there is one.
    fn value(&mut self, cell: &[u8], column: usize, line: u64) -> Result<Option<ParsedNumber>> {
        if is_missing(cell) {
            return Ok(None);
        }
        let value = match (self.layout.holds, names::tick(cell)) {
            (TableCells::Ticks, Some(ticked)) => return Ok(ticked.then_some(ParsedNumber::Int(1))),
            (TableCells::Ticks, None) => {
                Err(Error::Input(format!("{} is not a tick such as x or yes", shown(cell)).into()))
            }
            _ => self.decimals.parse(cell, line),
        };
        let in_column =
            |cause| Error::Input(format!("{cause} (column {})", shown(self.layout.header[column].as_bytes())).into());
        let value = value.map_err(in_column)?;
        self.only_zeros_and_ones &= matches!(value, ParsedNumber::Int(0 | 1));
        Ok(Some(value).filter(|&value| value != self.no_edge))
    }

    fn finish(self, control: &Control, warnings: &mut Vec<Remark>) -> Result<FileProblem> {
        let Self { layout, labels, col_labels, mut rows, mut cols, row_lines, mut arcs, .. } = self;
        let (row_side, col_side) = match col_labels {
            Some(col_labels) => {
                (labels.number(&mut [&mut rows], control)?, Some(col_labels.number(&mut [&mut cols], control)?))
            }
            None => {
                let row_count = rows.len();
                memory::reserve(&mut rows, cols.len())?;
                rows.append(&mut cols);
                let side = labels.number(&mut [&mut rows], control)?;
                cols = rows.split_off(row_count);
                (side, None)
            }
        };
        if let Some((place, label)) = first_repeat(&rows, &row_side)? {
            refuse!("line {}: an earlier row has the label {label} too", row_lines[place]);
        }
        if layout.holds != TableCells::Choices
            && let Some((_, label)) = first_repeat(&cols, col_side.as_ref().unwrap_or(&row_side))?
        {
            refuse!("line {}: two columns have the label {label}", layout.header_line);
        }
        arcs.tails.iter_mut().for_each(|tail| *tail = rows[*tail as usize]);
        arcs.heads.iter_mut().for_each(|head| *head = cols[*head as usize]);
        warnings.extend(arcs.doubled_edges_warning());
        match (row_side, col_side) {
            ((rows, row_labels), Some((cols, col_labels))) => {
                arcs.into_bipartite((rows, cols), Some((row_labels, col_labels)))
            }
            ((n, labels), None) => arcs.into_network(n, Some(labels)),
        }
    }
}

/// The place and label of the first vertex that comes twice.
fn first_repeat(vertices: &[u32], (count, labels): &(usize, FileLabels)) -> Result<Option<(usize, String)>> {
    let mut seen = memory::filled(false, *count)?;
    let place = vertices.iter().position(|&vertex| std::mem::replace(&mut seen[vertex as usize], true));
    Ok(place.map(|place| (place, shown(labels.text(vertices[place] as usize).as_bytes()))))
}
