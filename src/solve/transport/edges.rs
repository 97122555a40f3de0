//! The pairs of an assignment as edges of the graph of all allowed pairs, for a caller who asks for that.

use super::reading;
use crate::Result;
use crate::base::control::{Control, require_bytes};
use crate::graph::{BipartiteGraph, PairCosts};
#[cfg(feature = "python")]
use crate::{numbers::Numbers, refuse};

/// The place of each of the ascending `pairs` among those that are allowed, row by row.
pub fn places(costs: &PairCosts, forbids_pairs: bool, pairs: &[[u32; 2]], control: &Control) -> Result<Vec<i64>> {
    let width = costs.shape().1;
    if !forbids_pairs {
        return Ok(pairs.iter().map(|&[row, col]| i64::from(row) * width as i64 + i64::from(col)).collect());
    }
    require_bytes(size_of::<i64>() * pairs.len())?;
    let mut places = Vec::with_capacity(pairs.len());
    let mut before = 0;
    reading::indexed(costs).each_row(control, |row, allowed| {
        let own = pairs[places.len()..].iter().take_while(|pair| pair[0] == row);
        places.extend(own.map(|pair| before + allowed.partition_point(|&col| col < pair[1]) as i64));
        before += allowed.len() as i64;
        Ok(())
    })?;
    Ok(places)
}

/// The graph of all allowed pairs.
pub fn listed(costs: &PairCosts, control: &Control) -> Result<BipartiteGraph> {
    reading::indexed(costs).listed(control)
}

/// How often each edge is used. Refuses a `graph` in which the ascending `pairs` no longer have their costs.
#[cfg(feature = "python")]
pub fn multiplicity(graph: &BipartiteGraph, pairs: &[[u32; 2]], counts: &[i64], costs: &Numbers) -> Result<Vec<i64>> {
    require_bytes(size_of::<i64>() * graph.m())?;
    let mut multiplicity = vec![0; graph.m()];
    let mut next = 0;
    for (edge, (&row, &col)) in graph.rows().iter().zip(graph.cols()).enumerate() {
        if pairs.get(next) == Some(&[row, col]) && graph.cost().is_some_and(|own| own.exact(edge) == costs.exact(next))
        {
            multiplicity[edge] = counts[next];
            next += 1;
        }
    }
    if next < pairs.len() {
        refuse!(
            "the matrix has changed since the solve, so the graph of its pairs cannot be built from it: pass a copy"
        );
    }
    Ok(multiplicity)
}

/// Whether each edge has neither its row nor its column in the `covers`.
#[cfg(feature = "python")]
pub fn uncovered(graph: &BipartiteGraph, covers: &[Vec<bool>; 2]) -> Result<Vec<bool>> {
    require_bytes(graph.m())?;
    let ends = graph.rows().iter().zip(graph.cols());
    Ok(ends.map(|(&row, &col)| !(covers[0][row as usize] | covers[1][col as usize])).collect())
}
