//! The most that a reduced cost is negative, over all pairs: by geometry where the costs have any, and otherwise by reading them.

use crate::Result;
use crate::base::control::Control;
use crate::base::processor::{least_of, vectorised};
use crate::graph::costs::{Lattice, Line, Seeker, TILE};
use crate::graph::{Metric, PairCosts};
use crate::numbers::Amount;
use crate::scale::plan::magnitude;
use crate::scale::{Potentials, TransportProblem};

const LANES: usize = 8;

/// Whole potentials and the reduced costs that they give, where floats would not hold those.
#[derive(Clone, Copy)]
pub struct LongPotentials<'a> {
    costs: &'a PairCosts<'a>,
    sides: &'a [Vec<i128>; 2],
}

impl<'a> LongPotentials<'a> {
    pub fn of(costs: &'a PairCosts<'a>, potentials: &'a Potentials, magnitude: f64) -> Option<Self> {
        let Potentials::Whole(sides) = potentials else { return None };
        (magnitude > 16.0 * TransportProblem::LARGEST_WHOLE_POTENTIAL).then_some(Self { costs, sides })
    }

    pub fn reduced(self, row: usize, col: usize) -> f64 {
        (self.costs.whole_at(row, col) + self.sides[1][col] - self.sides[0][row]).to_f64()
    }
}

/// Looks at a row's pairs that floats find nearly tight.
struct NearlyTight<'a> {
    potentials: LongPotentials<'a>,
    row: usize,
    bar: f64,
    worst: f64,
}

impl Seeker for NearlyTight<'_> {
    type Found = f64;

    fn bar(&self) -> f64 {
        self.bar
    }

    fn offer(&mut self, col: usize, _: f64, _: f64) {
        self.worst = self.worst.max(-self.potentials.reduced(self.row, col));
    }

    fn report(self, found: &mut Vec<f64>) {
        found.push(self.worst);
    }
}

/// No cost is below `least`.
pub fn most_negative(costs: &PairCosts, least: f64, potentials: &Potentials, control: &Control) -> Result<f64> {
    let floats = potentials.floats();
    let [rows, cols] = &*floats;
    let magnitude = magnitude(&floats);
    let long = LongPotentials::of(costs, potentials, magnitude);
    let highest = rows.iter().copied().fold(f64::MIN, f64::max);
    if long.is_none() && cols.iter().all(|col| least + col >= highest) {
        return Ok(0.0);
    }
    let excesses = match (costs.sorted_line(control), long) {
        (Some(line), _) => excesses_on_line(&line, potentials, &floats, long, control)?,
        (None, Some(potentials)) => {
            let margin = 16.0 * costs.float_error() * magnitude;
            costs.search(
                cols,
                |row| Some(NearlyTight { potentials, row, bar: rows[row] + margin, worst: 0.0 }),
                control,
            )?
        }
        (None, None) => {
            let cheapest = match costs.separable() {
                Some((lattice, metric)) => cheapest_on_lattice(lattice, metric, cols, control)?,
                None if costs.is_searched() => costs.least_sums(cols, |row| rows[row], control)?,
                None => cheapest_in_rows(costs, cols, control)?,
            };
            rows.iter().zip(cheapest).map(|(potential, cheapest)| potential - cheapest).collect()
        }
    };
    Ok(excesses.into_iter().fold(0.0, f64::max))
}

/// How far each row's potential is above what its best column allows.
fn excesses_on_line(
    line: &Line,
    potentials: &Potentials,
    [rows, cols]: &[Vec<f64>; 2],
    long: Option<LongPotentials>,
    control: &Control,
) -> Result<Vec<f64>> {
    let all = Vec::from_iter(0..cols.len() as u32);
    if let Some(long) = long {
        let by_rank = Vec::from_iter(line.order(1).iter().map(|&col| potentials.precise(1, col as usize)));
        let best = line.best_columns(&all, |row, col| line.precise_cost(row, col) + by_rank[col], control)?;
        let excess = |row: u32, col: u32| -long.reduced(row as usize, line.order(1)[col as usize] as usize);
        return Ok(line.order(0).iter().zip(best).filter_map(|(&row, col)| Some(excess(row, col?))).collect());
    }
    let by_rank = control.collect(cols.len(), |rank| cols[line.order(1)[rank] as usize]);
    let offer = |row: usize, col: usize| line.cost(row, col) + by_rank[col];
    let best = match line.is_swept() {
        true => line.best_columns(&all, |row, col| line.precise_cost(row, col) + by_rank[col].into(), control)?,
        false => line.best_columns(&all, offer, control)?,
    };
    let excess = |rank: usize, col: u32| rows[line.order(0)[rank] as usize] - offer(rank, col as usize);
    Ok(control.collect(rows.len(), |rank| best[rank].map_or(0.0, |col| excess(rank, col))))
}

/// For each row, the least of `cost + col_potentials`.
fn cheapest_in_rows(costs: &PairCosts, col_potentials: &[f64], control: &Control) -> Result<Vec<f64>> {
    let shares = costs.in_shares(control, |rows| {
        let mut cheapest = vec![f64::INFINITY; rows.len()];
        let (mut room, mut pulse) = ([0.0; TILE], control.pulse());
        vectorised(
            #[inline(always)]
            || {
                for (row, cheapest) in rows.zip(&mut cheapest) {
                    pulse.add(costs.row_work())?;
                    let mut lanes = [f64::INFINITY; LANES];
                    for tile in costs.tiles() {
                        let (chunks, rest) = costs.line(row, tile.clone(), &mut room).as_chunks::<LANES>();
                        let (potentials, last_potentials) = col_potentials[tile].as_chunks::<LANES>();
                        for (chunk, potentials) in chunks.iter().zip(potentials) {
                            for lane in 0..LANES {
                                lanes[lane] = lesser(chunk[lane] + potentials[lane], lanes[lane]);
                            }
                        }
                        for (cost, potential) in rest.iter().zip(last_potentials) {
                            *cheapest = lesser(cost + potential, *cheapest);
                        }
                    }
                    *cheapest = lesser(least_of(lanes), *cheapest);
                }
                Ok(cheapest)
            },
        )
    })?;
    Ok(shares.concat())
}

#[inline(always)]
fn lesser(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

/// The same, an axis at a time. Along a line the best column never moves back as the row moves on, so the best one of
/// the middle row splits the search in two.
fn cheapest_on_lattice(
    lattice: &Lattice,
    metric: Metric,
    col_potentials: &[f64],
    control: &Control,
) -> Result<Vec<f64>> {
    let (mut values, mut stack, mut pulse) = (col_potentials.to_vec(), Vec::new(), control.pulse());
    for (axis, (rows, cols)) in lattice.axes[0].iter().zip(&lattice.axes[1]).enumerate() {
        let inner = lattice.stride(1, axis);
        let lines = values.len() / cols.len().max(1);
        let mut lowered = vec![f64::INFINITY; lines * rows.len()];
        for (outer, offset) in (0..lines).map(|line| (line / inner, line % inner)) {
            pulse.add(16 * cols.len())?;
            stack.push((0..rows.len(), 0..cols.len()));
            while let Some((some_rows, some_cols)) = stack.pop() {
                if !some_rows.is_empty() {
                    let row = some_rows.start.midpoint(some_rows.end);
                    let offer = |col: usize| {
                        (
                            metric.along_axis(rows[row] - cols[col])
                                + values[(outer * cols.len() + col) * inner + offset],
                            col,
                        )
                    };
                    let (least, col) = some_cols
                        .clone()
                        .map(offer)
                        .fold((f64::INFINITY, some_cols.start), |a, b| if b.0 < a.0 { b } else { a });
                    lowered[(outer * rows.len() + row) * inner + offset] = least;
                    stack.extend([
                        (some_rows.start..row, some_cols.start..col + 1),
                        (row + 1..some_rows.end, col..some_cols.end),
                    ]);
                }
            }
        }
        values = lowered;
    }
    Ok(values)
}
