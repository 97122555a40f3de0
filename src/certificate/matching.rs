//! Proves a b-matching maximum, in one pass over the edges.
//!
//! A cover holds, for each edge, its row, its column or the edge itself. No matching is larger than the
//! capacities in a cover add up to, so one of equal size is maximum (Kőnig and Egerváry, 1931).

use crate::control::Control;
use crate::graph::blocks::blocks;
use crate::graph::{MatchingProblem, UNBOUNDED};
use crate::{Error, Result};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cover {
    pub rows: Vec<bool>,
    pub cols: Vec<bool>,
    pub edges: Vec<bool>,
}

/// Returns the proved size.
pub fn maximum_matching(
    problem: MatchingProblem,
    multiplicity: &[i64],
    cover: &Cover,
    control: &Control,
) -> Result<i128> {
    let graph = problem.graph;
    if (cover.rows.len(), cover.cols.len()) != graph.shape()
        || [multiplicity.len(), cover.edges.len()] != [graph.m(); 2]
    {
        return Err(Error::Unproved("the matching or the cover has the wrong length".into()));
    }
    let sides = [("row", graph.rows(), problem.row_capacity), ("column", graph.cols(), problem.col_capacity)];
    let check = |(name, ends, capacity)| check_side(name, ends, capacity, multiplicity, control);
    if control.parts(graph.m()) > 1 {
        control.map(sides, check).into_iter().collect::<Result<()>>()?;
    } else {
        sides.into_iter().try_for_each(check)?;
    }
    let (mut size, mut weight) = (0i128, 0i128);
    for block in blocks(graph.m(), control) {
        for edge in block? {
            let capacity = problem.edge_capacity.map_or(UNBOUNDED, |capacity| capacity[edge]);
            if !(0..=capacity).contains(&multiplicity[edge]) {
                return Err(Error::Unproved(format!("edge {edge} is used outside its bounds")));
            }
            size += i128::from(multiplicity[edge]);
            if cover.edges[edge] {
                weight += price(capacity)?;
            } else if !(cover.rows[graph.rows()[edge] as usize] | cover.cols[graph.cols()[edge] as usize]) {
                return Err(Error::Unproved(format!("the cover misses edge {edge}")));
            }
        }
    }
    for (chosen, capacity) in [(&cover.rows, problem.row_capacity), (&cover.cols, problem.col_capacity)] {
        for (&chosen, &capacity) in chosen.iter().zip(capacity) {
            weight += price(capacity * i64::from(chosen))?;
        }
    }
    if size != weight {
        return Err(Error::Unproved(format!("the matching has size {size}, but its cover weighs {weight}")));
    }
    Ok(size)
}

#[inline]
fn price(capacity: i64) -> Result<i128> {
    if capacity == UNBOUNDED { Err(Error::Unproved("the cover is unbounded".into())) } else { Ok(capacity.into()) }
}

fn check_side(name: &str, ends: &[u32], capacity: &[i64], multiplicity: &[i64], control: &Control) -> Result<()> {
    let mut load = vec![0i64; capacity.len()];
    for block in blocks(ends.len(), control) {
        for edge in block? {
            // A saturated sum passes only an unbounded capacity.
            let load = &mut load[ends[edge] as usize];
            *load = load.saturating_add(multiplicity[edge]);
        }
    }
    match load.iter().zip(capacity).position(|(load, capacity)| load > capacity) {
        Some(vertex) => Err(Error::Unproved(format!("{name} {vertex} is matched beyond its capacity"))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::BipartiteGraph;

    /// The edges (0, 0), (0, 1), (1, 0); `cover` lists the rows, the columns and the edges.
    fn verdict(multiplicity: [i64; 3], cover: [u8; 7], edge_capacity: Option<&[i64]>) -> String {
        let graph = BipartiteGraph::new(None, vec![0, 0, 1], vec![0, 1, 0], None).unwrap();
        let problem = MatchingProblem { graph: &graph, row_capacity: &[2, 1], col_capacity: &[1, 2], edge_capacity };
        let chosen = cover.map(|chosen| chosen == 1);
        let cover = Cover { rows: chosen[..2].into(), cols: chosen[2..4].into(), edges: chosen[4..].into() };
        let size = maximum_matching(problem, &multiplicity, &cover, &Control::default());
        size.map_or_else(|error| error.to_string(), |size| size.to_string())
    }

    #[test]
    fn rejects_a_spoiled_matching_or_cover() {
        assert_eq!(verdict([0, 2, 1], [1, 1, 0, 0, 0, 0, 0], None), "3");
        assert_eq!(verdict([0, 1, 1], [0, 0, 1, 0, 0, 1, 0], Some(&[1, 1, 1])), "2");
        assert!(verdict([0, 2, 1], [1, 1, 0, 0, 0, 0, 0], Some(&[1, 1, 1])).contains("edge 1 is used outside"));
        for (multiplicity, cover, fault) in [
            ([1, 2, 0], [1, 1, 0, 0, 0, 0, 0], "row 0 is matched beyond"),
            ([1, 1, 1], [1, 1, 0, 0, 0, 0, 0], "column 0 is matched beyond"),
            ([-1, 2, 1], [1, 1, 0, 0, 0, 0, 0], "edge 0 is used outside"),
            ([1, 1, 0], [1, 1, 0, 0, 0, 0, 0], "size 2, but its cover weighs 3"),
            ([1, 1, 0], [1, 0, 0, 0, 0, 0, 0], "misses edge 2"),
            ([0, 2, 1], [1, 1, 1, 0, 0, 0, 0], "size 3, but its cover weighs 4"),
            ([0, 2, 1], [1, 0, 0, 0, 0, 0, 1], "unbounded"),
        ] {
            assert!(verdict(multiplicity, cover, None).contains(fault), "{multiplicity:?} {cover:?}");
        }
    }
}
