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
    require_filled_for(problem, sides, multiplicity, size, control, |shortage| shortage.of_fill(sides, size))
}

/// A set on one `side` that wants more than the other set and its other edges have `places` for.
pub struct Shortage {
    pub side: usize,
    pub sets: [Vec<u32>; 2],
    /// `None` if that has no limit.
    pub wanted: Option<i128>,
    pub places: i128,
}

impl Shortage {
    /// The error where these `sides` were to be filled, and the largest matching has this `size`.
    pub fn of_fill(self, sides: &[MatchingFill], size: i128) -> Error {
        let goal = match sides {
            [MatchingFill::Rows] => "no matching fills every row",
            [MatchingFill::Cols] => "no matching fills every column",
            _ => "there is no perfect matching",
        };
        self.error(|reason| format!("{goal}: {reason}; the largest matching has size {size}"))
    }

    pub fn of_minimums(self) -> Error {
        let noun = ["row", "column"][self.side];
        self.error(|reason| format!("no matching gives every {noun} its minimum: {reason}"))
    }

    fn error(self, word: impl FnOnce(&str) -> String) -> Error {
        let Self { side, sets, wanted, places } = self;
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
        Error::Unmatchable { template, rows, cols }
    }
}

/// [`require_filled`], with the error that `word` makes.
pub fn require_filled_for(
    problem: MatchingProblem,
    sides: &[MatchingFill],
    multiplicity: &[i64],
    size: i128,
    control: &Control,
    word: impl FnOnce(Shortage) -> Error,
) -> Result<()> {
    let capacity = [problem.row_capacity, problem.col_capacity];
    let short = sides.iter().map(|&side| side as usize).filter(|&side| !is_filled(capacity[side], size));
    let crowds: Vec<_> =
        short.map(|side| Ok((side, crowd(problem, side, multiplicity, control)?))).collect::<Result<_>>()?;
    let Some((side, sets)) = crowds.into_iter().min_by_key(|(_, [rows, cols])| rows.len() + cols.len()) else {
        return Ok(());
    };
    let (wanted, places) = places_for(problem, side, &sets)?;
    Err(word(Shortage { side, sets, wanted, places }))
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
