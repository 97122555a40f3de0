//! A minimum cut where every vertex is tied to both terminals, on any graph.

use crate::base::control::{Control, Method, Stats};
use crate::certificate::given::ties as given;
use crate::graph::{Graph, Ties, require_no_lower_bounds};
use crate::numbers::sums::ExactSum;
use crate::numbers::values::{Entry, with_entries};
use crate::numbers::{Numbers, Total, Values};
use crate::solve::flow::maximum::{self, FlowOptions, Side};
use crate::solve::paper::PaperOptions;
use crate::{Error, Result, refuse};

/// How to find a [`GraphCut`].
#[derive(Clone, Copy, Debug, Default)]
pub struct CutOptions<'a> {
    /// The method.
    pub method: Method,
    /// Which minimum cut to give, where there are several.
    pub side: Side,
    /// The flow of an earlier cut on the same arcs, for the combinatorial method to start from.
    pub initial: Option<&'a CutFlow<'a>>,
    /// The constants of the paper's methods, if not the defaults.
    pub paper: Option<PaperOptions>,
}

/// The flow that proved a cut, kept only to start another from.
#[derive(Clone, Debug)]
pub struct CutFlow<'a> {
    /// One for each arc, or on a grid for each cell and stride.
    pub(crate) amounts: Values<'a>,
    /// On a grid the amounts count units of 2 to this power, since floats would lose their last places.
    pub(crate) exponent: Option<i32>,
}

/// The cheapest way to part the vertices between the source and the sink.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GraphCut {
    /// The capacity of the arcs that are cut, ties included.
    pub value: Total,
    /// For each vertex, whether it is on the source's side.
    pub source_side: Vec<bool>,
    /// For [`CutOptions::initial`].
    pub flow: CutFlow<'static>,
    /// What the solve did.
    pub stats: Stats,
}

/// A minimum cut of `graph` with its vertices' `ties`.
///
/// Fails with [`Error::Unbounded`] if every cut has an unbounded arc or tie.
pub fn graph_cut(graph: &Graph, ties: &Ties, options: CutOptions, control: &Control) -> Result<GraphCut> {
    require_no_lower_bounds(graph)?;
    ties.measure(graph.n(), &|vertex| vertex.to_string(), control)?;
    let (n, m, joined) = (graph.n() as u32, graph.m(), ties.joined_to(graph, control)?);
    let earlier = options.initial.filter(|earlier| earlier.exponent.is_none());
    let initial = earlier.map(|earlier| with_ties_empty(&earlier.amounts, m, joined.m())).transpose()?;
    let CutOptions { method, side, paper, .. } = options;
    let options = FlowOptions { method, side, paper, initial: initial.as_ref() };
    let (flow, mut cut) = maximum::filled_cut(&joined, (&[n], &[n + 1]), options, control).map_err(|error| match error {
        Error::Unbounded { arcs, .. } => Error::Unbounded {
            message: "every cut is unbounded: unbounded arcs lead from a vertex with an unbounded source_capacity to one \
                      with an unbounded sink_capacity"
                .into(),
            arcs: arcs.into_iter().filter(|&arc| (arc as usize) < m).collect(),
        },
        error => error,
    })?;
    cut.source_side.truncate(graph.n());
    let arcs = cut.cut_arcs.iter().take_while(|&&arc| (arc as usize) < m).map(|&arc| graph.capacity_of(arc as usize));
    let value =
        arcs.chain([given::value_of(ties, None, &cut.source_side, control)?.whole]).collect::<ExactSum>().total();
    let amounts = match flow {
        Numbers::Ints(flow) => flow[..m].to_vec().into(),
        Numbers::Floats(flow) => flow[..m].to_vec().into(),
    };
    let value = finite(value, matches!(cut.value, Total::Float(_)))?;
    Ok(GraphCut { value, source_side: cut.source_side, flow: CutFlow { amounts, exponent: None }, stats: cut.stats })
}

fn with_ties_empty(earlier: &Values, m: usize, with_ties: usize) -> Result<Numbers> {
    if earlier.len() != m {
        refuse!("initial is a cut of a graph with {} arcs, but this one has {m}", earlier.len());
    }
    fn padded<T: Copy + Default>(amounts: impl Iterator<Item = T>, len: usize) -> Vec<T> {
        amounts.chain(std::iter::repeat(T::default())).take(len).collect()
    }
    Ok(with_entries!(earlier, amounts => match earlier.are_floats() {
        true => Numbers::Floats(padded(amounts.iter().map(|amount| amount.float()), with_ties)),
        false => Numbers::Ints(padded(amounts.iter().map(|amount| amount.whole()), with_ties)),
    }))
}

pub(super) fn finite(value: Total, as_float: bool) -> Result<Total> {
    if !value.to_f64().is_finite() {
        refuse!("the value of the cut is too large for float64");
    }
    Ok(if as_float { Total::Float(value.to_f64()) } else { value })
}
