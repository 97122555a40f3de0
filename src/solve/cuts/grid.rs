//! A minimum cut of a grid whose cells are tied to both terminals, without listing its arcs.

use super::graph_cut::{CutFlow, CutOptions, GraphCut, finite, graph_cut};
use crate::base::control::{Control, Footprint, Method, Stats};
use crate::certificate::given::ties::{self as given, TiedValue};
use crate::certificate::grid as certificate;
use crate::engines::flow::grid::{self as engine, FilledCut};
use crate::graph::ties::TieSizes;
use crate::graph::{Grid, Ties};
use crate::numbers::units::times_power_of_two;
use crate::numbers::values::{Entry, with_entries};
use crate::numbers::{Amount, Total, Values, Width};
use crate::policy::{self, Budgeted, GridEngine, GridSearch};
use crate::scale::cut_tiers::UndecidedCells;
use crate::scale::grid::{GridScale, strides};
use crate::solve::flow::maximum::settle;
use crate::solve::pipeline::{self, Attempt, Pipeline, Problem, Run, ScaledProblem};
use crate::{Result, refuse};

/// [`graph_cut`] on a grid. The combinatorial method lists its arcs only if they have more than 16 strides, or if the
/// search takes far longer than it does on images.
pub fn grid_cut(grid: &Grid, ties: &Ties, options: CutOptions, control: &Control) -> Result<GraphCut> {
    let sizes = ties.measure(grid.n(), &|cell| grid.name_of(cell), control)?;
    let problem = GivenGrid { grid, ties, sizes, strides: &strides(grid), options, known_cut: None };
    let (answer, stats) = pipeline::solve(problem, options.method, control)?;
    Ok(GraphCut { stats, ..answer.cut })
}

#[derive(Clone, Copy)]
struct GivenGrid<'a> {
    grid: &'a Grid,
    ties: &'a Ties<'a>,
    sizes: TieSizes,
    strides: &'a [usize],
    options: CutOptions<'a>,
    /// The avoidable value of a cut that was found in too coarse a unit.
    known_cut: Option<f64>,
}

struct GridAnswer {
    cut: GraphCut,
    /// What the cut could avoid paying.
    avoidable: Total,
    /// What the proof shows that to be.
    proved: Total,
    /// How much of it may be in digits below the unit.
    rounded_away: f64,
}

impl<'a> GivenGrid<'a> {
    /// The flow to start from, if it was found in place.
    fn earlier(&self) -> Result<Option<&'a CutFlow<'a>>> {
        let earlier = self.options.initial.filter(|earlier| earlier.exponent.is_some());
        if earlier.is_some_and(|earlier| earlier.amounts.len() != self.strides.len() * self.grid.n()) {
            refuse!("initial is a cut of a grid with another shape or other offsets");
        }
        Ok(earlier)
    }

    fn listed(&self, method: Method, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        let control = &pipeline.control;
        let graph = self.grid.to_graph(control)?;
        let mut cut = graph_cut(&graph, self.ties, CutOptions { method, ..self.options }, control)?;
        let stats = std::mem::take(&mut cut.stats);
        // The cut is priced again on the grid, which checks the listing.
        let priced = given::value_of(self.ties, Some(self.grid), &cut.source_side, control)?;
        let answer = GridAnswer { avoidable: priced.whole, proved: cut.value, rounded_away: 0.0, cut };
        Ok(pipeline.adopt(answer, stats))
    }
}

impl Problem for GivenGrid<'_> {
    type Answer = GridAnswer;
    type Engine = GridEngine;

    fn choose(&self, method: Method, control: &Control) -> Result<Vec<GridEngine>> {
        Ok(policy::grid_engines(method, self.ties, self.strides, control))
    }

    fn require_memory(&self, engine: GridEngine) -> Result<()> {
        let footprint = match engine {
            GridEngine::Forests(_) => Footprint::grid(size_of::<i32>()),
            GridEngine::Listed(_) => Footprint::PASS,
        };
        footprint.require(self.grid.n(), self.grid.n() * self.strides.len())
    }

    fn scale(&self, engine: GridEngine, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        let search = match engine {
            GridEngine::Forests(search) => search,
            GridEngine::Listed(method) => return self.listed(method, pipeline),
        };
        let earlier = self.earlier()?.and_then(|earlier| earlier.exponent);
        let given = *self;
        let scale = GridScale::new(self.grid, self.ties, self.sizes, self.known_cut, earlier);
        match scale.width {
            Width::I32 => pipeline.attempt(&ScaledGrid::<i32> { given, scale, search, keep: Values::from }),
            Width::I64 => pipeline.attempt(&ScaledGrid::<i64> { given, scale, search, keep: Values::from }),
            Width::I128 => {
                let keep = |flow: Vec<i128>| flow.into_iter().map(Amount::to_f64).collect::<Vec<_>>().into();
                pipeline.attempt(&ScaledGrid { given, scale, search, keep })
            }
        }
    }

    fn verify(&self, answer: &GridAnswer, _: &Control) -> Result<()> {
        given::is_proved(answer.avoidable, answer.proved, answer.rounded_away)
    }
}

struct ScaledGrid<'a, A> {
    given: GivenGrid<'a>,
    scale: GridScale<'a>,
    search: GridSearch,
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
    type Rounded = std::convert::Infallible;
    type Exact = FilledCut<A>;
    /// The units that the cut could avoid paying.
    type Proof = i128;

    fn run(&self, control: &Control, _: &mut Stats) -> Result<Run<FilledCut<A>, Self::Rounded>> {
        let n = self.scale.n();
        Footprint::grid(size_of::<A>()).require(n, n * self.scale.strides.len())?;
        let read = self.given.earlier()?.map(|earlier| {
            move |lane: usize, cell: usize, amounts: &mut [A]| self.read_earlier(earlier, lane * n + cell, amounts)
        });
        let earlier = read.as_ref().map(|read| read as engine::EarlierFlow<A>);
        engine::cut(&self.scale, earlier, self.search, self.given.options.side, control).map(Run::from)
    }

    fn finish(&self, rounded: Self::Rounded, _: &Control) -> Result<Budgeted<(FilledCut<A>, u128)>> {
        match rounded {}
    }

    fn prove(&self, exact: &FilledCut<A>, control: &Control) -> Result<i128> {
        certificate::minimum_cut(&self.scale, &exact.flow, &exact.source_side, control)
    }

    fn unscale(&self, exact: FilledCut<A>, proved: i128, control: &Control) -> Result<Attempt<GivenGrid<'a>>> {
        let GivenGrid { grid, ties, known_cut, sizes, options, .. } = self.given;
        let FilledCut { flow, mut source_side } = exact;
        let mut priced = given::value_of(ties, Some(grid), &source_side, control)?;
        let avoidable = priced.avoidable.to_f64();
        if avoidable == f64::INFINITY && sizes.unbounded == [true; 2] {
            // Every cut is unbounded, and the proof of that is a path of listed arcs.
            return Ok(Attempt::GaveUp);
        }
        if let Some(undecided) = UndecidedCells::find(&self.scale, &flow, &source_side, control)? {
            let would_be_finer = avoidable > 0.0 && avoidable < known_cut.unwrap_or(f64::MAX) / 2.0;
            if would_be_finer && policy::recounts_grid(grid.n(), undecided.count()) {
                return Ok(Attempt::Revised(GivenGrid { known_cut: Some(avoidable), ..self.given }));
            }
            if let Some(tier) = undecided.into_tier(&source_side, control)? {
                settle(tier, &mut source_side, options.side, control)?;
                priced = given::value_of(ties, Some(grid), &source_side, control)?;
            }
        }
        let TiedValue { whole, avoidable } = priced;
        let flow = CutFlow { amounts: (self.keep)(flow), exponent: Some(self.scale.exponent.unwrap_or(0)) };
        let value = finite(whole, self.scale.exponent.is_some())?;
        let cut = GraphCut { value, source_side, flow, stats: Stats::default() };
        let rounded_away = self.scale.value_out(self.scale.margin()).to_f64();
        Ok(Attempt::Solved(GridAnswer { cut, avoidable, proved: self.scale.value_out(proved), rounded_away }))
    }
}
