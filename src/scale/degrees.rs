//! The capacities of a b-matching: checked, and cut down to what can matter.

use std::borrow::Cow;

use crate::base::processor::in_vectors;
use crate::graph::MatchingProblem;
use crate::numbers::UNBOUNDED;
use crate::{Error, Result, refuse, refuse_entry};

/// Capacities with the same matchings and the same smallest covers as the caller's. Each is at most one
/// more than it can ever carry. A vertex that can carry 2⁶³ − 2 or more may still be [`UNBOUNDED`].
pub struct MatchingCapacities<'a> {
    given: MatchingProblem<'a>,
    row: Cow<'a, [i64]>,
    col: Cow<'a, [i64]>,
    edge: Option<Vec<i64>>,
}

impl<'a> MatchingCapacities<'a> {
    pub fn new(given: MatchingProblem<'a>) -> Result<Self> {
        let (graph, (row_count, col_count)) = (given.graph, given.graph.shape());
        let largest = largest_count("row_capacity", given.row_capacity, row_count)?;
        let largest = largest.max(largest_count("col_capacity", given.col_capacity, col_count)?);
        given.edge_capacity.map_or(Ok(0), |capacity| largest_count("edge_capacity", capacity, graph.m()))?;
        if largest <= 1 && given.edge_capacity.is_none() {
            return Ok(Self { given, row: given.row_capacity.into(), col: given.col_capacity.into(), edge: None });
        }
        let (mut row, mut col) = (vec![1i64; row_count], vec![1i64; col_count]);
        let mut edge_capacity = given.edge_capacity.map(<[i64]>::to_vec);
        for (edge, (&from, &to)) in graph.rows().iter().zip(graph.cols()).enumerate() {
            let most = given.most(edge);
            if most == UNBOUNDED {
                return Err(unbounded_edge(edge));
            }
            row[from as usize] = row[from as usize].saturating_add(most);
            col[to as usize] = col[to as usize].saturating_add(most);
            if let Some(capacity) = &mut edge_capacity {
                capacity[edge] = capacity[edge].min(most + 1);
            }
        }
        for (cut, capacity) in [(&mut row, given.row_capacity), (&mut col, given.col_capacity)] {
            cut.iter_mut().zip(capacity).for_each(|(cut, &capacity)| *cut = capacity.min(*cut));
        }
        Ok(Self { given, row: row.into(), col: col.into(), edge: edge_capacity })
    }

    pub fn problem(&self) -> MatchingProblem<'_> {
        let (row_capacity, col_capacity, edge_capacity) = (&*self.row, &*self.col, self.edge.as_deref());
        MatchingProblem { graph: self.given.graph, row_capacity, col_capacity, edge_capacity }
    }
}

impl MatchingProblem<'_> {
    /// The most that `edge` can be used.
    #[inline]
    pub(crate) fn most(&self, edge: usize) -> i64 {
        let (row, col) = (self.graph.rows()[edge] as usize, self.graph.cols()[edge] as usize);
        let ends = self.row_capacity[row].min(self.col_capacity[col]);
        self.edge_capacity.map_or(ends, |capacity| ends.min(capacity[edge]))
    }
}

pub fn unbounded_edge(edge: usize) -> Error {
    let message = format!("the matching is unbounded: edge {edge}, its row and its column have no limit");
    Error::Unbounded { message, arcs: vec![edge as u32] }
}

/// The largest of `counts`. Refuses a wrong length or a negative entry.
pub fn largest_count(name: &str, counts: &[i64], length: usize) -> Result<i64> {
    if counts.len() != length {
        refuse!("{name} has {} entries, but needs {length}", counts.len());
    }
    // Without its sign, a negative count is larger than any other.
    let largest = in_vectors!(counts.iter().fold(0, |largest, &count| largest.max(count as u64))) as i64;
    if largest < 0 {
        let index = counts.iter().take_while(|&&count| count >= 0).count();
        refuse_entry!(name, index, "is {}, but must be zero or more", counts[index]);
    }
    Ok(largest)
}
