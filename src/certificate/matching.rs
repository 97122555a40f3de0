//! Proves a b-matching maximum, in one pass over the edges and one over those in use.
//!
//! A cover holds, for each edge, its row, its column or the edge itself. No matching is larger than the
//! capacities in a cover add up to, so one of equal size is maximum (Kőnig and Egerváry, 1931).

use super::given::require;
use crate::base::blocks::blocks;
use crate::base::control::Control;
use crate::base::flags::for_each_flag;
use crate::graph::{BipartiteGraph, Cover, MatchingProblem};
use crate::numbers::UNBOUNDED;
use crate::scale::ArcFlow;
use crate::{Error, Result};

/// `used` has each edge in use with its multiplicity, in the edges' order. Returns the proved size.
pub fn maximum_matching(
    problem: MatchingProblem,
    used: &[ArcFlow<i64>],
    cover: &Cover,
    control: &Control,
) -> Result<i128> {
    let graph = problem.graph;
    if (cover.rows.len(), cover.cols.len()) != graph.shape() || cover.edges.len() != graph.m() {
        return Err(Error::Unproved("the cover has the wrong length".into()));
    }
    let (size, weight) = control.both(
        graph.m(),
        || size_of_matching(problem, used, control),
        || weight_of_cover(problem, cover, control),
    );
    let (size, weight) = (size?, weight?);
    if size != weight {
        return Err(Error::Unproved(format!("the matching has size {size}, but its cover weighs {weight}")));
    }
    Ok(size)
}

/// Proves that the set on `side` (0 for rows, 1 for columns) wants more than the other set and its other edges can
/// take. Returns what it wants, if that has a limit, and what can be taken.
pub fn places_for(problem: MatchingProblem, side: usize, sets: &[Vec<u32>; 2]) -> Result<(Option<i128>, i128)> {
    let (graph, capacity) = (problem.graph, [problem.row_capacity, problem.col_capacity]);
    let mut inside = capacity.map(|capacity| vec![false; capacity.len()]);
    (0..2).for_each(|side| sets[side].iter().for_each(|&vertex| inside[side][vertex as usize] = true));
    let total = |side: usize| -> Result<i128> {
        capacity[side].iter().zip(&inside[side]).filter(|(_, inside)| **inside).map(|(&count, _)| price(count)).sum()
    };
    let (wanted, mut places, ends) = (total(side).ok(), total(1 - side)?, [graph.rows(), graph.cols()]);
    for edge in 0..graph.m() {
        if inside[side][ends[side][edge] as usize] && !inside[1 - side][ends[1 - side][edge] as usize] {
            places += price(capacity_of(problem, edge))?;
        }
    }
    if wanted.is_some_and(|wanted| wanted <= places) {
        return Err(Error::Unproved("the set that is said to be crowded has places for all".into()));
    }
    Ok((wanted, places))
}

fn size_of_matching(problem: MatchingProblem, used: &[ArcFlow<i64>], control: &Control) -> Result<i128> {
    let graph = problem.graph;
    if !used.is_sorted_by(|one, next| one.arc < next.arc)
        || used.last().is_some_and(|last| last.arc as usize >= graph.m())
    {
        return Err(Error::Unproved("the edges in use are out of order".into()));
    }
    if let Some(used) = used.iter().find(|used| !(1..=capacity_of(problem, used.arc as usize)).contains(&used.amount)) {
        return Err(Error::Unproved(format!("edge {} is used outside its bounds", used.arc)));
    }
    for (name, capacity, ends) in
        [("row", problem.row_capacity, graph.rows()), ("column", problem.col_capacity, graph.cols())]
    {
        let mut room = capacity.to_vec();
        for block in blocks(used.len(), control) {
            for &ArcFlow { arc, amount } in &used[block?] {
                let vertex = ends[arc as usize] as usize;
                room[vertex] = room[vertex].saturating_sub(amount);
                if room[vertex] < 0 && capacity[vertex] != UNBOUNDED {
                    return Err(Error::Unproved(format!("{name} {vertex} is matched beyond its capacity")));
                }
            }
        }
    }
    Ok(used.iter().map(|used| i128::from(used.amount)).sum())
}

fn weight_of_cover(problem: MatchingProblem, cover: &Cover, control: &Control) -> Result<i128> {
    let graph = problem.graph;
    for block in blocks(graph.m(), control) {
        let block = block?;
        let ends = graph.rows()[block.clone()].iter().zip(&graph.cols()[block.clone()]);
        let is_missed = |((&row, &col), &chosen): ((&u32, &u32), &bool)| {
            !(cover.rows[row as usize] | cover.cols[col as usize] | chosen)
        };
        if let Some(at) = ends.zip(&cover.edges[block.clone()]).position(is_missed) {
            return Err(Error::Unproved(format!("the cover misses edge {}", block.start + at)));
        }
    }
    let mut weight = 0;
    let mut is_bounded = true;
    let mut add = |capacity: i64| {
        weight += i128::from(capacity);
        is_bounded &= capacity != UNBOUNDED;
    };
    for_each_flag(&cover.rows, true, |row| add(problem.row_capacity[row]));
    for_each_flag(&cover.cols, true, |col| add(problem.col_capacity[col]));
    for_each_flag(&cover.edges, true, |edge| add(capacity_of(problem, edge)));
    if is_bounded { Ok(weight) } else { price(UNBOUNDED) }
}

#[inline]
fn capacity_of(problem: MatchingProblem, edge: usize) -> i64 {
    problem.edge_capacity.map_or(UNBOUNDED, |capacity| capacity[edge])
}

#[inline]
fn price(capacity: i64) -> Result<i128> {
    if capacity == UNBOUNDED { Err(Error::Unproved("the cover is unbounded".into())) } else { Ok(capacity.into()) }
}

/// Checks that `pairs` are the ends of the edges in use, in their order.
pub fn lists_used_edges(graph: &BipartiteGraph, used: &[ArcFlow<i64>], pairs: &[[u32; 2]]) -> Result<()> {
    let ends = used.iter().map(|used| [graph.rows(), graph.cols()].map(|ends| ends[used.arc as usize]));
    require(ends.eq(pairs.iter().copied()), || "the pairs are not the edges in use".into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::BipartiteGraph;

    fn listed(multiplicity: &[i64]) -> Vec<ArcFlow<i64>> {
        ArcFlow::list(multiplicity, 0, &Control::default()).unwrap()
    }

    /// The edges (0, 0), (0, 1), (1, 0); `cover` lists the rows, the columns and the edges.
    fn verdict(multiplicity: [i64; 3], cover: [u8; 7], edge_capacity: Option<&[i64]>) -> String {
        let graph = BipartiteGraph::new(None, vec![0, 0, 1], vec![0, 1, 0], None).unwrap();
        let problem = MatchingProblem { graph: &graph, row_capacity: &[2, 1], col_capacity: &[1, 2], edge_capacity };
        let chosen = cover.map(|chosen| chosen == 1);
        let cover = Cover { rows: chosen[..2].into(), cols: chosen[2..4].into(), edges: chosen[4..].into() };
        let size = maximum_matching(problem, &listed(&multiplicity), &cover, &Control::default());
        size.map_or_else(|error| error.to_string(), |size| size.to_string())
    }

    #[test]
    fn rejects_pairs_that_are_not_the_edges_in_use() {
        let graph = &BipartiteGraph::new(None, vec![0, 0, 1], vec![0, 1, 0], None).unwrap();
        let check = |pairs: &[[u32; 2]]| lists_used_edges(graph, &listed(&[0, 1, 1]), pairs).is_ok();
        assert!(check(&[[0, 1], [1, 0]]));
        assert!(!check(&[[0, 1]]) && !check(&[[1, 0], [0, 1]]) && !check(&[[0, 1], [1, 0], [0, 0]]));
    }

    #[test]
    fn rejects_a_set_that_has_enough_places() {
        let graph = &BipartiteGraph::new(None, vec![0, 1, 2, 2], vec![0, 0, 0, 1], None).unwrap();
        let problem = MatchingProblem { graph, row_capacity: &[1; 3], col_capacity: &[1; 2], edge_capacity: None };
        assert_eq!(places_for(problem, 0, &[vec![0, 1], vec![0]]).unwrap(), (Some(2), 1));
        for sets in [[vec![0], vec![0]], [vec![1, 2], vec![0]], [vec![1, 2], vec![0, 1]]] {
            assert!(places_for(problem, 0, &sets).is_err(), "{sets:?}");
        }
    }

    #[test]
    fn looks_at_every_edge_of_a_long_list() {
        let ends: Vec<u32> = (0..200).collect();
        let graph = BipartiteGraph::new(None, ends.clone(), ends, None).unwrap();
        let ones = &[1; 200];
        let problem = MatchingProblem { graph: &graph, row_capacity: ones, col_capacity: ones, edge_capacity: None };
        let cover = Cover { rows: vec![true; 200], cols: vec![false; 200], edges: vec![false; 200] };
        assert_eq!(maximum_matching(problem, &listed(ones), &cover, &Control::default()).unwrap(), 200);
        let twice = [ArcFlow { arc: 7, amount: 1 }; 2];
        let error = maximum_matching(problem, &twice, &cover, &Control::default()).unwrap_err();
        assert!(error.to_string().contains("out of order"));
        for edge in 0..200 {
            let mut spoiled = *ones;
            (spoiled[edge], spoiled[199 - edge]) = (2, 0);
            let error = maximum_matching(problem, &listed(&spoiled), &cover, &Control::default()).unwrap_err();
            assert!(error.to_string().contains(&format!("row {edge} is matched beyond")));
        }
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
