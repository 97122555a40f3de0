//! A primal-dual point, and the passes over its variables that make up a step. Symbols and equation numbers are those
//! of the parent module.
//!
//! A direction is cheaper to compute again than to store, so only the predictor's tension is kept. Each pass reads the
//! point once, in blocks that stay in cache and whose loops vectorise.

mod retire;
mod variable;

use std::ops::Range;

use bytemuck::Zeroable;
pub use retire::Retirement;
pub use variable::{ArcPair, Centring, LinearArc, QuadraticArc, Standing, StepLengths, Values, Variable};
use variable::{BLOCK, BlockValues, Constants, NewtonDirection};

use super::program::Wire;
use super::step_length::Speeds;
use crate::Result;
use crate::base::control::{Control, split_mut};
use crate::base::processor::{in_vectors, vectorised};
use crate::engines::laplacian::simd::{dot, sum};

/// Up to `BLOCK` consecutive variables, with one array for each quantity. The first `len` entries are in use.
#[repr(C, align(64))]
pub struct VariableBlock<V: Variable> {
    /// `x`: the distance from the lower bound.
    flow: BlockValues,
    /// `w`: the distance from the capacity. It is stored, because `u − x` would lose its digits as it nears zero.
    room: BlockValues,
    /// `z`: the price of the lower bound.
    floor_price: BlockValues,
    /// `s`: the price of the capacity.
    ceiling_price: BlockValues,
    /// `r` of (2). It equals `z − s` once the dual is feasible.
    reduced_cost: BlockValues,
    /// The predictor's tension.
    predicted: BlockValues,
    constants: V::Constants,
    pub wires: [Wire; BLOCK],
    pub len: usize,
}

impl<V: Variable> VariableBlock<V> {
    /// Takes as many of the `variables` as fit.
    #[inline(always)]
    fn new(variables: impl Iterator<Item = (Wire, Values)>) -> Self {
        let [flow, room, floor_price, ceiling_price, reduced_cost, predicted] = [[0.0; BLOCK]; 6];
        let constants = V::Constants::ZEROS;
        let wires = [Wire::default(); BLOCK];
        let mut block =
            Self { flow, room, floor_price, ceiling_price, reduced_cost, predicted, constants, wires, len: 0 };
        for (i, (wire, values)) in variables.take(BLOCK).enumerate() {
            block.set(i, values);
            block.constants.set(i, values.constant);
            block.wires[i] = wire;
            block.len = i + 1;
        }
        block
    }

    #[inline(always)]
    pub fn values(&self, i: usize) -> Values {
        Values {
            flow: self.flow[i],
            room: self.room[i],
            floor_price: self.floor_price[i],
            ceiling_price: self.ceiling_price[i],
            reduced_cost: self.reduced_cost[i],
            constant: self.constants.get(i),
        }
    }

    #[inline(always)]
    fn set(&mut self, i: usize, values: Values) {
        self.flow[i] = values.flow;
        self.room[i] = values.room;
        self.floor_price[i] = values.floor_price;
        self.ceiling_price[i] = values.ceiling_price;
        self.reduced_cost[i] = values.reduced_cost;
    }

    #[inline(always)]
    fn variable(&self, i: usize) -> V {
        V::new(self.values(i))
    }

    /// Variable `i` and its corrector.
    #[inline(always)]
    fn corrected(&self, i: usize, tension: f64, centring: Centring) -> (V, NewtonDirection) {
        let variable = self.variable(i);
        (variable, variable.direction(tension, variable.targets(self.predicted[i], centring)))
    }

    #[inline(always)]
    fn indices(&self) -> Range<usize> {
        0..self.len.min(BLOCK)
    }

    /// Fills `column` with the value of each variable's wire, negated if the variable runs against the wire.
    #[inline(always)]
    fn gather(&self, by_wire: &[f64], column: &mut BlockValues) {
        if V::OWNS_WIRE {
            return column[self.indices()].copy_from_slice(&by_wire[self.wires[0].index()..][self.indices()]);
        }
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
    fn add<V: Variable>(&mut self, block: &VariableBlock<V>, amount: impl Fn(usize) -> f64) {
        if V::OWNS_WIRE {
            let own = &mut self.by_wire[block.wires[0].index() - self.first_wire..][block.indices()];
            return own.iter_mut().zip(block.indices()).for_each(|(sum, i)| *sum = amount(i));
        }
        let (mut wire, mut sum) = (self.wire, self.sum);
        for i in block.indices() {
            let same = u64::from(block.wires[i].index() == wire).wrapping_neg();
            (wire, sum) = (block.wires[i].index(), f64::from_bits(sum.to_bits() & same) + amount(i));
            self.by_wire[wire - self.first_wire] = sum;
        }
        (self.wire, self.sum) = (wire, sum);
    }

    #[inline(always)]
    fn add_flows<V: Variable>(&mut self, block: &VariableBlock<V>, flows: &BlockValues) {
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
pub struct PrimalDualPoint<V: Variable> {
    /// The blocks of each part.
    shares: Vec<Vec<VariableBlock<V>>>,
    /// The wires of each part. No wire has variables in two parts.
    spans: Vec<Range<usize>>,
    /// The variables of each part, retired ones included.
    variables: Vec<Range<usize>>,
    pub standings: Vec<Standing>,
    pub len: usize,
}

impl<V: Variable> PrimalDualPoint<V> {
    /// Variables must be sorted by wire.
    pub fn new(wires: &[Wire], start: &(dyn Fn(usize) -> Values + Sync), control: &Control) -> Self {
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
    pub fn shares(&self) -> &[Vec<VariableBlock<V>>] {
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
                            for i in block.indices() {
                                let (old, direction) = block.corrected(i, first[i], centring);
                                block.set(i, old.moved(first[i], &direction, lengths));
                            }
                        }
                        for i in block.indices() {
                            let variable = block.variable(i);
                            first[i] = variable.conductance();
                            second[i] = variable.free_flow();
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

    /// Computes the predictor from its `tension`, with `p = q = 0`.
    pub fn predict(&mut self, tension: &[f64], control: &Control) -> Prediction {
        let found = control.map(&mut self.shares, |blocks| {
            let mut found = Prediction::default();
            let [mut tensions, mut primal, mut dual, mut first_order, mut second_order] = [[0.0; BLOCK]; 5];
            in_vectors!(for block in until_stopped(blocks, control) {
                block.gather(tension, &mut tensions);
                block.predicted = tensions;
                for i in block.indices() {
                    let variable = block.variable(i);
                    let way = variable.direction(tensions[i], [0.0; 2]);
                    (primal[i], dual[i]) = variable.speeds(&way);
                    first_order[i] = way.flow * block.floor_price[i] + way.room * block.ceiling_price[i];
                    second_order[i] = way.flow * way.floor_price + way.room * way.ceiling_price;
                }
                found.primal.count(&primal[block.indices()]);
                found.dual.count(&dual[block.indices()]);
                let by_primal = sum(&first_order[block.indices()]);
                found.terms[0] += by_primal;
                // By (6), the coefficients of α and β sum to minus the gap.
                found.terms[1] -= block.gap() + by_primal;
                found.terms[2] += sum(&second_order[block.indices()]);
            });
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
                            added[i] = variable.pulled_flow(variable.targets(block.predicted[i], centring));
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
            let mut net = [0.0; BLOCK];
            for block in until_stopped(blocks, control) {
                block.indices().for_each(|i| net[i] = block.variable(i).net_flow());
                flows.add_flows(block, &net);
            }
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
            let shifted = |block: &VariableBlock<V>, i: usize| {
                let variable = block.variable(i);
                let change = variable.conductance() * block.wires[i].orient(tension[block.wires[i].index()]);
                match variable.standing() {
                    Standing::Active => (variable.net_flow() + change, block.room[i] - change),
                    settled => settled.flow_and_room(),
                }
            };
            let (mut read, mut pulse) = (0, control.pulse());
            for (variable, fixed) in variables.clone().zip(fixed) {
                pulse.add(1)?;
                let (flow, room) = match self.standings[variable] {
                    Standing::Active => shifted(&blocks[read / BLOCK], read % BLOCK),
                    retired => retired.flow_and_room(),
                };
                read += usize::from(self.standings[variable] == Standing::Active);
                *fixed = fix(variable, flow, room);
            }
            Ok(())
        })?;
        Ok(fixed)
    }
}
