//! Maximum flow and minimum cut: scale, run the method, finish, certify.

use super::paper;
use crate::Result;
use crate::central_path::long_step;
use crate::certificate::flow as certificate;
use crate::combinatorial::flow::{FlowBalance, FlowSearch};
pub use crate::combinatorial::flow::{Paths, Side, paths};
use crate::control::{Control, Footprint, Method, Stats};
use crate::graph::scale::capacity::{Scale, Width};
use crate::graph::scale::terminals::Terminals;
use crate::graph::{Amount, FlowProblem, Graph, Numbers, Total};

/// Following the central path costs about as much as this many rounds of pseudoflow, so `auto` hands over after them.
const AUTO_ROUNDS: usize = 128;

#[derive(Clone, Copy, Debug, Default)]
pub struct FlowOptions<'a> {
    pub method: Method,
    pub side: Side,
    /// A flow to start from, such as the answer before a small change. It need not fit the capacities or
    /// be conserved. The methods that follow the central path start at its centre and make no use of it.
    pub initial: Option<&'a Numbers>,
    /// The constants of the paper's methods, if not the defaults.
    pub paper: Option<paper::Options>,
}

#[derive(Clone, Debug)]
pub struct MinimumCut {
    pub value: Total,
    pub source_side: Vec<bool>,
    /// The arcs that leave the source side, in order.
    pub cut_arcs: Vec<u32>,
    pub stats: Stats,
}

#[derive(Clone, Debug)]
pub struct MaximumFlow {
    pub flow: Numbers,
    /// The cut that proves the flow maximum, with the value of both.
    pub cut: MinimumCut,
}

pub fn maximum_flow(
    graph: &Graph,
    sources: &[u32],
    sinks: &[u32],
    options: FlowOptions,
    control: &Control,
) -> Result<MaximumFlow> {
    let mut flow = Numbers::Ints(Vec::new());
    let cut = solve(graph, (sources, sinks), options, Some(&mut flow), control)?;
    Ok(MaximumFlow { flow, cut })
}

/// Skips the work that only a flow needs.
pub fn minimum_cut(
    graph: &Graph,
    sources: &[u32],
    sinks: &[u32],
    options: FlowOptions,
    control: &Control,
) -> Result<MinimumCut> {
    solve(graph, (sources, sinks), options, None, control)
}

fn solve(
    graph: &Graph,
    (sources, sinks): (&[u32], &[u32]),
    options: FlowOptions,
    mut flow: Option<&mut Numbers>,
    control: &Control,
) -> Result<MinimumCut> {
    Footprint::of(options.method).require(graph.n(), graph.m())?;
    let terminals = &Terminals::new(graph.n(), sources, sinks)?;
    options.initial.map_or(Ok(()), |initial| initial.require_finite("initial_flow", graph.m()))?;
    if matches!(options.method, Method::Madry | Method::MadryBasic) {
        paper::check_flow(graph, options.method)?;
    }
    control.check()?;
    let scale = Scale::new(graph, terminals, options.method == Method::Electrical, control)?;
    let solve_in = match scale.width {
        Width::I32 => solve_in::<i32>,
        Width::I64 => solve_in::<i64>,
        Width::I128 => solve_in::<i128>,
    };
    if let Some(cut) = solve_in(graph, terminals, &scale, options, flow.as_deref_mut(), control)? {
        return Ok(cut);
    }
    // A slow answer is better than none.
    let fits = Footprint::LONG_STEPS.require(graph.n(), graph.m()).is_ok();
    let method = if fits { Method::Electrical } else { Method::Combinatorial };
    solve(graph, (sources, sinks), FlowOptions { method, ..options }, flow, control)
}

/// Returns none if the method is `auto` and has used up its rounds.
fn solve_in<A: Amount>(
    graph: &Graph,
    terminals: &Terminals,
    scale: &Scale,
    options: FlowOptions,
    wanted_flow: Option<&mut Numbers>,
    control: &Control,
) -> Result<Option<MinimumCut>> {
    let capacity = scale.capacities::<A>(control);
    let problem = FlowProblem { graph, capacity: &capacity, sources: &terminals.sources, sinks: &terminals.sinks };
    let method = if options.method == Method::Auto { Method::Combinatorial } else { options.method };
    let mut stats = Stats { method, ..Stats::default() };
    let start = match method {
        Method::Auto | Method::Combinatorial => options.initial.map(|initial| scale.flow_in(initial, &capacity)),
        Method::Electrical => Some(long_step::maximum_flow(problem, control, &mut stats)?),
        Method::Madry | Method::MadryBasic => {
            Some(paper::maximum_flow(problem, method, &options.paper.unwrap_or_default(), control, &mut stats)?)
        }
    };

    let rounded = start.as_ref().filter(|_| method != Method::Combinatorial);
    let rounded = rounded.map(|flow| (control.elapsed_seconds(), FlowBalance::of(problem, terminals, flow)));
    if start.is_some() {
        control.check()?;
    }
    let mut network = FlowSearch::new(problem, terminals, start.as_deref(), control)?;
    if options.method == Method::Auto {
        network.limit_rounds(AUTO_ROUNDS);
    }
    if !network.find_cut(control)? {
        return Ok(None);
    }
    let source_side = network.source_side(options.side, control)?;
    if wanted_flow.is_some() && !network.conserve(control)? {
        return Ok(None);
    }
    let mut flow = start.unwrap_or_else(|| vec![A::ZERO; graph.m()]);
    network.write_flow(&mut flow, control)?;
    let finish = rounded.map(|(started, balance)| (control.elapsed_seconds() - started, balance));

    let prove = if wanted_flow.is_some() { certificate::maximum_flow } else { certificate::minimum_cut };
    let cut = prove(problem, &flow, &source_side, control)?;
    let value = scale.value_out(cut.capacity)?;
    if let Some(wanted) = wanted_flow {
        *wanted = scale.flow_out(&flow, control)?;
    }
    if let Some((finish_seconds, rounded)) = finish {
        stats.augmented = scale.count_out(stats.augmented + rounded.units_to(cut.capacity));
        stats.finish_seconds += finish_seconds;
    }
    stats.seconds = control.elapsed_seconds();
    Ok(Some(MinimumCut { value, source_side, cut_arcs: cut.arcs, stats }))
}
