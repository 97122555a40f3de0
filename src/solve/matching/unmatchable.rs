//! Why no matching fills a side: a small set that wants more than its neighbours can take (Hall, 1935).

use std::str::FromStr;

use crate::base::control::Control;
use crate::base::groups::Groups;
use crate::certificate::matching::places_for;
use crate::graph::MatchingProblem;
use crate::numbers::UNBOUNDED;
use crate::{Error, Result, refuse};

/// A side that a matching must fill to its capacities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchingFill {
    /// Every row.
    Rows,
    /// Every column.
    Cols,
}

impl FromStr for MatchingFill {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "rows" => Ok(Self::Rows),
            "cols" => Ok(Self::Cols),
            _ => refuse!("fill must be \"rows\" or \"cols\", not {name:?}"),
        }
    }
}

pub fn is_filled(capacity: &[i64], size: i128) -> bool {
    !capacity.contains(&UNBOUNDED) && size == capacity.iter().map(|&count| i128::from(count)).sum::<i128>()
}

/// Fails with the smallest proof that it finds, unless the largest matching fills these sides.
pub fn require_filled(
    problem: MatchingProblem,
    sides: &[MatchingFill],
    multiplicity: &[i64],
    size: i128,
    control: &Control,
) -> Result<()> {
    let goal = match sides {
        [MatchingFill::Rows] => "no matching fills every row",
        [MatchingFill::Cols] => "no matching fills every column",
        _ => "there is no perfect matching",
    };
    let word = |reason: &str| format!("{goal}: {reason}; the largest matching has size {size}");
    require_filled_for(problem, sides, multiplicity, size, control, word)
}

/// The same, with the reason put into a sentence by `word`.
pub fn require_filled_for(
    problem: MatchingProblem,
    sides: &[MatchingFill],
    multiplicity: &[i64],
    size: i128,
    control: &Control,
    word: impl FnOnce(&str) -> String,
) -> Result<()> {
    let capacity = [problem.row_capacity, problem.col_capacity];
    let short = sides.iter().map(|&side| side as usize).filter(|&side| !is_filled(capacity[side], size));
    let crowds: Vec<_> =
        short.map(|side| Ok((side, crowd(problem, side, multiplicity, control)?))).collect::<Result<_>>()?;
    let Some((side, sets)) = crowds.into_iter().min_by_key(|(_, [rows, cols])| rows.len() + cols.len()) else {
        return Ok(());
    };
    let (wanted, places) = places_for(problem, side, &sets)?;
    let reason = match (side, sets[1 - side].is_empty(), places > 0) {
        (0, false, _) => "{rows} can only take {cols}",
        (_, false, _) => "{cols} can only go to {rows}",
        (0, true, true) => "the edges of {rows} are full",
        (_, true, true) => "the edges of {cols} are full",
        (0, true, false) => "nothing can be matched to {rows}",
        (_, true, false) => "nothing can be matched to {cols}",
    };
    let wanted = wanted.map_or("no limit".into(), |wanted| wanted.to_string());
    let template = word(&format!("{reason} (wanted: {wanted}, possible: {places})"));
    let [rows, cols] = sets;
    Err(Error::Unmatchable { template, rows, cols })
}

/// The rows and columns that alternating paths reach from one unfilled vertex of `side`: 0 for rows, 1 for columns.
fn crowd(problem: MatchingProblem, side: usize, multiplicity: &[i64], control: &Control) -> Result<[Vec<u32>; 2]> {
    let (graph, capacity) = (problem.graph, [problem.row_capacity, problem.col_capacity]);
    let ends = [graph.rows(), graph.cols()];
    let group = |side: usize| {
        Groups::new(capacity[side].len(), graph.m(), |edge| ends[side][edge], |edge| edge as u32, control)
    };
    let edges = [group(0)?, group(1)?];
    let is_unfilled = |&vertex: &u32| {
        let load: i128 = edges[side].of(vertex).iter().map(|&edge| i128::from(multiplicity[edge as usize])).sum();
        !is_filled(&capacity[side][vertex as usize..][..1], load)
    };
    let seed = (0..capacity[side].len() as u32).filter(is_unfilled).min_by_key(|&vertex| edges[side].of(vertex).len());

    let mut reached = capacity.map(|capacity| vec![false; capacity.len()]);
    let (mut stack, mut pulse) = (Vec::from_iter(seed.map(|seed| (side, seed))), control.pulse());
    seed.inspect(|&seed| reached[side][seed as usize] = true);
    while let Some((here, vertex)) = stack.pop() {
        for edge in edges[here].of(vertex).iter().map(|&edge| edge as usize) {
            let has_room = problem.edge_capacity.is_none_or(|capacity| multiplicity[edge] < capacity[edge]);
            let (is_open, next) = (if here == side { has_room } else { multiplicity[edge] > 0 }, ends[1 - here][edge]);
            if is_open && !std::mem::replace(&mut reached[1 - here][next as usize], true) {
                stack.push((1 - here, next));
            }
            pulse.add(1)?;
        }
    }
    Ok(reached.map(|reached| (0..reached.len() as u32).filter(|&vertex| reached[vertex as usize]).collect()))
}
