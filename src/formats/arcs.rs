//! Collects arcs for every format, and checks each as it comes, while its line is still known.

use std::hash::BuildHasher;

use super::number::ParsedNumber;
use super::{ColumnRole, FileLabels, FileProblem, MAX_SPARE_VERTICES, memory};
use crate::base::control::Control;
use crate::graph::{ArcData, BipartiteGraph, Graph, MAX_ARCS};
use crate::numbers::Numbers;
use crate::{Remark, Result, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum GraphKind {
    Directed,
    Undirected,
    Bipartite,
}

impl GraphKind {
    pub(super) fn new(bipartite: bool, directed: bool) -> Self {
        match (bipartite, directed) {
            (true, _) => Self::Bipartite,
            (false, true) => Self::Directed,
            (false, false) => Self::Undirected,
        }
    }
}

pub(super) struct ArcCollector {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    pub kind: GraphKind,
    amounts: Vec<(ColumnRole, Numbers)>,
    /// The places of the lower bound and the capacity among the amounts.
    bounds: Option<(usize, usize)>,
}

impl ArcCollector {
    /// Each arc will have one amount for each of `roles`.
    pub(super) fn new(kind: GraphKind, roles: &[ColumnRole]) -> Self {
        let place = |wanted| roles.iter().position(|&role| role == wanted);
        Self {
            tails: Vec::new(),
            heads: Vec::new(),
            kind,
            amounts: roles.iter().map(|&role| (role, Numbers::Ints(Vec::new()))).collect(),
            bounds: place(ColumnRole::Lower).zip(place(ColumnRole::Capacity).or(place(ColumnRole::Weight))),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.tails.len()
    }

    #[inline(always)]
    pub(super) fn push(&mut self, tail: u32, head: u32, amounts: &[ParsedNumber]) -> Result<()> {
        if self.len() == MAX_ARCS {
            refuse!("there are more arcs than the limit of {MAX_ARCS}");
        }
        for ((role, column), &amount) in self.amounts.iter_mut().zip(amounts) {
            if amount.float() < 0.0 || amount == ParsedNumber::UNBOUNDED || *role == ColumnRole::Lower {
                check_amount(self.kind, *role, amount.float())?;
            }
            amount.append_to(column)?;
        }
        if let Some((lower, capacity)) = self.bounds.map(|(lower, capacity)| (amounts[lower], amounts[capacity]))
            && lower.exceeds(capacity)
        {
            refuse!("the lower bound {} is more than the capacity {}", lower.float(), capacity.float());
        }
        memory::push(&mut self.tails, tail)?;
        memory::push(&mut self.heads, head)
    }

    /// Some undirected files list each edge from both its ends. Then a sum of hashes is the same in both directions.
    pub(super) fn doubled_edges_warning(&self) -> Option<Remark> {
        if self.kind != GraphKind::Undirected || self.tails == self.heads {
            return None;
        }
        let hash = |ends: (u32, u32)| foldhash::quality::FixedState::default().hash_one(ends);
        let ends = self.tails.iter().zip(&self.heads);
        let balance = ends.fold(0_u64, |sum, (&u, &v)| sum.wrapping_add(hash((u, v))).wrapping_sub(hash((v, u))));
        let cause = "every undirected edge is listed in both directions, so it counts twice";
        (balance == 0).then(|| Remark::advising(cause, "give {directed} to count each once"))
    }

    /// Forgets the amounts of one role, which must be the last.
    pub(super) fn drop_last_role(&mut self) {
        self.amounts.pop();
    }

    /// Adds each arc's amounts to those of the first arc with the same ends, and drops it.
    pub(super) fn sum_repeats(&mut self, (rows, cols): (usize, usize), control: &Control) -> Result<()> {
        const NONE: u32 = u32::MAX;
        let (mut first_of_row, mut next) = (memory::filled(NONE, rows)?, memory::filled(NONE, self.len())?);
        let (mut last_in_col, mut repeats, mut pulse) = (memory::filled(NONE, cols)?, Vec::new(), control.pulse());
        for (arc, &row) in self.tails.iter().enumerate().rev() {
            pulse.add(1)?;
            next[arc] = std::mem::replace(&mut first_of_row[row as usize], arc as u32);
        }
        for mut arc in first_of_row {
            while arc != NONE {
                pulse.add(1)?;
                let last = &mut last_in_col[self.heads[arc as usize] as usize];
                if *last != NONE && self.tails[*last as usize] == self.tails[arc as usize] {
                    memory::push(&mut repeats, (arc as usize, *last as usize))?;
                } else {
                    *last = arc;
                }
                arc = next[arc as usize];
            }
        }
        repeats.sort_unstable();
        for (_, column) in &mut self.amounts {
            match column {
                Numbers::Ints(values) => {
                    let add = |a: i64, b| a.checked_add(b).filter(|&sum| sum != i64::MAX);
                    merge(values, &repeats, add)?;
                }
                Numbers::Floats(values) => merge(values, &repeats, |a, b| Some(a + b).filter(|sum| sum.is_finite()))?,
            }
        }
        merge(&mut self.tails, &repeats, |first, _| Some(first))?;
        merge(&mut self.heads, &repeats, |first, _| Some(first))
    }

    pub(super) fn into_graph(self, n: usize) -> Result<Graph> {
        let mut data = ArcData::default();
        for (role, column) in self.amounts {
            match role {
                ColumnRole::Cost => data.cost = Some(column),
                ColumnRole::Lower if matches!(&column, Numbers::Ints(bounds) if bounds.iter().all(|&bound| bound == 0)) =>
                    {}
                ColumnRole::Lower => data.lower = Some(column),
                ColumnRole::Conductance => data.conductance = Some(column),
                ColumnRole::Weight => (data.conductance, data.capacity) = (Some(memory::copy(&column)?), Some(column)),
                _ => data.capacity = Some(column),
            }
        }
        Graph::new(Some(n), self.tails, self.heads, self.kind == GraphKind::Directed, data)
    }

    /// For a file that says nothing of terminals or supplies.
    pub(super) fn into_network(self, n: usize, labels: Option<FileLabels>) -> Result<FileProblem> {
        Ok(FileProblem::Network {
            graph: self.into_graph(n)?,
            labels,
            sources: Vec::new(),
            sinks: Vec::new(),
            supply: None,
            demand: None,
        })
    }

    pub(super) fn into_bipartite(
        mut self,
        shape: (usize, usize),
        labels: Option<(FileLabels, FileLabels)>,
    ) -> Result<FileProblem> {
        let cost = self.amounts.pop().map(|(_, column)| column);
        let (row_labels, col_labels) = labels.unzip();
        Ok(FileProblem::Bipartite {
            graph: BipartiteGraph::new(Some(shape), self.tails, self.heads, cost)?,
            row_labels,
            col_labels,
        })
    }
}

/// Folds the value at each repeat's place into its first's, and removes it. The repeats' places ascend.
fn merge<T: Copy>(values: &mut Vec<T>, repeats: &[(usize, usize)], add: impl Fn(T, T) -> Option<T>) -> Result<()> {
    for &(repeat, first) in repeats {
        let Some(sum) = add(values[first], values[repeat]) else { refuse!("the sum of a repeated entry is too large") };
        values[first] = sum;
    }
    let (mut places, mut repeats) = (0.., repeats.iter().map(|&(repeat, _)| repeat).peekable());
    values.retain(|_| places.next().and_then(|place| repeats.next_if_eq(&place)).is_none());
    Ok(())
}

fn check_amount(kind: GraphKind, role: ColumnRole, value: f64) -> Result<()> {
    let role = if kind == GraphKind::Bipartite { ColumnRole::Cost } else { role };
    let undirected = kind == GraphKind::Undirected;
    match role {
        ColumnRole::Cost if value.is_infinite() => refuse!("the cost must be finite"),
        ColumnRole::Lower if value.is_infinite() => refuse!("the lower bound must be finite"),
        ColumnRole::Cost if undirected => {
            refuse!("the cost is {value}, but that of an undirected edge cannot be negative")
        }
        ColumnRole::Lower if undirected && value != 0.0 => {
            refuse!("the lower bound is {value}, but an undirected edge cannot have one")
        }
        ColumnRole::Capacity | ColumnRole::Conductance if value < 0.0 => {
            refuse!("the {role} is {value}, but must be zero or more")
        }
        ColumnRole::Weight if value < 0.0 => {
            refuse!(
                "the capacity is {value}, but must be zero or more"; "if these are costs, say so with {columns} or {bipartite}"
            )
        }
        _ => Ok(()),
    }
}

/// The number of records that a header declares. No memory is reserved for them until they arrive.
pub(super) struct DeclaredCount {
    pub line: u64,
    pub what: &'static str,
    pub count: usize,
    pub seen: usize,
}

impl DeclaredCount {
    pub(super) fn new(line: u64, what: &'static str, count: usize) -> Self {
        Self { line, what, count, seen: 0 }
    }

    /// Refuses a number of vertices that is out of all proportion to the records.
    pub(super) fn check_vertices(&self, vertices: usize) -> Result<()> {
        let Self { count, what, .. } = self;
        if vertices.saturating_sub(MAX_SPARE_VERTICES).div_ceil(2) > *count {
            refuse!(
                "{vertices} vertices for {count} {what} pass the limit of {MAX_SPARE_VERTICES} vertices without an arc"
            );
        }
        Ok(())
    }

    #[inline]
    pub(super) fn add_one(&mut self) -> Result<()> {
        self.seen += 1;
        if self.seen > self.count {
            refuse!("there are more {} than the {} that line {} declares", self.what, self.count, self.line);
        }
        Ok(())
    }

    pub(super) fn require_all_seen(&self) -> Result<()> {
        let Self { line, what, count, seen } = self;
        if seen < count {
            refuse!("line {line}: {count} {what} are declared, but the file ends after {seen}; is it cut short?");
        }
        Ok(())
    }
}
