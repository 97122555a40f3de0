//! Tables of vertices and amounts: one signed column, or one of supplies and one of demands.

use std::collections::BTreeMap;

use super::comments::RowFinder;
use super::decimals::DecimalParser;
use super::names::is_missing;
use super::supply_layout::{AmountColumn, AmountName, SupplyLayout, row_kind};
use super::take_rows;
use super::vertex_index::{self, VertexIndex};
use crate::formats::cells::{CellSeparator, LineCells};
use crate::formats::lines::LineReader;
use crate::formats::number::ParsedNumber;
use crate::formats::{FileProblem, shown};
use crate::numbers::Numbers;
use crate::{Remark, Result, refuse};

const ZERO: ParsedNumber = ParsedNumber::Int(0);

pub(in crate::formats) struct SupplyReader<'a> {
    index: VertexIndex<'a>,
    /// Whether one table has all the amounts.
    is_alone: bool,
    /// What each table so far is called in messages.
    tables: Vec<String>,
    lists_demands: bool,
    /// By whether it is a demand, and by vertex.
    amounts: BTreeMap<(bool, u32), GivenAmount>,
}

struct GivenAmount {
    amount: ParsedNumber,
    table: usize,
    line: u64,
}

/// The supplies, and the demands if they have a column.
pub(in crate::formats) struct SupplyColumns {
    supply: Numbers,
    demand: Option<Numbers>,
}

impl SupplyColumns {
    pub(in crate::formats) fn given_to(self, problem: FileProblem) -> Result<FileProblem> {
        let Self { supply, demand } = self;
        let (graph, labels) = vertex_index::into_network(problem)?;
        Ok(FileProblem::Network { graph, labels, sources: Vec::new(), sinks: Vec::new(), supply: Some(supply), demand })
    }
}

impl<'a> SupplyReader<'a> {
    pub(in crate::formats) fn new(problem: &'a FileProblem, is_alone: bool) -> Result<Self> {
        let index = VertexIndex::new(problem)?;
        Ok(Self { index, is_alone, tables: Vec::new(), lists_demands: false, amounts: BTreeMap::new() })
    }

    /// Returns a warning if the table has numbers that are not read.
    pub(in crate::formats) fn take_table(&mut self, lines: &mut LineReader, name: &str) -> Result<Option<Remark>> {
        let layout = SupplyLayout::find(&lines.start()?, &self.index, self.is_alone)?;
        self.tables.push(name.into());
        self.lists_demands |=
            layout.kind_column.is_some() || layout.amounts.iter().any(|amounts| amounts.name == AmountName::Demand);
        let mut decimals = DecimalParser::new(layout.separator == CellSeparator::Byte(b';'));
        let mut finder = RowFinder::new(layout.separator, layout.first_row, [layout.width; 2], Vec::new());
        take_rows(lines, &mut finder, |row, cells, line| self.take_row(&layout, &mut decimals, row, cells, line))?;
        if let Some(line) = lines.tight_comment.filter(|_| self.index.has_comment_like_label()) {
            refuse!("line {line}: this may be a comment or a row; quote labels that start with # or %");
        }
        decimals.require_unambiguous()?;
        let unread = layout.unread.map(|column| {
            let cause = format!("{name}: the numbers in {} are not read", shown(column.as_bytes()));
            Remark::advising(cause, "call the amounts supply and demand, and take out the rest")
        });
        Ok(unread.or(finder.warning.map(|remark| Remark { cause: format!("{name}: {}", remark.cause), ..remark })))
    }

    fn take_row(
        &mut self,
        layout: &SupplyLayout,
        decimals: &mut DecimalParser,
        row: &[u8],
        cells: &LineCells,
        line: u64,
    ) -> Result<()> {
        let SupplyLayout { width, separator, kind_column, .. } = *layout;
        // Between blanks, nothing shows which cell of a short row is the missing one.
        if cells.filled() > width || separator == CellSeparator::Blanks && cells.len() < width {
            refuse!("the table has {width} columns, but {} fills {}", shown(row), cells.filled());
        }
        let text = |column| if column < cells.len() { cells.text(row, column) } else { Default::default() };
        let apart = layout.amounts.len() == 2 || kind_column.is_some();
        for &AmountColumn { name, column, vertex } in &layout.amounts {
            let (label, cell) = (text(vertex), &*text(column));
            if apart && is_missing(cell) {
                continue;
            }
            let amount = decimals.parse(cell, line)?;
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
            let table = self.tables.len() - 1;
            if let Some(earlier) =
                self.amounts.insert((name == AmountName::Demand, vertex), GivenAmount { amount, table, line })
            {
                let place =
                    if earlier.table == table { String::new() } else { format!(" of {}", self.tables[earlier.table]) };
                refuse!("{} has an amount on line {}{place} already", shown(&label), earlier.line);
            }
        }
        Ok(())
    }

    pub(in crate::formats) fn finish(self) -> Result<SupplyColumns> {
        let signs = || {
            self.amounts
                .iter()
                .map(|(&(demand, _), GivenAmount { amount, .. })| if demand { -amount.float() } else { amount.float() })
        };
        match (signs().any(|sign| sign > 0.0), signs().any(|sign| sign < 0.0)) {
            (true, false) => {
                refuse!(
                    "no vertex has a demand; make demands negative, or give them a column called demand, in which they are positive"
                )
            }
            (false, true) => refuse!("no vertex has a supply; list the supplies too, in a column called supply"),
            _ => {}
        }
        let column = |demand: bool| -> Result<Numbers> {
            let mut column = Numbers::Ints(Vec::new());
            for vertex in 0..self.index.len() as u32 {
                self.amounts.get(&(demand, vertex)).map_or(ZERO, |given| given.amount).append_to(&mut column)?;
            }
            Ok(column)
        };
        Ok(SupplyColumns { supply: column(false)?, demand: self.lists_demands.then(|| column(true)).transpose()? })
    }
}
