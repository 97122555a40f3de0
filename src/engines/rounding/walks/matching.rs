//! Rounding a fractional b-matching (Theorem 3.3, section 8) in O(m log m) expected time, whatever the capacities.
//!
//! Whole parts are set aside, and each vertex's demand is cut to the ceiling of what remains. A dummy vertex on
//! each side takes up the other side's deficits, which makes the b-matching perfect.

use super::split::{SplitMatching, UNLABELLED};
use super::tally::Tally;
use super::{LOOKAHEAD, prefetch};
use crate::base::control::{Control, Generator};
use crate::graph::MatchingProblem;
use crate::numbers::FloatSlice;
use crate::{Result, refuse};

/// Takes each edge's amount, each vertex's degree and the size to its floor or its ceiling.
/// Refuses an `x` that is infeasible beyond round-off, naming the edge, row or column.
pub fn round_matching(
    problem: MatchingProblem,
    x: FloatSlice,
    generator: &mut Generator,
    control: &Control,
) -> Result<Vec<i64>> {
    let given = FractionalMatching::new(problem, x, control)?;
    let (row_count, col_count) = problem.graph.shape();
    let (mut row_demands, mut col_demands) = (given.rows.demands(), given.cols.demands());
    let least_size = given.size.floor() - given.floors.iter().map(|&floor| i128::from(floor)).sum::<i128>();
    let [row_total, col_total] = [&row_demands, &col_demands].map(|side| i128::from(side.iter().sum::<u32>()));
    // Edges snapped upwards can leave the size's floor one short of theirs.
    if !(-1..=row_total.min(col_total)).contains(&least_size) {
        refuse!("the input's small errors add up to a whole unit: {}", given.worst_error());
    }
    row_demands.push((col_total - least_size) as u32);
    col_demands.push((row_total - least_size) as u32);

    let mut split = SplitMatching::new(&row_demands, &col_demands, x.values.len() + row_count + col_count + 1);
    let mut pulse = control.pulse();
    for (edge, (&row, &col)) in problem.graph.rows().iter().zip(problem.graph.cols()).enumerate() {
        let upcoming = (edge + LOOKAHEAD).min(x.values.len() - 1);
        split.expect_edge(problem.graph.rows()[upcoming], problem.graph.cols()[upcoming]);
        split.add_edge(row as usize, col as usize, given.fractions[edge], edge as u32);
        pulse.add(1)?;
    }
    for row in 0..row_count {
        split.add_edge(row, col_count, given.rows.deficit(row), UNLABELLED);
        pulse.add(1)?;
    }
    for col in 0..col_count {
        split.add_edge(row_count, col, given.cols.deficit(col), UNLABELLED);
        pulse.add(1)?;
    }
    split.add_edge(row_count, col_count, given.size.above_floor(), UNLABELLED);

    let raised = split.sample(|| given.worst_error(), generator, control)?;
    let mut multiplicity = given.floors;
    raised.into_iter().for_each(|edge| multiplicity[edge as usize] += 1);
    Ok(multiplicity)
}

/// A b-matching that is feasible up to round-off, with each amount taken apart.
pub(super) struct FractionalMatching<'a> {
    pub floors: Vec<i64>,
    /// What each edge has above its floor: zero if it is whole up to round-off.
    pub fractions: Vec<f64>,
    pub rows: SideDegrees<'a>,
    pub cols: SideDegrees<'a>,
    pub size: Tally,
}

impl<'a> FractionalMatching<'a> {
    pub fn new(problem: MatchingProblem<'a>, x: FloatSlice, control: &Control) -> Result<Self> {
        let (graph, m) = (problem.graph, problem.graph.m());
        if x.values.len() != m {
            refuse!("x has {} entries, but the graph has {m} edges", x.values.len());
        }
        let (mut rows, mut cols) =
            (SideDegrees::new("row", problem.row_capacity), SideDegrees::new("column", problem.col_capacity));
        let (mut floors, mut fractions, mut size) = (Vec::with_capacity(m), Vec::with_capacity(m), Tally::default());
        let mut pulse = control.pulse();
        for edge in 0..m {
            let upcoming = (edge + LOOKAHEAD).min(m - 1);
            rows.expect(graph.rows()[upcoming]);
            cols.expect(graph.cols()[upcoming]);
            let bounds = (0, problem.edge_capacity.map_or(i64::MAX, |capacity| capacity[edge]).into());
            let amount = Tally::within(x, bounds, "x", edge)?;
            let floor = amount.clamped(bounds).floor() as i64;
            floors.push(floor);
            fractions.push(amount.clamped(bounds).above_floor());
            rows.add(graph.rows()[edge], amount, floor);
            cols.add(graph.cols()[edge], amount, floor);
            size += amount;
            pulse.add(1)?;
        }
        rows.check_capacities()?;
        cols.check_capacities()?;
        Ok(Self { floors, fractions, rows, cols, size })
    }

    pub fn worst_error(&self) -> String {
        let fullest = [&self.rows, &self.cols].into_iter().filter_map(|side| Some((side, side.fullest()?)));
        let worst = fullest.max_by(|a, b| a.0.excess(a.1).total_cmp(&b.0.excess(b.1)));
        worst.map(|(side, vertex)| side.describe(vertex)).unwrap_or_default()
    }
}

/// The rows, or the columns.
pub(super) struct SideDegrees<'a> {
    name: &'static str,
    capacity: &'a [i64],
    degrees: Vec<Tally>,
    /// The sum of the floors of each vertex's edges.
    settled: Vec<i64>,
}

impl<'a> SideDegrees<'a> {
    fn new(name: &'static str, capacity: &'a [i64]) -> Self {
        Self { name, capacity, degrees: vec![Tally::default(); capacity.len()], settled: vec![0; capacity.len()] }
    }

    #[inline]
    fn expect(&self, vertex: u32) {
        prefetch(&self.degrees, vertex as usize);
        prefetch(&self.settled, vertex as usize);
    }

    #[inline]
    fn add(&mut self, vertex: u32, amount: Tally, floor: i64) {
        self.degrees[vertex as usize] += amount;
        self.settled[vertex as usize] = self.settled[vertex as usize].saturating_add(floor);
    }

    fn check_capacities(&self) -> Result<()> {
        let overfull = |&vertex: &usize| {
            self.degrees[vertex].exceeds(self.capacity[vertex].into()) || self.settled[vertex] > self.capacity[vertex]
        };
        let worst =
            (0..self.capacity.len()).filter(overfull).max_by(|&a, &b| self.excess(a).total_cmp(&self.excess(b)));
        match worst {
            Some(vertex) => refuse!("x is not a fractional matching: {}", self.describe(vertex)),
            None => Ok(()),
        }
    }

    fn excess(&self, vertex: usize) -> f64 {
        (self.degrees[vertex].whole - i128::from(self.capacity[vertex])) as f64 + self.degrees[vertex].rest
    }

    fn fullest(&self) -> Option<usize> {
        (0..self.capacity.len()).max_by(|&a, &b| self.excess(a).total_cmp(&self.excess(b)))
    }

    fn describe(&self, vertex: usize) -> String {
        let (degree, capacity) = (self.degrees[vertex].to_f64(), self.capacity[vertex]);
        format!("x sums to {degree:?} at {} {vertex}, whose capacity is {capacity}", self.name)
    }

    /// Whether `multiplicity` leaves every degree within its capacity, at its floor or its ceiling.
    pub fn is_rounded_by(&self, ends: &[u32], multiplicity: &[i64]) -> bool {
        let mut rounded = vec![0; self.capacity.len()];
        ends.iter().zip(multiplicity).for_each(|(&end, &used)| rounded[end as usize] += i128::from(used));
        let fits = |vertex: usize| {
            let degree = self.degrees[vertex];
            (degree.floor()..=degree.ceil().min(self.capacity[vertex].into())).contains(&rounded[vertex])
        };
        (0..rounded.len()).all(fits)
    }

    /// The most edges that may be rounded up at each vertex.
    fn demands(&self) -> Vec<u32> {
        let most = |vertex: usize| self.degrees[vertex].ceil().min(self.capacity[vertex].into()) as i64;
        (0..self.capacity.len()).map(|vertex| (most(vertex) - self.settled[vertex]).max(0) as u32).collect()
    }

    /// What the vertex lacks to meet its demand.
    fn deficit(&self, vertex: usize) -> f64 {
        let degree = self.degrees[vertex];
        if degree.ceil() > self.capacity[vertex].into() { 0.0 } else { (-degree).above_floor() }
    }
}
