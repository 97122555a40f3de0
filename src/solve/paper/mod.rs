//! Theorems 1.1 and 1.2 of Mądry, *Navigating Central Path with Electrical Flows: from Flows to
//! Matchings, and Back* (2013), put together as in its section 3.
//!
//! A binary search tries O(log ‖u‖₁) flow values. Each becomes a perfect b-matching problem, which
//! the central path solves nearly, random walks round, and augmenting paths finish.

#[cfg(test)]
mod tests;

use std::time::Instant;

use crate::base::control::{Control, Method, Stats};
pub use crate::engines::central_path::paper::PaperOptions;
use crate::engines::central_path::paper::{Probe, near_perfect_matching};
use crate::engines::reduction::{self, BMatching, FlowReduction};
use crate::engines::rounding;
use crate::graph::terminals::Terminals;
use crate::graph::{Graph, MatchingProblem};
use crate::numbers::{Amount, UNBOUNDED};
use crate::scale::FlowProblem;
use crate::{Error, Result, engines};

/// The most capacity in all that the paper's methods take: their steps grow with it.
pub const CAPACITY_LIMIT: i64 = 1_000_000;

/// Refuses a network unless its capacities are whole, finite and at most [`CAPACITY_LIMIT`] in all.
pub fn check_flow(graph: &Graph, method: Method) -> Result<()> {
    reduction::whole_capacities(graph, CAPACITY_LIMIT).map(drop).map_err(|error| beyond_the_paper(error, method))
}

/// Refuses a b-matching unless its row, column and edge capacities are finite and at most
/// [`CAPACITY_LIMIT`] in all. The same limit holds for what its edges can carry, since each unit of that is an arc of Ĝ.
pub fn check_matching(problem: MatchingProblem, method: Method) -> Result<()> {
    reduction::require_matching_capacities(problem, CAPACITY_LIMIT).map_err(|error| beyond_the_paper(error, method))?;
    match (0..problem.graph.m()).map(|edge| reduction::usable(problem, edge)).sum::<i64>() {
        ..=CAPACITY_LIMIT => Ok(()),
        total => Err(beyond_the_paper(Error::Input(format!("the edges can carry {total} in all").into()), method)),
    }
}

fn beyond_the_paper(cause: Error, method: Method) -> Error {
    Error::Input(
        format!(
            "{cause}, but method=\"{}\" takes only whole, finite capacities of at most {CAPACITY_LIMIT} in all; \
         use method=\"electrical\"",
            method.name()
        )
        .into(),
    )
}

/// A maximum flow, for a network that has passed [`check_flow`].
pub fn maximum_flow<A: Amount>(
    problem: FlowProblem<A>,
    method: Method,
    options: &PaperOptions,
    control: &Control,
    stats: &mut Stats,
) -> Result<Vec<A>> {
    let FlowProblem { graph, capacity, terminals } = problem;
    let capacity: Vec<i64> = capacity.iter().map(|amount| amount.to_i128().try_into().unwrap_or(UNBOUNDED)).collect();
    let problem = FlowProblem { graph, capacity: &capacity, terminals };
    let flow = ValueSearch { method, options, control, stats, probe: Probe::default() }.maximum_flow(problem)?;
    Ok(flow.into_iter().map(|amount| A::from_i128(amount.into())).collect())
}

/// A maximum b-matching, for a problem that has passed [`check_matching`].
pub fn maximum_matching(
    problem: MatchingProblem,
    method: Method,
    options: &PaperOptions,
    control: &Control,
    stats: &mut Stats,
) -> Result<Vec<i64>> {
    let network = reduction::matching_to_flow(problem)?;
    let capacity = reduction::whole_capacities(&network.graph, reduction::MAX_TOTAL_CAPACITY)?;
    let terminals = &Terminals::new(network.graph.n(), &[network.source], &[network.sink])?;
    let as_flow = FlowProblem { graph: &network.graph, capacity: &capacity, terminals };
    let mut flow = maximum_flow(as_flow, method, options, control, stats)?;
    flow.truncate(problem.graph.m());
    Ok(flow)
}

/// The binary search of Theorem 3.1.
struct ValueSearch<'a> {
    method: Method,
    options: &'a PaperOptions,
    control: &'a Control<'a>,
    stats: &'a mut Stats,
    probe: Probe,
}

impl ValueSearch<'_> {
    fn maximum_flow(&mut self, problem: FlowProblem<i64>) -> Result<Vec<i64>> {
        self.options.validate()?;
        self.stats.method = self.method;
        let mut flow = vec![0; problem.graph.m()];
        let (mut reached, mut possible) = (0, reduction::value_bound(problem)?);
        // The bound goes first, as it is often the answer: it is for every perfect matching.
        let mut value = possible;
        while reached < possible {
            self.begin_probe(value, possible - reached);
            let reduction = FlowReduction::new(problem, value)?;
            match self.perfect_matching(&reduction.instance)? {
                Some(matching) => (reached, flow) = (value, reduction.read_flow(&matching)),
                None => possible = value - 1,
            }
            value = (reached + possible + 1) / 2;
        }
        Ok(flow)
    }

    /// Gives the probe an even share of the progress that is left.
    fn begin_probe(&mut self, value: i64, open_values: i64) {
        let (done, probes_left) = (self.probe.progress.end, open_values.ilog2() + 1);
        let probes_left = probes_left + u32::from(self.probe.value == 0 && open_values > 1);
        self.probe.progress = done..(done + (1.0 - done) / f64::from(probes_left)).min(1.0);
        self.probe.value = value;
    }

    /// Theorem 3.2, Theorem 3.3, then augmenting paths. `None` if there is no perfect b-matching.
    fn perfect_matching(&mut self, instance: &BMatching) -> Result<Option<Vec<i64>>> {
        let (method, options, control) = (self.method, self.options, self.control);
        let Some(fractional) = near_perfect_matching(instance, method, options, &mut self.probe, control, self.stats)?
        else {
            return Ok(None);
        };
        let generator = &mut control.generator(self.probe.value as u64);
        let mut matching =
            rounding::walks::round_matching(instance.problem(), (&fractional).into(), generator, control)?;

        let started = Instant::now();
        self.stats.augmented += engines::matching::augment(instance.problem(), &mut matching, control)?;
        self.stats.finish_seconds += started.elapsed().as_secs_f64();
        Ok((2 * matching.iter().sum::<i64>() == instance.total_demand()).then_some(matching))
    }
}
