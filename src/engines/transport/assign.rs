//! Assignment by shortest augmenting paths over whole rows (Jonker and Volgenant, 1987; Crouse, 2016).
//!
//! Each row in turn finds the cheapest way to a free column by Dijkstra's algorithm. A free column keeps the potential
//! zero, so a wide matrix needs no padding. The time is O(rows² · cols) at worst, and one pass where rows seldom compete.

use crate::Result;
use crate::base::control::{Control, Pulse};
use crate::base::processor::{least_of, vectorised};
use crate::policy::{self, Budget, Budgeted, GaveUp};
use crate::scale::{Plan, RoughPotentials, Shipment, TransportProblem};

const LANES: usize = 8;
const FREE: u32 = u32::MAX;

struct Search<'a> {
    problem: &'a TransportProblem<'a>,
    /// What each row pays for being left out, unless that is the same for all.
    limits: &'a [f64],
    /// The entries that the searches have read.
    work: usize,
    potentials: [Vec<f64>; 2],
    row_of: Vec<u32>,
    col_of: Vec<u32>,
    /// The columns' potentials, but infinite for those that the search has settled.
    open: Vec<f64>,
    /// The distance of each open column. Those of the others are infinite.
    distance: Vec<f64>,
    /// The rows that the search has reached, each with its distance and the potential of its column.
    reached: Vec<(u32, f64, f64)>,
    /// For each column, the sum of the numbers that were rounded in raising its potential.
    rounded: Vec<f64>,
    room: Vec<f64>,
}

/// Where a path ends.
enum End {
    Column(usize),
    /// The row at this place among those reached is left out.
    Unmatched(usize),
}

/// What each row pays for being left out, and the potential of each column while it is free.
pub struct Prices<'a> {
    pub of_rows: &'a [f64],
    pub of_cols: Vec<f64>,
}

/// For masses that are all 1, and no more rows than columns. It gives up if a row that must be matched cannot be, or
/// when it has read as many entries as the `budget` allows.
pub fn assign(
    problem: &TransportProblem,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<Plan<RoughPotentials>>> {
    assign_at(problem, Prices { of_rows: &[], of_cols: vec![0.0; problem.costs.shape().1] }, budget, control)
}

/// The same at other `prices`, whatever the masses are.
pub fn assign_at(
    problem: &TransportProblem,
    prices: Prices,
    budget: Budget,
    control: &Control,
) -> Result<Budgeted<Plan<RoughPotentials>>> {
    let (rows, cols) = problem.costs.shape();
    let mut search = Search {
        problem,
        limits: prices.of_rows,
        work: 0,
        open: prices.of_cols.clone(),
        potentials: [vec![0.0; rows], prices.of_cols],
        row_of: vec![FREE; cols],
        col_of: vec![FREE; rows],
        distance: vec![0.0; cols],
        reached: Vec::with_capacity(rows),
        rounded: vec![0.0; cols],
        room: vec![0.0; cols],
    };
    let mut pulse = control.pulse();
    let is_complete = vectorised(
        #[inline(always)]
        || -> Result<bool> {
            for row in 0..rows {
                pulse.add(cols)?;
                if search.takes_cheapest(row) {
                    continue;
                }
                let Some((end, length)) =
                    search.shortest_path(row, policy::share_of_paths(budget, row, rows), &mut pulse)?
                else {
                    return Ok(false);
                };
                search.augment(end, length);
            }
            Ok(true)
        },
    )?;
    let matched = (0..).zip(search.col_of).filter(|&(_, col)| col != FREE);
    let shipments = matched.map(|(row, col)| Shipment { row, col, amount: 1 }).collect();
    // A reduced cost depends on its own column and on that of its row, and a rounding is half a last place.
    let drift = f64::EPSILON * search.rounded.into_iter().fold(0.0, f64::max);
    Ok(if is_complete {
        Ok(Plan { shipments, potentials: RoughPotentials { sides: search.potentials, drift } })
    } else {
        Err(GaveUp)
    })
}

impl Search<'_> {
    #[inline(always)]
    fn limit(&self, row: usize) -> f64 {
        let common = if self.problem.is_optional[0] { self.problem.limit } else { f64::INFINITY };
        self.limits.get(row).copied().unwrap_or(common)
    }

    /// Settles `row` without a search if its least cost is known, and is above the limit or at a free column.
    #[inline(always)]
    fn takes_cheapest(&mut self, row: usize) -> bool {
        let Some(&least) =
            self.problem.survey.row_least.get(row).filter(|least| least.is_finite() && self.limits.is_empty())
        else {
            return false;
        };
        self.potentials[0][row] = least.min(self.limit(row));
        if least > self.limit(row) {
            return true;
        }
        for tile in self.problem.costs.tiles() {
            let line = self.problem.costs.line(row, tile.clone(), &mut self.room);
            if let Some(col) = free_at(least, line, &self.row_of[tile.clone()]) {
                (self.row_of[tile.start + col], self.col_of[row]) = (row as u32, (tile.start + col) as u32);
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn shortest_path(&mut self, start: usize, budget: Budget, pulse: &mut Pulse) -> Result<Option<(End, f64)>> {
        let (costs, cols) = (&self.problem.costs, self.row_of.len());
        self.distance.fill(f64::INFINITY);
        self.reached.clear();
        self.reached.push((start as u32, 0.0, 0.0));
        self.potentials[0][start] = 0.0;
        let mut leaving = (f64::INFINITY, 0);
        loop {
            pulse.add(costs.row_work())?;
            let place = self.reached.len() - 1;
            let (row, reach, _) = self.reached[place];
            let base = reach - self.potentials[0][row as usize];
            if base + self.limit(row as usize) < leaving.0 {
                leaving = (base + self.limit(row as usize), place);
            }
            let line = costs.line(row as usize, 0..cols, &mut self.room);
            let nearest = relax(line, base, &self.open, &mut self.distance);
            if leaving.0 < nearest {
                return Ok(Some((End::Unmatched(leaving.1), leaving.0)));
            }
            self.work += cols;
            if !nearest.is_finite() || !budget.allows(self.work) {
                return Ok(None);
            }
            let col = nearest_column(nearest, &self.distance, &self.row_of);
            if self.row_of[col] == FREE {
                return Ok(Some((End::Column(col), nearest)));
            }
            self.reached.push((self.row_of[col], nearest, self.open[col]));
            (self.open[col], self.distance[col]) = (f64::INFINITY, f64::INFINITY);
        }
    }

    /// Moves each row on the path to the next column, and makes the path's pairs tight.
    fn augment(&mut self, end: End, length: f64) {
        let limit = if let End::Unmatched(place) = end { self.limit(self.reached[place].0 as usize) } else { 0.0 };
        let [row_potentials, col_potentials] = &mut self.potentials;
        // The scans keep no predecessors: it is cheaper to look again among the few rows that were reached.
        let before = |col: usize, places: usize| {
            let offer = |place: usize| {
                let (row, reach, _) = self.reached[place];
                (reach - row_potentials[row as usize] + self.problem.costs.at(row as usize, col), place)
            };
            (0..places)
                .map(offer)
                .reduce(|best, next| if next.0 < best.0 { next } else { best })
                .map_or(0, |best| best.1)
        };
        let (mut place, mut col) = match end {
            End::Column(col) => (before(col, self.reached.len()), col as u32),
            End::Unmatched(place) => (place, FREE),
        };
        let left_out = (col == FREE).then_some(self.reached[place].0 as usize);
        for &(row, reach, potential) in &self.reached[1..] {
            let col = self.col_of[row as usize] as usize;
            col_potentials[col] = potential + (length - reach).max(0.0);
            self.open[col] = col_potentials[col];
            self.rounded[col] += col_potentials[col].abs() + length.abs() + reach.abs();
        }
        loop {
            let row = self.reached[place].0;
            if col != FREE {
                self.row_of[col as usize] = row;
            }
            col = std::mem::replace(&mut self.col_of[row as usize], col);
            if place == 0 {
                break;
            }
            place = before(col as usize, place);
        }
        // Setting each row from its own pair keeps round-off from adding up there.
        for row in self.reached.iter().map(|reached| reached.0 as usize) {
            let col = self.col_of[row] as usize;
            row_potentials[row] =
                if left_out == Some(row) { limit } else { self.problem.costs.at(row, col) + col_potentials[col] };
        }
    }
}

/// Lowers each distance to what this row offers. Returns the least.
#[inline(always)]
fn relax(line: &[f64], base: f64, open: &[f64], distance: &mut [f64]) -> f64 {
    let mut least = [f64::INFINITY; LANES];
    let lower = |cost: f64, open: f64, distance: &mut f64, least: &mut f64| {
        let offer = base + cost + open;
        *distance = if offer < *distance { offer } else { *distance };
        *least = if *distance < *least { *distance } else { *least };
    };
    let ((lines, line), (opens, open)) = (line.as_chunks::<LANES>(), open.as_chunks::<LANES>());
    let (distances, distance) = distance.as_chunks_mut::<LANES>();
    for ((line, open), distance) in lines.iter().zip(opens).zip(distances) {
        let mut lowered = *distance;
        for lane in 0..LANES {
            lower(line[lane], open[lane], &mut lowered[lane], &mut least[lane]);
        }
        *distance = lowered;
    }
    let mut least = least_of(least);
    for ((&cost, &open), distance) in line.iter().zip(open).zip(distance) {
        lower(cost, open, distance, &mut least);
    }
    least
}

/// A bit for each of up to 64 `values` that is `wanted`.
#[inline(always)]
fn places_of(wanted: f64, values: &[f64]) -> u64 {
    let mut bits = 0;
    for (place, &value) in values.iter().enumerate() {
        bits |= u64::from(value == wanted) << place;
    }
    bits
}

/// A free column whose value is `wanted`, or else any such column, or else one past the end.
#[inline(always)]
fn nearest_column(wanted: f64, values: &[f64], row_of: &[u32]) -> usize {
    let mut taken = values.len();
    for (block, start) in values.chunks(64).zip((0..).step_by(64)) {
        let mut bits = places_of(wanted, block);
        while bits != 0 {
            let col = start + bits.trailing_zeros() as usize;
            if row_of[col] == FREE {
                return col;
            }
            (taken, bits) = (col, bits & (bits - 1));
        }
    }
    taken
}

#[inline(always)]
fn free_at(wanted: f64, values: &[f64], row_of: &[u32]) -> Option<usize> {
    Some(nearest_column(wanted, values, row_of)).filter(|&col| row_of.get(col) == Some(&FREE))
}
