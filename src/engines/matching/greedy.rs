//! One pass over the edges, which is often all that a matching with very unequal sides needs.

use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::Control;
use crate::base::processor::prefetch;
use crate::base::sieve::sift;
use crate::graph::{BipartiteGraph, Cover};
use crate::scale::ArcFlow;

const RUN: usize = 2048;

/// Adds each edge whose ends are both free, where all capacities are 1. Returns the smallest cover with the most rows, if
/// that is plainly the matched part of the smaller side.
pub fn fill(graph: &BipartiteGraph, used: &mut Vec<ArcFlow<i64>>, control: &Control) -> Result<Option<Cover>> {
    let ((row_count, col_count), is_tall) = (graph.shape(), graph.shape().0 > graph.shape().1);
    let (few, many) = if is_tall { (graph.cols(), graph.rows()) } else { (graph.rows(), graph.cols()) };
    let (mut few_taken, mut many_taken) =
        (vec![false; row_count.min(col_count)], vec![false; row_count.max(col_count)]);
    for edge in used.iter().map(|used| used.arc as usize) {
        (few_taken[few[edge] as usize], many_taken[many[edge] as usize]) = (true, true);
    }
    let (mut free, mut was_refused) = (few_taken.iter().filter(|taken| !**taken).count(), Vec::new());
    used.reserve(free);
    let mut open = Vec::<u32>::new();
    let mut pulse = control.pulse();
    for start in (0..graph.m()).step_by(RUN) {
        let block = start..graph.m().min(start + RUN);
        pulse.add(RUN)?;
        // Few edges still have a free end on the smaller side, in no order that a branch could learn.
        open.clear();
        sift(&mut open, block.clone().zip(&few[block]).map(|(edge, &own)| (edge as u32, !few_taken[own as usize])));
        open.iter().for_each(|&edge| prefetch(many, edge as usize));
        for edge in open.iter().map(|&edge| edge as usize) {
            let own = few[edge] as usize;
            let other = many[edge] as usize;
            if few_taken[own] {
                continue;
            } else if many_taken[other] {
                was_refused.push(own as u32);
            } else {
                few_taken[own] = true;
                many_taken[other] = true;
                used.push(ArcFlow { arc: edge as u32, amount: 1 });
                free -= 1;
            }
        }
        if free == 0 {
            break;
        }
    }
    if was_refused.iter().any(|&vertex| !few_taken[vertex as usize]) {
        return Ok(None);
    }
    let edges = vec![false; graph.m()];
    if !is_tall {
        return Ok(Some(Cover { rows: few_taken, cols: vec![false; col_count], edges }));
    }
    // A column next to a free row is in every smallest cover.
    let mut is_needed = vec![false; col_count];
    in_blocks(graph.m(), control, |block| {
        block.for_each(|edge| is_needed[few[edge] as usize] |= !many_taken[many[edge] as usize]);
    })?;
    Ok((is_needed == few_taken).then(|| Cover { rows: vec![false; row_count], cols: few_taken, edges }))
}
