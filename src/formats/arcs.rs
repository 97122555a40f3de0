//! Collects arcs for every format, and checks each as it comes, while its line is still known.

use super::number::Number;
use super::{Labels, MAX_SPARE_VERTICES, Problem, Role, memory};
use crate::graph::{ArcData, BipartiteGraph, Graph, MAX_ARCS, Numbers};
use crate::{Result, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Directed,
    Undirected,
    Bipartite,
}

impl Kind {
    pub fn new(bipartite: bool, directed: bool) -> Self {
        match (bipartite, directed) {
            (true, _) => Self::Bipartite,
            (false, true) => Self::Directed,
            (false, false) => Self::Undirected,
        }
    }
}

pub struct Arcs {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    kind: Kind,
    amounts: Vec<(Role, Numbers)>,
    /// The places of the lower bound and the capacity among the amounts.
    bounds: Option<(usize, usize)>,
}

impl Arcs {
    /// Each arc will have one amount for each of `roles`.
    pub fn new(kind: Kind, roles: &[Role]) -> Self {
        let place = |wanted| roles.iter().position(|&role| role == wanted);
        Self {
            tails: Vec::new(),
            heads: Vec::new(),
            kind,
            amounts: roles.iter().map(|&role| (role, Numbers::Ints(Vec::new()))).collect(),
            bounds: place(Role::Lower).zip(place(Role::Capacity).or(place(Role::Weight))),
        }
    }

    pub fn len(&self) -> usize {
        self.tails.len()
    }

    #[inline(always)]
    pub fn push(&mut self, tail: u32, head: u32, amounts: &[Number]) -> Result<()> {
        if self.len() == MAX_ARCS {
            refuse!("there are more arcs than the limit of {MAX_ARCS}");
        }
        for ((role, column), &amount) in self.amounts.iter_mut().zip(amounts) {
            if amount.float() < 0.0 || amount == Number::UNBOUNDED || *role == Role::Lower {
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

    pub fn into_graph(self, n: usize) -> Result<Graph> {
        let mut data = ArcData::default();
        for (role, column) in self.amounts {
            match role {
                Role::Cost => data.cost = Some(column),
                Role::Lower if matches!(&column, Numbers::Ints(bounds) if bounds.iter().all(|&bound| bound == 0)) => {}
                Role::Lower => data.lower = Some(column),
                Role::Conductance => data.conductance = Some(column),
                Role::Weight => (data.conductance, data.capacity) = (Some(copy(&column)?), Some(column)),
                _ => data.capacity = Some(column),
            }
        }
        Graph::new(Some(n), self.tails, self.heads, self.kind == Kind::Directed, data)
    }

    /// For a file that says nothing of terminals or supplies.
    pub fn into_network(self, n: usize, labels: Option<Labels>) -> Result<Problem> {
        Ok(Problem::Network {
            graph: self.into_graph(n)?,
            labels,
            sources: Vec::new(),
            sinks: Vec::new(),
            supply: None,
        })
    }

    pub fn into_bipartite(mut self, shape: (usize, usize), labels: Option<(Labels, Labels)>) -> Result<Problem> {
        let cost = self.amounts.pop().map(|(_, column)| column);
        let (row_labels, col_labels) = labels.unzip();
        Ok(Problem::Bipartite {
            graph: BipartiteGraph::new(Some(shape), self.tails, self.heads, cost)?,
            row_labels,
            col_labels,
        })
    }
}

fn check_amount(kind: Kind, role: Role, value: f64) -> Result<()> {
    let role = if kind == Kind::Bipartite { Role::Cost } else { role };
    let undirected = kind == Kind::Undirected;
    match role {
        Role::Cost if value.is_infinite() => refuse!("the cost must be finite"),
        Role::Lower if value.is_infinite() => refuse!("the lower bound must be finite"),
        Role::Cost if undirected => refuse!("the cost is {value}, but that of an undirected edge cannot be negative"),
        Role::Lower if undirected && value != 0.0 => {
            refuse!("the lower bound is {value}, but an undirected edge cannot have one")
        }
        Role::Capacity | Role::Conductance if value < 0.0 => refuse!("the {role} is {value}, but must be zero or more"),
        Role::Weight if value < 0.0 => {
            refuse!(
                "the capacity is {value}, but must be zero or more; if these are costs, say so with `columns` or `bipartite`"
            )
        }
        _ => Ok(()),
    }
}

fn copy(column: &Numbers) -> Result<Numbers> {
    Ok(match column {
        Numbers::Ints(values) => Numbers::Ints(memory::collect(values.iter().copied())?),
        Numbers::Floats(values) => Numbers::Floats(memory::collect(values.iter().copied())?),
    })
}

/// The number of records that a header promises. Nothing is allocated on its word alone.
pub struct Promise {
    pub line: u64,
    pub what: &'static str,
    pub count: usize,
    pub seen: usize,
}

impl Promise {
    /// Refuses a number of vertices that is out of all proportion to the records.
    pub fn check_vertices(&self, vertices: usize) -> Result<()> {
        let Self { count, what, .. } = self;
        if vertices.saturating_sub(MAX_SPARE_VERTICES).div_ceil(2) > *count {
            refuse!(
                "{vertices} vertices for {count} {what} pass the limit of {MAX_SPARE_VERTICES} vertices without an arc"
            );
        }
        Ok(())
    }

    #[inline]
    pub fn add_one(&mut self) -> Result<()> {
        self.seen += 1;
        if self.seen > self.count {
            refuse!("there are more {} than the {} that line {} declares", self.what, self.count, self.line);
        }
        Ok(())
    }

    pub fn require_kept(&self) -> Result<()> {
        let Self { line, what, count, seen } = self;
        if seen < count {
            refuse!("line {line}: {count} {what} are declared, but the file ends after {seen}; is it cut short?");
        }
        Ok(())
    }
}
