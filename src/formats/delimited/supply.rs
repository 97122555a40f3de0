//! Tables of vertices and amounts: one signed column, or one of supplies and one of demands.

use std::collections::BTreeMap;

use super::decimals::DecimalParser;
use super::names::is_gap;
use super::supply_layout::{AmountColumn, AmountName, SupplyLayout, row_kind};
use super::take_rows;
use super::vertex_index::VertexIndex;
use crate::formats::cells::{CellSeparator, LineCells};
use crate::formats::lines::{FileStart, LineReader};
use crate::formats::number::ParsedNumber;
use crate::formats::{FileProblem, shown};
use crate::numbers::Numbers;
use crate::{Result, refuse};

const ZERO: ParsedNumber = ParsedNumber::Int(0);

struct SupplyReader<'a> {
    layout: SupplyLayout,
    index: &'a VertexIndex<'a>,
    decimals: DecimalParser,
    /// Each amount with its line, by whether it is a demand and by vertex.
    amounts: BTreeMap<(bool, u32), (ParsedNumber, u64)>,
}

pub(in crate::formats) fn read(lines: &mut LineReader, start: &FileStart, problem: FileProblem) -> Result<FileProblem> {
    let index = VertexIndex::new(&problem)?;
    let layout = SupplyLayout::find(start, &index)?;
    let (separator, first_row) = (layout.separator, layout.first_row);
    let decimals = DecimalParser::new(separator == CellSeparator::Byte(b';'));
    let mut reader = SupplyReader { layout, index: &index, decimals, amounts: BTreeMap::new() };
    take_rows(lines, separator, first_row, |row, cells, line| reader.take_row(row, cells, line))?;
    if let Some(line) = lines.tight_comment.filter(|_| index.has_comment_like_label()) {
        refuse!("line {line}: this may be a comment or a row; quote labels that start with # or %");
    }
    let (supply, demand) = reader.finish()?;
    let (graph, labels) = super::vertex_index::into_network(problem)?;
    Ok(FileProblem::Network { graph, labels, sources: Vec::new(), sinks: Vec::new(), supply: Some(supply), demand })
}

impl SupplyReader<'_> {
    fn take_row(&mut self, row: &[u8], cells: &LineCells, line: u64) -> Result<()> {
        let SupplyLayout { width, separator, kind_column, .. } = self.layout;
        // Between blanks, nothing shows which cell of a short row is the missing one.
        if cells.filled() > width || separator == CellSeparator::Blanks && cells.len() < width {
            refuse!("the table has {width} columns, but {} fills {}", shown(row), cells.filled());
        }
        let text = |column| if column < cells.len() { cells.text(row, column) } else { Default::default() };
        let apart = self.layout.amounts.len() == 2 || kind_column.is_some();
        for &AmountColumn { name, column, vertex } in &self.layout.amounts {
            let (label, cell) = (text(vertex), &*text(column));
            if apart && (cell.is_empty() || is_gap(cell) && !cell.eq_ignore_ascii_case(b"inf")) {
                continue;
            }
            let amount = self.decimals.parse(cell, line)?;
            if amount == ParsedNumber::UNBOUNDED {
                refuse!("the amount must be finite");
            }
            if apart && amount.float() < 0.0 {
                refuse!("{} is negative, but separate supplies and demands must be zero or more", shown(cell));
            }
            if amount == ZERO && (apart || self.index.is_bipartite() || !self.index.knows(&label)) {
                continue;
            }
            self.index.require_known(&label)?;
            let name = kind_column.map_or(name, |column| row_kind(&text(column)));
            if apart && name == AmountName::Other {
                refuse!("{} has an amount, but is marked as neither supply nor demand", shown(&label));
            }
            let sends = (amount.float() > 0.0) != (name == AmountName::Demand);
            let (vertex, amount) = match (self.index.find(&label, sends), name) {
                (Some(vertex), _) => (vertex, amount),
                // A column can only receive, so a plain amount for it needs no sign.
                (None, AmountName::Other) if sends => {
                    (self.index.find(&label, false).expect("it is known"), amount.negated()?)
                }
                (None, _) if sends => refuse!("{} is a column of the table, so it cannot have a supply", shown(&label)),
                (None, _) => refuse!("{} is a row of the table, so it cannot have a demand", shown(&label)),
            };
            if let Some((_, earlier)) = self.amounts.insert((name == AmountName::Demand, vertex), (amount, line)) {
                refuse!("{} has an amount on line {earlier} already", shown(&label));
            }
        }
        Ok(())
    }

    /// The supplies, and the demands if they have a column.
    fn finish(self) -> Result<(Numbers, Option<Numbers>)> {
        self.decimals.require_unambiguous()?;
        let signs = || {
            self.amounts.iter().map(|(&(demand, _), (amount, _))| if demand { -amount.float() } else { amount.float() })
        };
        match (signs().any(|sign| sign > 0.0), signs().any(|sign| sign < 0.0)) {
            (true, false) => {
                refuse!("no vertex has a demand; make demands negative, or give them a column called demand")
            }
            (false, true) => refuse!("no vertex has a supply; list the supplies too, in a column called supply"),
            _ => {}
        }
        let column = |demand: bool| {
            let mut column = Numbers::Ints(Vec::new());
            for vertex in 0..self.index.len() as u32 {
                self.amounts.get(&(demand, vertex)).map_or(ZERO, |&(amount, _)| amount).append_to(&mut column)?;
            }
            Ok(column)
        };
        let has_demands = self.layout.kind_column.is_some()
            || self.layout.amounts.iter().any(|amounts| amounts.name == AmountName::Demand);
        column(false).and_then(|supply| Ok((supply, has_demands.then(|| column(true)).transpose()?)))
    }
}
