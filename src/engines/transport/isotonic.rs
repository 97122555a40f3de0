//! Which columns on a line take the rows' mass, if they could take more.
//!
//! No two shipments need to cross, so a plan is settled by how much room stays unused to the left of each gap between two columns.
//! That amount never falls from gap to gap, and the cost is a sum of one convex function of each. So this is an isotonic regression. One
//! pass tells which gaps are above any given level, and those above and those below are then settled apart (Hochbaum and Queyranne, 2003).

use std::ops::Range;

use crate::Result;
use crate::base::control::Control;
use crate::graph::costs::Line;
use crate::numbers::sums::DoubleFloat;
use crate::policy::{Budgeted, GaveUp};

/// Distinct places of one side from left to right, with the mass up to each.
pub struct Stations {
    /// For each, the rank of a point there.
    pub ranks: Vec<u32>,
    /// It starts with zero, and ends with the total.
    pub before: Vec<i128>,
}

impl Stations {
    pub fn total(&self) -> i128 {
        self.before[self.ranks.len()]
    }

    /// The station that holds a unit of the mass. It is `from` or a later one.
    fn holding(&self, unit: i128, from: usize) -> usize {
        let ends = &self.before[from + 1..];
        let mut reach = 1;
        while reach < ends.len() && ends[reach - 1] <= unit {
            reach *= 2;
        }
        from + ends[..reach.min(ends.len())].partition_point(|&end| end <= unit)
    }
}

/// Some gaps, and the least and the most room that may stay unused before each.
struct Undecided {
    gaps: Range<usize>,
    levels: [i128; 2],
}

/// For each column's station, the mass that goes to it and to those before it. It gives up if some mass is out of reach.
pub fn taken_up_to(line: &Line, [rows, cols]: [&Stations; 2], control: &Control) -> Result<Budgeted<Vec<i128>>> {
    let mut taken = cols.before[1..].to_vec();
    let Some(last) = taken.last_mut() else { return Ok(Ok(taken)) };
    *last = rows.total();
    let mut stack = vec![Undecided { gaps: 0..taken.len() - 1, levels: [0, cols.total() - rows.total()] }];
    let mut leeways = Vec::new();
    let mut pulse = control.pulse();
    while let Some(Undecided { gaps, levels: [least, most] }) = stack.pop() {
        if gaps.is_empty() || least >= most {
            taken[gaps].iter_mut().for_each(|taken| *taken -= least);
            continue;
        }
        pulse.add(16 * gaps.len())?;
        let level = least.midpoint(most);
        let Some(split) = first_above(line, [rows, cols], gaps.clone(), level, &mut leeways) else {
            return Ok(Err(GaveUp));
        };
        // The verdict on either part stands until one of its gaps meets another row.
        let (below, above) = leeways.split_at(split - gaps.start);
        let down = below.iter().map(|leeway| leeway.down).fold(level - least, i128::min);
        let up = above.iter().map(|leeway| leeway.up).fold(most - level - 1, i128::min);
        stack.push(Undecided { gaps: split..gaps.end, levels: [level + 1 + up, most] });
        stack.push(Undecided { gaps: gaps.start..split, levels: [least, level - down] });
    }
    Ok(Ok(taken))
}

/// How far the level can move, while the same row's mass is the next to cross a gap.
struct Leeway {
    down: i128,
    up: i128,
}

/// The first of the `gaps` that has more unused room before it than `level`. Raising it there moves one unit over each later gap.
fn first_above(
    line: &Line,
    [rows, cols]: [&Stations; 2],
    gaps: Range<usize>,
    level: i128,
    leeways: &mut Vec<Leeway>,
) -> Option<usize> {
    leeways.clear();
    let mut split = gaps.start;
    // What it would save to start after the present gap, and not at `split`.
    let mut saving = DoubleFloat::default();
    let mut must_rise = false;
    let mut station = 0;
    for gap in gaps {
        let unit = cols.before[gap + 1] - level - 1;
        let [left, right] = [gap, gap + 1].map(|col| cols.ranks[col] as usize);
        let mut cannot_rise = unit < 0;
        if unit < 0 {
            leeways.push(Leeway { down: -1 - unit, up: i128::MAX });
        } else if unit >= rows.total() {
            leeways.push(Leeway { down: i128::MAX, up: unit - rows.total() });
            must_rise = true;
        } else {
            station = rows.holding(unit, station);
            leeways.push(Leeway { down: rows.before[station + 1] - 1 - unit, up: unit - rows.before[station] });
            let row = rows.ranks[station] as usize;
            cannot_rise = line.is_ahead(row, right);
            must_rise |= line.is_behind(row, left);
            saving = saving + (line.precise_cost(row, right) - line.precise_cost(row, left));
        }
        if cannot_rise && must_rise {
            return None;
        }
        if cannot_rise || !must_rise && saving.value() >= 0.0 {
            split = gap + 1;
            saving = DoubleFloat::default();
        }
    }
    Some(split)
}
