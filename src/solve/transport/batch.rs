//! The costs of the transports between many histograms.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{reading, shared_mass, transport, transport_on};
use crate::base::control::{Control, Method, require_bytes};
use crate::graph::costs::Survey;
use crate::graph::histograms::{Histogram, Histograms};
use crate::graph::{BipartiteGraph, FlowFill, Masses, PairCosts};
use crate::numbers::{Numbers, Total, UNBOUNDED};
use crate::solve::flow::min_cost::require_cost_method;
use crate::{Error, Result, policy, refuse};

/// About so many shares of the work wait for each thread.
const JOBS_FOR_A_THREAD: usize = 64;

/// The cost of the [`transport`] from each histogram of `a` to each of `b`, row by row. Each is proved. Without `b`, it is those among `a`.
///
/// ```
/// use ohmflow::{Control, Histograms, Method, Metric, Numbers, PairCosts, Precision, Values};
///
/// let a = Histograms::dense(&Values::from(vec![1, 0, 0, 0, 0, 1]), (2, 3), Precision::Double)?;
/// let line = PairCosts::on_grid(&[3], Metric::SqEuclidean)?;
/// let costs = ohmflow::transport_costs(&a, None, &line, Method::Auto, &Control::default())?;
/// assert_eq!(costs, Numbers::Ints(vec![0, 4, 4, 0]));
/// # Ok::<(), ohmflow::Error>(())
/// ```
pub fn transport_costs(
    a: &Histograms,
    b: Option<&Histograms>,
    costs: &PairCosts,
    method: Method,
    control: &Control,
) -> Result<Numbers> {
    let batch = Batch::new(a, b, costs.shape(), method)?;
    let is_turned = costs.runs_by_columns();
    Survey::new(&if is_turned { costs.transposed() } else { costs.clone() }, is_turned, control)?;
    let entries = batch.sides.map(Histograms::entries);
    let costs = match policy::shares_costs(costs, entries) {
        true => &reading::prepared(costs, control)?,
        false => costs,
    };
    let bins = &Histograms::bins_in_use(batch.sides);
    let is_square = costs.shape().0 == costs.shape().1;
    let is_symmetric = b.is_none() && costs.is_symmetric(bins, control)?;
    let is_metric =
        is_square && policy::tests_for_metric(bins.len(), entries) && shared_mass::is_metric(costs, bins, control)?;
    batch.solve(is_symmetric, costs.are_whole(), control, |pair, control| {
        let surpluses = is_metric.then(|| shared_mass::surpluses(pair)).flatten();
        let [from, to] = surpluses.as_ref().map_or(pair, <[Histogram; 2]>::each_ref);
        if !policy::drops_empty_bins(costs, [from.bins.len(), to.bins.len()]) && !costs.is_line() {
            return batch.with_all_bins([from, to], |masses| Ok(transport(masses, costs, method, control)?.cost));
        }
        let among = reading::gathered(&costs.select([Some(&from.bins), Some(&to.bins)]), control)?;
        match transport(batch.masses([&from.masses, &to.masses]), &among, method, control) {
            Err(Error::Unmatchable { template, rows, cols }) => {
                let bins = |set: Vec<u32>, bins: &[u32]| set.into_iter().map(|place| bins[place as usize]).collect();
                Err(Error::Unmatchable { template, rows: bins(rows, &from.bins), cols: bins(cols, &to.bins) })
            }
            found => Ok(found?.cost),
        }
    })
}

/// [`transport_costs`] where only the edges of `graph` may be used.
pub fn transport_costs_on(
    a: &Histograms,
    b: Option<&Histograms>,
    graph: &BipartiteGraph,
    method: Method,
    control: &Control,
) -> Result<Numbers> {
    let batch = Batch::new(a, b, graph.shape(), method)?;
    batch.solve(false, !matches!(graph.cost(), Some(Numbers::Floats(_))), control, |pair, control| {
        batch.with_all_bins(pair, |masses| Ok(transport_on(masses, graph, method, control)?.cost))
    })
}

struct Batch<'a> {
    sides: [&'a Histograms; 2],
    names: [&'static str; 2],
}

impl<'a> Batch<'a> {
    fn new(a: &'a Histograms, b: Option<&'a Histograms>, (rows, cols): (usize, usize), method: Method) -> Result<Self> {
        require_cost_method(method)?;
        let batch = Self { sides: [a, b.unwrap_or(a)], names: ["a", if b.is_some() { "b" } else { "a" }] };
        for (side, (count, what)) in [(rows, "rows"), (cols, "columns")].into_iter().enumerate() {
            let (name, histograms) = (batch.names[side], batch.sides[side]);
            if histograms.bins() != count {
                refuse!("the histograms of {name} have {} bins, but the costs have {count} {what}", histograms.bins());
            }
            histograms.require_masses(name)?;
        }
        Ok(batch)
    }

    fn masses<'m>(&self, [rows, cols]: [&'m Numbers; 2]) -> Masses<'m> {
        Masses { rows, cols, fill: FlowFill::Both, precision: self.sides[0].precision().max(self.sides[1].precision()) }
    }

    fn with_all_bins<R>(&self, pair: [&Histogram; 2], solve: impl FnOnce(Masses) -> Result<R>) -> Result<R> {
        let [rows, cols] = [0, 1].map(|side| pair[side].with_empty_bins(self.sides[side].bins()));
        solve(self.masses([&rows?, &cols?]))
    }

    /// If the costs are symmetric, only the pairs on and above the diagonal are solved.
    fn solve(
        &self,
        is_symmetric: bool,
        has_whole_costs: bool,
        control: &Control,
        cost_of: impl Fn([&Histogram; 2], &Control) -> Result<Total> + Sync,
    ) -> Result<Numbers> {
        let [height, width] = self.sides.map(|side| side.all().len());
        let count = height.saturating_mul(width);
        require_bytes(count.saturating_mul(size_of::<Total>() + size_of::<f64>()))?;
        let is_solved = |place: usize| !is_symmetric || place / width <= place % width;
        let each = if count < control.threads() { control.quietly() } else { control.for_one_of_many() };
        let length = (count / (JOBS_FOR_A_THREAD * control.threads())).clamp(1, 256);
        let mut totals = vec![Total::Int(0); count];
        let done = AtomicUsize::new(0);
        let total_at = |place: usize| {
            let indices = [place / width, place % width];
            cost_of([0, 1].map(|side| &self.sides[side].all()[indices[side]]), &each)
                .map_err(|error| self.naming(indices, error))
        };
        let first_failure = AtomicUsize::new(count);
        let work = |(): &mut (), (job, totals): (usize, &mut [Total])| {
            for (place, total) in (job * length..).zip(totals).filter(|&(place, _)| is_solved(place)) {
                *total = total_at(place).inspect_err(|_| _ = first_failure.fetch_min(place, Relaxed))?;
            }
            let jobs = done.fetch_add(1, Relaxed) + 1;
            control.show(jobs, "transports", || (jobs * length) as f64 / count as f64)
        };
        let outcome = control.share_out(totals.chunks_mut(length).enumerate(), || (), work);
        // Which pair is named does not depend on the threads.
        if let Err(Error::Infeasible { .. } | Error::Unmatchable { .. }) = outcome {
            total_at(first_failure.into_inner())?;
        }
        outcome?;

        let is_whole = has_whole_costs && self.sides.iter().all(|side| side.are_whole());
        if let Some(total) = totals.iter().find(|total| is_whole && total.to_f64().abs() >= UNBOUNDED as f64) {
            refuse!("a transport costs {total}, which is too large for int64: pass the masses as floats");
        }
        let total = |place: usize| totals[if is_solved(place) { place } else { place % width * width + place / width }];
        Ok(Numbers::of_totals((0..count).map(total), !is_whole))
    }

    /// Says which two histograms an error is about.
    fn naming(&self, indices: [usize; 2], error: Error) -> Error {
        let [from, to] = [0, 1].map(|side| format!("{}[{}]", self.names[side], indices[side]));
        match error {
            Error::Infeasible { vertices, .. } => {
                let [held, taken] = [0, 1].map(|side| self.sides[side].all()[indices[side]].total());
                let template =
                    format!("{from} adds up to {held} and {to} to {taken}: divide each histogram by its sum");
                Error::Infeasible { template, vertices }
            }
            Error::Unmatchable { template, rows, cols } => {
                Error::Unmatchable { template: format!("from {from} to {to}, {template}"), rows, cols }
            }
            error => error,
        }
    }
}
