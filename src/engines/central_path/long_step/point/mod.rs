//! A primal-dual point, and the passes over its variables that make up a step. Symbols and equation numbers are those
//! of the parent module.
//!
//! A direction is cheaper to compute again than to store, so only the predictor's `δx` is kept. Each pass reads the
//! point once, in blocks that stay in cache and whose loops vectorise.

mod retire;

use std::ops::Range;

use bytemuck::Zeroable;
pub use retire::{Retirement, Standing};

use super::program::Wire;
use super::step_length::Speeds;
use crate::Result;
use crate::base::control::{Control, split_mut};
use crate::base::processor::vectorised;
use crate::engines::laplacian::simd::dot;

const BLOCK: usize = 256;
type BlockValues = [f64; BLOCK];

/// One variable's `x`, `w`, `z`, `s` and `r`.
#[derive(Clone, Copy)]
pub struct StartingValues {
    pub flow: f64,
    pub room: f64,
    pub floor_price: f64,
    pub ceiling_price: f64,
    pub reduced_cost: f64,
}

/// Up to `BLOCK` consecutive variables, with one array for each quantity. The first `len` entries are in use.
#[repr(C, align(64))]
pub struct VariableBlock {
    /// `x`: the distance from the lower bound.
    pub flow: BlockValues,
    /// `w`: the distance from the capacity. It is stored, because `u − x` would lose its digits as it nears zero.
    pub room: BlockValues,
    /// `z`: the price of the lower bound.
    floor_price: BlockValues,
    /// `s`: the price of the capacity.
    ceiling_price: BlockValues,
    /// `r` of (2). It equals `z − s` once the dual is feasible.
    pub reduced_cost: BlockValues,
    /// `δx`: the predictor's change of flow.
    predicted: BlockValues,
    pub wires: [Wire; BLOCK],
    pub len: usize,
}

/// The parameters of the corrector's targets (13).
#[derive(Clone, Copy, Default)]
pub struct Centring {
    /// `σμ`.
    pub mu: f64,
    /// `θ`.
    pub second_order: f64,
}

/// The lengths `α` and `β` of (15), and the safeguards on that step.
#[derive(Clone, Copy, Default)]
pub struct StepLengths {
    pub primal: f64,
    pub dual: f64,
    /// No flow, room or price falls below this fraction of its old value (16).
    pub keep: f64,
    /// Prices rise until `x·z` and `w·s` are at least this (17).
    pub least_product: f64,
}

/// One variable's `x`, `w`, `z` and `s`, with `1/x`, `1/w` and the conductance `g` of (8).
#[derive(Clone, Copy)]
struct Variable {
    flow: f64,
    room: f64,
    floor_price: f64,
    ceiling_price: f64,
    per_flow: f64,
    per_room: f64,
    conductance: f64,
}

/// One variable's `Δx`, `Δz` and `Δs`.
struct NewtonDirection {
    flow: f64,
    floor_price: f64,
    ceiling_price: f64,
}

/// A maximum that compiles to one instruction, unlike `f64::max`, which must treat NaN specially.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Variable {
    #[inline(always)]
    fn new(flow: f64, room: f64, floor_price: f64, ceiling_price: f64) -> Self {
        let per_both = 1.0 / (flow * room);
        let (per_flow, per_room) = (room * per_both, flow * per_both);
        let conductance = 1.0 / (floor_price * per_flow + ceiling_price * per_room);
        Self { flow, room, floor_price, ceiling_price, per_flow, per_room, conductance }
    }

    /// Completes Newton's direction by (7), given `Δx` as `flow` and `[p, q]` as `targets`.
    #[inline(always)]
    fn direction(&self, flow: f64, targets: [f64; 2]) -> NewtonDirection {
        NewtonDirection {
            flow,
            floor_price: (targets[0] - self.floor_price * flow) * self.per_flow - self.floor_price,
            ceiling_price: (targets[1] + self.ceiling_price * flow) * self.per_room - self.ceiling_price,
        }
    }

    /// The corrector's `[p, q]` of (13), given `δx` as `predicted`.
    #[inline(always)]
    fn targets(&self, predicted: f64, centring: Centring) -> [f64; 2] {
        let predictor = self.direction(predicted, [0.0; 2]);
        let weight = centring.second_order * predicted;
        [centring.mu - weight * predictor.floor_price, centring.mu + weight * predictor.ceiling_price]
    }

    /// `h` of (8).
    #[inline(always)]
    fn pull(&self, targets: [f64; 2]) -> f64 {
        targets[0] * self.per_flow - targets[1] * self.per_room
    }

    /// The primal and the dual speed of (14).
    #[inline(always)]
    fn speeds(&self, direction: &NewtonDirection) -> (f64, f64) {
        let primal = larger(-direction.flow * self.per_flow, direction.flow * self.per_room);
        let falls = larger(-direction.floor_price * self.ceiling_price, -direction.ceiling_price * self.floor_price);
        (primal, falls / (self.floor_price * self.ceiling_price))
    }
}

impl VariableBlock {
    /// Takes as many of the `variables` as fit.
    #[inline(always)]
    fn new(variables: impl Iterator<Item = (Wire, StartingValues)>) -> Self {
        let [flow, room, floor_price, ceiling_price, reduced_cost, predicted] = [[0.0; BLOCK]; 6];
        let wires = [Wire::default(); BLOCK];
        let mut block = Self { flow, room, floor_price, ceiling_price, reduced_cost, predicted, wires, len: 0 };
        for (i, (wire, values)) in variables.take(BLOCK).enumerate() {
            (block.flow[i], block.room[i], block.reduced_cost[i]) = (values.flow, values.room, values.reduced_cost);
            (block.floor_price[i], block.ceiling_price[i]) = (values.floor_price, values.ceiling_price);
            (block.wires[i], block.len) = (wire, i + 1);
        }
        block
    }

    #[inline(always)]
    fn values(&self, i: usize) -> StartingValues {
        let (floor_price, ceiling_price, reduced_cost) =
            (self.floor_price[i], self.ceiling_price[i], self.reduced_cost[i]);
        StartingValues { flow: self.flow[i], room: self.room[i], floor_price, ceiling_price, reduced_cost }
    }

    #[inline(always)]
    fn variable(&self, i: usize) -> Variable {
        Variable::new(self.flow[i], self.room[i], self.floor_price[i], self.ceiling_price[i])
    }

    /// Variable `i` and its corrector, by (13), (9) and (7).
    #[inline(always)]
    fn corrected(&self, i: usize, tension: f64, centring: Centring) -> (Variable, NewtonDirection) {
        let variable = self.variable(i);
        let targets = variable.targets(self.predicted[i], centring);
        let flow = variable.conductance * (tension - self.reduced_cost[i] + variable.pull(targets));
        (variable, variable.direction(flow, targets))
    }

    #[inline(always)]
    fn indices(&self) -> Range<usize> {
        0..self.len.min(BLOCK)
    }

    /// Fills `column` with the value of each variable's wire, negated if the variable runs against the wire.
    #[inline(always)]
    fn gather(&self, by_wire: &[f64], column: &mut BlockValues) {
        for i in self.indices() {
            column[i] = self.wires[i].orient(by_wire[self.wires[i].index()]);
        }
    }

    #[inline(always)]
    fn dot(&self, a: &BlockValues, b: &BlockValues) -> f64 {
        dot::<1>(a[self.indices()].as_chunks().0, b[self.indices()].as_chunks().0)[0]
    }

    #[inline(always)]
    fn gap(&self) -> f64 {
        self.dot(&self.flow, &self.floor_price) + self.dot(&self.room, &self.ceiling_price)
    }
}

/// Sums a value over the variables of each wire, which are consecutive, into one part of an array indexed by wire.
struct WireSums<'a> {
    by_wire: &'a mut [f64],
    first_wire: usize,
    wire: usize,
    sum: f64,
}

impl<'a> WireSums<'a> {
    fn split(by_wire: &'a mut [f64], spans: &[Range<usize>]) -> Vec<Self> {
        let sums = |(by_wire, span): (&'a mut [f64], &Range<usize>)| Self {
            by_wire,
            first_wire: span.start,
            wire: usize::MAX,
            sum: 0.0,
        };
        split_mut(by_wire, spans).into_iter().zip(spans).map(sums).collect()
    }

    #[inline(always)]
    fn add(&mut self, block: &VariableBlock, amount: impl Fn(usize) -> f64) {
        let (mut wire, mut sum) = (self.wire, self.sum);
        for i in block.indices() {
            let same = u64::from(block.wires[i].index() == wire).wrapping_neg();
            (wire, sum) = (block.wires[i].index(), f64::from_bits(sum.to_bits() & same) + amount(i));
            self.by_wire[wire - self.first_wire] = sum;
        }
        (self.wire, self.sum) = (wire, sum);
    }

    #[inline(always)]
    fn add_flows(&mut self, block: &VariableBlock, flows: &BlockValues) {
        self.add(
            block,
            #[inline(always)]
            |i| block.wires[i].orient(flows[i]),
        );
    }
}

/// Ends a pass early on an interrupt or a deadline. The caller must check `control` before it uses the pass's results.
#[inline(always)]
pub fn until_stopped<T>(blocks: impl IntoIterator<Item = T>, control: &Control) -> impl Iterator<Item = T> {
    let mut pulse = control.pulse();
    blocks.into_iter().take_while(move |_| pulse.add(BLOCK).is_ok())
}

/// The predictor's speeds (14), and its effect on the gap.
#[derive(Default)]
pub struct Prediction {
    pub primal: Speeds,
    pub dual: Speeds,
    /// The coefficients of `α`, `β` and `αβ` in (11).
    pub terms: [f64; 3],
}

/// The values of the `len` variables that have not retired. The potentials are kept by the path.
pub struct PrimalDualPoint {
    /// The blocks of each part.
    shares: Vec<Vec<VariableBlock>>,
    /// The wires of each part. No wire has variables in two parts.
    spans: Vec<Range<usize>>,
    /// The variables of each part, retired ones included.
    variables: Vec<Range<usize>>,
    pub standings: Vec<Standing>,
    pub len: usize,
}

impl PrimalDualPoint {
    pub fn new(wires: &[Wire], start: &(dyn Fn(usize) -> StartingValues + Sync), control: &Control) -> Self {
        let wire_at =
            |variable: usize| wires.get(variable).map_or_else(|| wires[variable - 1].index() + 1, |wire| wire.index());
        let spans: Vec<_> =
            control.ranges(wires.len()).iter().map(|range| wire_at(range.start)..wire_at(range.end)).collect();
        let first_of = |wire: usize| wires.partition_point(|earlier| earlier.index() < wire);
        let variables: Vec<_> = spans.iter().map(|span| first_of(span.start)..first_of(span.end)).collect();
        let shares = control.map(&variables, |own| {
            let block =
                |first: usize| VariableBlock::new((first..own.end).map(|variable| (wires[variable], start(variable))));
            let mut blocks = Vec::with_capacity(own.len().div_ceil(BLOCK));
            blocks.extend(until_stopped(own.clone().step_by(BLOCK), control).map(block));
            blocks
        });
        Self { shares, spans, variables, standings: vec![Standing::Active; wires.len()], len: wires.len() }
    }

    /// The blocks of each part. Together they hold all the variables, in order.
    pub fn shares(&self) -> &[Vec<VariableBlock>] {
        &self.shares
    }

    /// Takes the corrector's `step` (15), if one is given, where `tension` is its `BᵀΔy` by wire. Then writes the new
    /// point's `g` and `x − g·r`, summed by wire, for the next system (10). Returns the gap (3).
    pub fn advance(
        &mut self,
        step: Option<(Centring, StepLengths)>,
        tension: &[f64],
        conductance: &mut [f64],
        flow: &mut [f64],
        control: &Control,
    ) -> f64 {
        let outputs = WireSums::split(conductance, &self.spans).into_iter().zip(WireSums::split(flow, &self.spans));
        let gaps = control.map(self.shares.iter_mut().zip(outputs), |(blocks, (mut conductances, mut flows))| {
            let (mut first, mut second, mut gap) = ([0.0; BLOCK], [0.0; BLOCK], 0.0);
            vectorised(
                #[inline(always)]
                || {
                    for block in until_stopped(blocks, control) {
                        if let Some((centring, lengths)) = step {
                            block.gather(tension, &mut first);
                            block.step(&first, centring, lengths);
                        }
                        for i in block.indices() {
                            first[i] = block.variable(i).conductance;
                            second[i] = block.flow[i] - first[i] * block.reduced_cost[i];
                        }
                        conductances.add(
                            block,
                            #[inline(always)]
                            |i| first[i],
                        );
                        flows.add_flows(block, &second);
                        gap += block.gap();
                    }
                },
            );
            gap
        });
        gaps.into_iter().sum()
    }

    /// Computes the predictor from its `tension`, by (9) and (7) with `p = q = 0`, and stores `δx`.
    pub fn predict(&mut self, tension: &[f64], control: &Control) -> Prediction {
        let found = control.map(&mut self.shares, |blocks| {
            let mut found = Prediction::default();
            let [mut tensions, mut primal, mut dual, mut prices, mut products] = [[0.0; BLOCK]; 5];
            vectorised(
                #[inline(always)]
                || {
                    for block in until_stopped(blocks, control) {
                        block.gather(tension, &mut tensions);
                        for i in block.indices() {
                            let variable = block.variable(i);
                            let direction = variable
                                .direction(variable.conductance * (tensions[i] - block.reduced_cost[i]), [0.0; 2]);
                            block.predicted[i] = direction.flow;
                            (primal[i], dual[i]) = variable.speeds(&direction);
                            prices[i] = variable.floor_price - variable.ceiling_price;
                            products[i] = direction.floor_price - direction.ceiling_price;
                        }
                        found.primal.count(&primal[block.indices()]);
                        found.dual.count(&dual[block.indices()]);
                        let by_primal = block.dot(&block.predicted, &prices);
                        found.terms[0] += by_primal;
                        // By (6), the coefficients of α and β sum to minus the gap.
                        found.terms[1] -= block.gap() + by_primal;
                        found.terms[2] += block.dot(&block.predicted, &products);
                    }
                },
            );
            found
        });
        found.into_iter().fold(Prediction::default(), |all, part| Prediction {
            primal: all.primal.merge(part.primal),
            dual: all.dual.merge(part.dual),
            terms: [0, 1, 2].map(|term| all.terms[term] + part.terms[term]),
        })
    }

    /// Writes `g·h`, summed by wire: the term of (10) that the corrector has and the predictor lacks.
    pub fn correction(&self, centring: Centring, flow: &mut [f64], control: &Control) {
        control.map(self.shares.iter().zip(WireSums::split(flow, &self.spans)), |(blocks, mut flows)| {
            let mut added = [0.0; BLOCK];
            vectorised(
                #[inline(always)]
                || {
                    for block in until_stopped(blocks, control) {
                        for i in block.indices() {
                            let variable = block.variable(i);
                            added[i] =
                                variable.conductance * variable.pull(variable.targets(block.predicted[i], centring));
                        }
                        flows.add_flows(block, &added);
                    }
                },
            );
        });
    }

    /// The corrector's primal and dual speeds (14).
    pub fn speeds(&self, centring: Centring, tension: &[f64], control: &Control) -> (Speeds, Speeds) {
        let found = control.map(&self.shares, |blocks| {
            let mut found = (Speeds::default(), Speeds::default());
            let [mut tensions, mut primal, mut dual] = [[0.0; BLOCK]; 3];
            vectorised(
                #[inline(always)]
                || {
                    for block in until_stopped(blocks, control) {
                        block.gather(tension, &mut tensions);
                        for i in block.indices() {
                            let (variable, direction) = block.corrected(i, tensions[i], centring);
                            (primal[i], dual[i]) = variable.speeds(&direction);
                        }
                        found.0.count(&primal[block.indices()]);
                        found.1.count(&dual[block.indices()]);
                    }
                },
            );
            found
        });
        found.into_iter().fold(Default::default(), |all, part| (all.0.merge(part.0), all.1.merge(part.1)))
    }

    /// Writes `x`, summed by wire.
    pub fn flows(&self, flow: &mut [f64], control: &Control) {
        control.map(self.shares.iter().zip(WireSums::split(flow, &self.spans)), |(blocks, mut flows)| {
            blocks.iter().for_each(|block| flows.add_flows(block, &block.flow));
        });
    }

    /// Returns `fix(variable, x + g·tension, w − g·tension)` for each variable, and leaves the point as it is. The flow
    /// or the room that `fix` gets may be negative.
    pub fn map_shifted<T: Zeroable + Send>(
        &self,
        tension: &[f64],
        fix: impl Fn(usize, f64, f64) -> T + Sync,
        control: &Control,
    ) -> Result<Vec<T>> {
        let mut fixed = bytemuck::zeroed_vec(self.standings.len());
        let parts = self.shares.iter().zip(split_mut(&mut fixed, &self.variables)).zip(&self.variables);
        control.try_each(parts, |((blocks, fixed), variables)| {
            let shifted = |block: &VariableBlock, i: usize| {
                let change = block.variable(i).conductance * block.wires[i].orient(tension[block.wires[i].index()]);
                (block.flow[i] + change, block.room[i] - change)
            };
            let (mut read, mut pulse) = (0, control.pulse());
            for (variable, fixed) in variables.clone().zip(fixed) {
                pulse.add(1)?;
                let (flow, room) = match self.standings[variable] {
                    Standing::Active => shifted(&blocks[read / BLOCK], read % BLOCK),
                    Standing::Empty => (0.0, f64::INFINITY),
                    Standing::Full => (f64::INFINITY, 0.0),
                };
                read += usize::from(self.standings[variable] == Standing::Active);
                *fixed = fix(variable, flow, room);
            }
            Ok(())
        })?;
        Ok(fixed)
    }
}

impl VariableBlock {
    /// Moves along the corrector by (15), within the safeguards (16) and (17).
    #[inline(always)]
    fn step(&mut self, tension: &BlockValues, centring: Centring, lengths: StepLengths) {
        for i in self.indices() {
            let (old, direction) = self.corrected(i, tension[i], centring);
            let most = 1.0 - lengths.keep;
            let change = -larger(-larger(lengths.primal * direction.flow, -most * old.flow), -most * old.room);
            (self.flow[i], self.room[i]) = (old.flow + change, old.room - change);
            self.floor_price[i] =
                larger(old.floor_price + lengths.dual * direction.floor_price, lengths.keep * old.floor_price);
            self.ceiling_price[i] =
                larger(old.ceiling_price + lengths.dual * direction.ceiling_price, lengths.keep * old.ceiling_price);
            let least = lengths.least_product / (self.flow[i] * self.room[i]);
            self.floor_price[i] = larger(self.floor_price[i], least * self.room[i]);
            self.ceiling_price[i] = larger(self.ceiling_price[i], least * self.flow[i]);
            self.reduced_cost[i] -= lengths.dual * tension[i];
        }
    }
}
