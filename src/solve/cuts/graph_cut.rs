//! A minimum cut where every vertex is tied to both terminals, on a grid or on any graph.

use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::given::flow::ACCURACY;
use crate::certificate::given::require;
use crate::certificate::given::ties::{self as given, TiedValue};
use crate::certificate::grid as certificate;
use crate::engines::flow::{FlowAndCut, grid as engine};
use crate::graph::ties::TieSizes;
use crate::graph::{Graph, Grid, Ties, require_no_lower_bounds};
use crate::numbers::sums::ExactSum;
use crate::numbers::units::times_power_of_two;
use crate::numbers::values::{Entry, with_entries};
use crate::numbers::{Amount, Numbers, Total, Values, Width};
use crate::policy::{self, Engine, Size};
use crate::scale::grid::{GridScale, strides};
use crate::solve::flow::maximum::{self, FlowOptions, Side};
use crate::solve::paper::PaperOptions;
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};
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

/// [`graph_cut`] on a grid. The combinatorial method never lists its arcs, unless they have more than 16 strides.
pub fn grid_cut(grid: &Grid, ties: &Ties, options: CutOptions, control: &Control) -> Result<GraphCut> {
    let sizes = ties.measure(grid.n(), &|cell| grid.name_of(cell), control)?;
    let lanes = strides(grid).len();
    if !policy::cuts_grid_in_place(options.method, lanes <= engine::MOST_LANES) {
        return graph_cut(&grid.to_graph(control)?, ties, options, control);
    }
    let initial = options.initial.filter(|earlier| earlier.exponent.is_some());
    if initial.is_some_and(|earlier| earlier.amounts.len() != lanes * grid.n()) {
        refuse!("initial is a cut of a grid with another shape or other offsets");
    }
    let problem = GivenGrid { grid, ties, sizes, lanes, side: options.side, initial, known_cut: None };
    match pipeline::solve(problem, options.method, control) {
        Ok((answer, stats)) => Ok(GraphCut { stats, ..answer.cut }),
        // The error names a path of listed arcs.
        Err(Error::Unbounded { .. }) => graph_cut(&grid.to_graph(control)?, ties, options, control),
        Err(error) => Err(error),
    }
}

fn with_ties_empty(earlier: &Values, m: usize, with_ties: usize) -> Result<Numbers> {
    if earlier.len() != m {
        refuse!("initial is a cut of a graph with {} arcs, but this one has {m}", earlier.len());
    }
    let (mut floats, mut wholes) = (Vec::new(), Vec::new());
    Ok(if earlier.are_floats() {
        floats.resize(with_ties, 0.0);
        earlier.read_floats(0, &mut floats);
        Numbers::Floats(floats)
    } else {
        wholes.resize(with_ties, 0);
        earlier.read_wholes(0, &mut wholes);
        Numbers::Ints(wholes)
    })
}

fn finite(value: Total, as_float: bool) -> Result<Total> {
    if !value.to_f64().is_finite() {
        refuse!("the value of the cut is too large for float64");
    }
    Ok(if as_float { Total::Float(value.to_f64()) } else { value })
}

#[derive(Clone, Copy)]
struct GivenGrid<'a> {
    grid: &'a Grid,
    ties: &'a Ties<'a>,
    sizes: TieSizes,
    lanes: usize,
    side: Side,
    initial: Option<&'a CutFlow<'a>>,
    /// The avoidable value of a cut that was found in too coarse a unit.
    known_cut: Option<f64>,
}

struct GridAnswer {
    cut: GraphCut,
    /// What the cut could avoid paying, and what the flow shows that every cut pays of that.
    avoidable: Total,
    proved: Total,
}

impl GridAnswer {
    fn is_accurate(&self) -> bool {
        match self.proved {
            Total::Int(_) => self.avoidable == self.proved,
            Total::Float(proved) => (self.avoidable.to_f64() - proved).abs() <= ACCURACY * proved,
        }
    }
}

impl<'a> Problem for GivenGrid<'a> {
    type Answer = GridAnswer;

    fn size(&self) -> Size {
        Size { vertices: self.grid.n(), arcs: self.grid.n() * self.lanes }
    }

    fn footprint(&self, _: Method) -> Footprint {
        Footprint::grid(size_of::<i32>())
    }

    fn scale(&self, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        let earlier = self.initial.and_then(|earlier| earlier.exponent);
        let scale = GridScale::new(self.grid, self.ties, self.sizes, self.known_cut, earlier);
        match scale.width {
            Width::I32 => pipeline.attempt(&ScaledGrid::<i32> { given: *self, scale, keep: Values::from }),
            Width::I64 => pipeline.attempt(&ScaledGrid::<i64> { given: *self, scale, keep: Values::from }),
            Width::I128 => {
                let keep = |flow: Vec<i128>| flow.into_iter().map(Amount::to_f64).collect::<Vec<_>>().into();
                pipeline.attempt(&ScaledGrid { given: *self, scale, keep })
            }
        }
    }

    fn verify(&self, answer: &GridAnswer, _: &Control) -> Result<()> {
        require(answer.is_accurate(), || format!("the cut has capacity {}, not {}", answer.avoidable, answer.proved))
    }
}

struct ScaledGrid<'a, A> {
    given: GivenGrid<'a>,
    scale: GridScale<'a>,
    keep: fn(Vec<A>) -> Values<'static>,
}

impl<A: Amount> ScaledGrid<'_, A> {
    fn read_earlier(&self, earlier: &CutFlow, start: usize, amounts: &mut [A]) {
        let (shift, most) = (earlier.exponent.unwrap_or(0) - self.scale.exponent.unwrap_or(0), A::MAX.to_i128());
        with_entries!(&earlier.amounts, entries => {
            for (amount, entry) in amounts.iter_mut().zip(&entries[start..]) {
                *amount = match entry.exact() {
                    Total::Int(units) if shift == 0 => A::from_i128(units.clamp(-most, most)),
                    _ => A::from_f64(times_power_of_two(entry.float(), shift.clamp(-200, 200))),
                };
            }
        });
    }
}

impl<'a, A: Amount> ScaledProblem for ScaledGrid<'a, A> {
    type Problem = GivenGrid<'a>;
    /// The number of slabs.
    type Combinatorial = usize;
    type Rounded = std::convert::Infallible;
    type Exact = FlowAndCut<A>;
    type Proof = i128;

    fn choose(&self, _: Method, control: &Control) -> Result<Engine<usize>> {
        let longest_stride = self.scale.strides.last().copied().unwrap_or(0);
        Ok(Engine::Combinatorial(policy::grid_slabs(self.given.size(), longest_stride, control)))
    }

    fn run(&self, engine: Engine<usize>, control: &Control, _: &mut Stats) -> Result<Run<Self>> {
        let (Engine::Combinatorial(slabs), size) = (engine, self.given.size()) else { unreachable!("it was chosen") };
        Footprint::grid(size_of::<A>()).require(size.vertices, size.arcs)?;
        let read = self.given.initial.map(|earlier| {
            move |lane: usize, cell: usize, amounts: &mut [A]| {
                self.read_earlier(earlier, lane * size.vertices + cell, amounts)
            }
        });
        let earlier = read.as_ref().map(|read| read as engine::EarlierFlow<A>);
        engine::cut(&self.scale, earlier, slabs, self.given.side, control).map(Run::Exact)
    }

    fn finish(&self, rounded: Self::Rounded, _: &Control) -> Result<(FlowAndCut<A>, u128)> {
        match rounded {}
    }

    fn prove(&self, exact: &FlowAndCut<A>, control: &Control) -> Result<i128> {
        certificate::minimum_cut(&self.scale, &exact.flow, &exact.source_side, control)
    }

    fn unscale(&self, exact: FlowAndCut<A>, proved: i128, control: &Control) -> Result<Attempt<GivenGrid<'a>>> {
        let GivenGrid { grid, ties, known_cut, sizes, .. } = self.given;
        let TiedValue { whole, avoidable } = given::value_of(ties, Some(grid), &exact.source_side, control)?;
        if avoidable.to_f64() == f64::INFINITY && sizes.unbounded == [true; 2] {
            return Err(Error::Unbounded { message: String::new(), arcs: Vec::new() });
        }
        let flow = CutFlow { amounts: (self.keep)(exact.flow), exponent: Some(self.scale.exponent.unwrap_or(0)) };
        let value = finite(whole, self.scale.exponent.is_some())?;
        let cut = GraphCut { value, source_side: exact.source_side, flow, stats: Stats::default() };
        let answer = GridAnswer { cut, avoidable, proved: self.scale.value_out(proved) };
        let can_refine =
            self.scale.exponent.is_some() && known_cut.is_none_or(|known| avoidable.to_f64() < known / 2.0);
        Ok(match can_refine && !answer.is_accurate() {
            true => Attempt::Revised(GivenGrid { known_cut: Some(avoidable.to_f64()), ..self.given }),
            false => Attempt::Solved(answer),
        })
    }
}
