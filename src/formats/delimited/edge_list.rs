//! Edge lists: one arc a row.

use super::comments::RowFinder;
use super::decimals::DecimalParser;
use super::direction::{self, DirectionColumn};
use super::labels::{self, LabelCoder};
use super::layout::EdgeListLayout;
use super::roles::EdgeColumns;
use super::sample::SampleSplits;
use super::scanner::RowScanner;
use super::suspects::{self, SuspectLabels};
use super::take_row;
use crate::base::control::Control;
use crate::formats::arcs::{ArcCollector, GraphKind};
use crate::formats::cells::{CellSeparator, LineCells};
use crate::formats::lines::{FileStart, LineReader};
use crate::formats::number::ParsedNumber;
use crate::formats::{ColumnRole, FileProblem, ReadOptions, on_line, shown};
use crate::{Error, Remark, Result, refuse};

const TRIAL_BYTES: usize = 4096;
/// One thread stores all the rows, so more than this many would wait for it.
const MOST_SCANNERS: usize = 4;

struct EdgeListReader {
    layout: EdgeListLayout,
    roles: EdgeColumns,
    direction: Option<DirectionColumn>,
    /// The labels of all vertices, or in a bipartite graph those of the rows and of the columns.
    vertices: LabelCoder,
    cols: Option<LabelCoder>,
    decimals: DecimalParser,
    suspects: SuspectLabels,
    /// The first line whose capacity is blank.
    blank_capacity: Option<u64>,
    arcs: ArcCollector,
}

pub(super) fn read(
    lines: &mut LineReader,
    start: &FileStart,
    splits: SampleSplits,
    options: &ReadOptions,
    control: &Control,
    warnings: &mut Vec<Remark>,
) -> Result<FileProblem> {
    let layout = EdgeListLayout::find(start, splits, options)?;
    let stated = direction::stated_kind(start, &layout);
    let bipartite = options.bipartite || stated == Some(GraphKind::Bipartite);
    let options = &ReadOptions { bipartite, ..options.clone() };
    options.check()?;
    let roles = EdgeColumns::assign(&layout, options, warnings).map_err(on_line(layout.line))?;
    let direction = DirectionColumn::find(&layout).filter(|_| options.directed.is_none() && !bipartite);
    let directed = options.directed.or(direction.as_ref().map(|column| column.directed));
    let kind = GraphKind::new(bipartite, directed.unwrap_or(stated != Some(GraphKind::Undirected)));
    warnings.extend(direction::hint_warning(start, &layout, options, kind));
    warnings.extend(layout.first_row_warning().filter(|_| options.column(ColumnRole::Tail).is_none()));
    let number_columns = roles.amounts.iter().map(|&(_, column)| column).collect();
    let mut finder = RowFinder::new(layout.separator, layout.first_row, [roles.needed, layout.width], number_columns);
    if let Some(comment) = start.comment_above.as_ref().filter(|_| layout.header.is_none()) {
        finder.note(comment.text.as_bytes(), comment.number);
    }
    let mut reader = EdgeListReader {
        arcs: ArcCollector::new(kind, &roles.amounts.iter().map(|&(role, _)| role).collect::<Vec<_>>()),
        decimals: DecimalParser::new(layout.separator == CellSeparator::Byte(b';')),
        vertices: LabelCoder::default(),
        cols: bipartite.then(LabelCoder::default),
        suspects: SuspectLabels::default(),
        blank_capacity: None,
        layout,
        roles,
        direction,
    };
    let mut cells = LineCells::default();
    let scanner =
        RowScanner::new(reader.layout.separator, reader.layout.width, &reader.roles, reader.direction.as_ref());
    let mut scanners = vec![scanner; control.parts(usize::MAX).min(MOST_SCANNERS)];
    while finder.advance(lines)? {
        let number = lines.number();
        take_row(lines, &mut cells, reader.layout.separator, |row, cells| reader.take_row(row, cells, number))?;
        reader.take_usual_rows(lines, &mut scanners, control)?;
    }
    warnings.extend(finder.warning);
    warnings.extend(reader.blank_capacity.map(|line| {
        let cause = format!("a blank capacity, as on line {line}, is read as no limit");
        Remark::advising(cause, "write inf to confirm that, or 0 for an arc that is closed")
    }));
    reader.suspects.settle_comments(lines.tight_comment)?;
    if options.column(ColumnRole::Tail).is_none() {
        suspects::settle_size_line(&reader.layout, &reader.arcs)?;
    }
    let stated_direction = options.directed.is_none();
    reader.finish(control, |arcs| warnings.extend(stated_direction.then(|| arcs.doubled_edges_warning()).flatten()))
}

impl EdgeListReader {
    /// Takes the buffered rows, up to the first that needs [`Self::take_row`].
    fn take_usual_rows(
        &mut self,
        lines: &mut LineReader,
        scanners: &mut [RowScanner],
        control: &Control,
    ) -> Result<()> {
        let mark = self.decimals.settled_mark().filter(|&mark| self.layout.separator != CellSeparator::Byte(mark));
        let (mut number, mut at) = (lines.number(), 0);
        let bytes = lines.unread();
        // Threads share the rest of the buffer only once its first rows have proved usual.
        for (reach, parts) in [(TRIAL_BYTES, 1), (bytes.len(), control.parts(bytes.len()).min(scanners.len()))] {
            let (reach, first) = (reach.min(bytes.len()).max(at), at);
            let border = |part: usize| match first + (reach - first) * part / parts {
                middle if part == 0 || part == parts => middle,
                middle => memchr::memchr(b'\n', &bytes[middle..]).map_or(reach, |offset| middle + offset + 1),
            };
            let scan = |(part, scanner): (usize, &mut RowScanner)| {
                scanner.scan_rows(bytes, border(part)..border(part + 1), mark)
            };
            match &mut scanners[..parts] {
                [only] => scan((0, only)),
                several => _ = control.map(several.iter_mut().enumerate(), scan),
            }
            for scanner in &scanners[..parts] {
                if scanner.scanned.start != at {
                    break;
                }
                for (&[tail, head], amounts) in scanner.rows() {
                    number += 1;
                    let tail = self.vertices.integer_code(tail)?;
                    let head = self.cols.as_mut().unwrap_or(&mut self.vertices).integer_code(head)?;
                    self.arcs.push(tail, head, amounts).map_err(on_line(number))?;
                }
                at = scanner.scanned.end;
            }
            if at < reach {
                break;
            }
        }
        lines.skip_unread(at, number);
        Ok(())
    }

    #[inline]
    fn take_row(&mut self, row: &[u8], cells: &LineCells, number: u64) -> Result<()> {
        let (filled, width) = (cells.filled(), self.layout.width);
        if filled == 0 {
            return Ok(());
        }
        if filled > width || cells.len() < self.roles.needed {
            let first = self.layout.line;
            refuse!("the table that starts on line {first} has {width} columns, but {} fills {filled}", shown(row));
        }
        let mut amounts = [ParsedNumber::Int(0); ColumnRole::ALL.len()];
        for (amount, &(role, column)) in amounts.iter_mut().zip(&self.roles.amounts) {
            *amount = match (cells.raw(row, column), role) {
                ([], ColumnRole::Capacity) => {
                    self.blank_capacity.get_or_insert(number);
                    ParsedNumber::UNBOUNDED
                }
                ([], ColumnRole::Lower) => ParsedNumber::Int(0),
                (cell, _) => self.decimals.parse(cell, number).map_err(|error| {
                    let cause = format!("{error} (column {}, read as the {role})", self.layout.describe(column));
                    let is_word = role == ColumnRole::Capacity && !cell.iter().any(u8::is_ascii_digit);
                    Error::Input(Remark { advice: is_word.then_some("write inf for no limit"), ..cause.into() })
                })?,
            };
        }
        if self.roles.amounts.is_empty() && self.layout.repeats_header(row, cells) {
            refuse!("this row repeats the header");
        }
        if let Some(direction) = &self.direction {
            direction.check(if direction.column < filled { cells.raw(row, direction.column) } else { &[] })?;
        }
        let tail = self.take_label(ColumnRole::Tail, row, cells, number)?;
        let head = self.take_label(ColumnRole::Head, row, cells, number)?;
        self.arcs.push(tail, head, &amounts)
    }

    #[inline]
    fn take_label(&mut self, role: ColumnRole, row: &[u8], cells: &LineCells, number: u64) -> Result<u32> {
        let (column, vertices) = match (role, &mut self.cols) {
            (ColumnRole::Tail, _) => (self.roles.tail, &mut self.vertices),
            (_, cols) => (self.roles.head, cols.as_mut().unwrap_or(&mut self.vertices)),
        };
        if let Some(value) = labels::plain_integer(cells.raw(row, column)) {
            return vertices.integer_code(value);
        }
        let label = cells.text(row, column);
        if label.is_empty() {
            refuse!("the {role} is empty (column {})", self.layout.describe(column));
        }
        if !cells.is_quoted(column) {
            self.suspects.note_label(&label, number)?;
        }
        vertices.interned_code(&label)
    }

    /// `inspect` sees the arcs of a network once their ends are numbered.
    fn finish(self, control: &Control, inspect: impl FnOnce(&ArcCollector)) -> Result<FileProblem> {
        let Self { vertices, cols, decimals, suspects, mut arcs, .. } = self;
        [&vertices].into_iter().chain(&cols).try_for_each(|side| suspects.settle_gaps(side))?;
        decimals.require_unambiguous()?;
        if let Some(cols) = cols {
            let (row_count, row_labels) = vertices.number(&mut [&mut arcs.tails], control)?;
            let (col_count, col_labels) = cols.number(&mut [&mut arcs.heads], control)?;
            return arcs.into_bipartite((row_count, col_count), Some((row_labels, col_labels)));
        }
        let (n, labels) = vertices.number(&mut [&mut arcs.tails, &mut arcs.heads], control)?;
        inspect(&arcs);
        arcs.into_network(n, Some(labels))
    }
}
