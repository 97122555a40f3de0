//! Capacities of a maximum-flow problem as whole amounts.
//!
//! Capacities are first cut down to a ceiling above the capacity of some cut. No minimum cut holds an
//! arc that reaches the ceiling, so the minimum cuts stay as they were. Floats are then counted in a
//! unit that divides them all if 128 bits allow it, else in the finest power of two that fits.

use std::borrow::Cow;

use super::ArcFlow;
use super::bottleneck::{self, INFINITE};
use super::divisor::{Divisor, bit_span};
use crate::base::blocks::blocks;
use crate::base::control::Control;
use crate::graph::terminals::{Terminals, VertexRole};
use crate::graph::{Graph, require_no_lower_bounds};
use crate::numbers::sparse::SparseNumbers;
use crate::numbers::units::{BinaryUnit, times_power_of_two};
use crate::numbers::{Amount, Numbers, Total, UNBOUNDED, Width};
use crate::{Error, Result, refuse};

/// Rounding capacities down may lower the value by a share of at most 2⁻⁴¹, under half of 1e-12.
const ACCURATE_BITS: i32 = 41;
/// Capacities of up to this many bits in all fit [`Width::I128`].
const WIDEST_BITS: i32 = 124;

/// What an engine starts from, which decides the sums that must fit.
#[derive(Clone, Copy, PartialEq)]
pub enum FirstFlow {
    /// No vertex will hold more than the terminals' arcs bring or take.
    Empty,
    /// A vertex may hold all that its arcs can bring.
    Any,
    /// The same, for the central path, which also needs a low ceiling.
    Central,
}

/// How a graph's capacities become whole amounts for one choice of terminals.
pub struct CapacityScale<'a> {
    graph: &'a Graph,
    /// For floats, the unit is `factor · 2^exponent`.
    exponent: Option<i32>,
    /// It is odd. Equal floats, such as tenths, then count as 1 and need few bits. Under a ceiling it is 1.
    factor: u64,
    /// In units. It exceeds the maximum flow.
    ceiling: i128,
    /// Whether some float has binary places below the unit.
    is_rounded: bool,
    /// It holds four times any one capacity, and those at the sources or at the sinks together. Unless the first flow is
    /// empty, it also holds four times those at any one vertex, and for the central path at all the terminals.
    pub width: Width,
}

/// A unit of which every capacity is a whole number: `factor` times `binary`.
#[derive(Clone, Copy)]
pub struct ExactUnit {
    pub binary: BinaryUnit,
    pub factor: u64,
}

/// Upper bounds on the capacities in units: on any one, and on all together.
#[derive(Clone, Copy, Default)]
struct Sizes {
    widest: u128,
    total: u128,
}

impl<'a> CapacityScale<'a> {
    /// Off the central path, it searches for a low ceiling only if 128 bits would be needed without.
    pub fn new(graph: &'a Graph, terminals: &Terminals, first: FirstFlow, control: &Control) -> Result<Self> {
        require_no_lower_bounds(graph)?;
        let mut scale =
            Self { graph, exponent: None, factor: 1, ceiling: i128::MAX, is_rounded: false, width: Width::I128 };
        let is_central = first == FirstFlow::Central;
        if let Some(Numbers::Floats(capacity)) = &graph.data().capacity {
            if !is_central && let Some(sizes) = scale.count_exactly(capacity, control) {
                scale.width = match first {
                    FirstFlow::Empty => scale.narrowest_for(sizes, terminals, first, control)?,
                    _ => Width::holding(sizes.total),
                };
                return Ok(scale);
            }
            scale.choose_unit(capacity, terminals, control)?;
        } else if !is_central && scale.narrow_without_search(terminals, first, control)? {
            return Ok(scale);
        } else {
            scale.ceiling = scale.integer_ceiling(terminals, control)?;
        }
        scale.width = scale.narrowest(terminals, first, control)?;
        Ok(scale)
    }

    /// The sizes of finite floats that can all be counted in their greatest common divisor, with no ceiling.
    fn count_exactly(&mut self, capacity: &[f64], control: &Control) -> Option<Sizes> {
        let divisor = Divisor::of(capacity, control);
        let in_bits = |amount: f64| times_power_of_two(amount * (1.0 + 1e-6), -divisor.lowest_bit);
        if bit_span(divisor.largest)?.1 >= f64::MAX_EXP - 32 || in_bits(divisor.sum) >= 2f64.powi(WIDEST_BITS) {
            return None;
        }
        self.exponent = Some(divisor.lowest_bit);
        self.factor = divisor.odd_factor;
        let total = in_bits(divisor.sum) / self.factor as f64;
        Some(Sizes { widest: self.count(divisor.largest) as u128, total: total.ceil() as u128 })
    }

    /// A float in units. For a capacity that the unit divides, that is exact.
    #[inline]
    fn count(&self, amount: f64) -> f64 {
        times_power_of_two(amount, -self.exponent.unwrap_or(0)) / self.factor as f64
    }

    /// A count of units as the nearest float.
    #[inline]
    fn float(&self, units: i128) -> f64 {
        times_power_of_two((units * i128::from(self.factor)).to_f64(), self.exponent.unwrap_or(0))
    }

    /// Whether integers fit 64 bits as they are, or under the capacity around the sources or the sinks.
    fn narrow_without_search(&mut self, terminals: &Terminals, first: FirstFlow, control: &Control) -> Result<bool> {
        self.width = self.narrowest(terminals, first, control)?;
        if self.width == Width::I128
            && let around @ ..0x2000_0000_0000_0000 = self.cut_around_terminals(terminals, control)?
        {
            self.ceiling = around + 1;
            self.width = self.narrowest(terminals, first, control)?;
        }
        Ok(self.width != Width::I128)
    }

    /// Every arc's capacity in units. `A` must be at least [`CapacityScale::width`] wide.
    pub fn capacities<A: Amount>(&self, control: &Control) -> Cow<'a, [A]> {
        Cow::Owned(match &self.graph.data().capacity {
            Some(Numbers::Ints(capacity)) if self.ceiling == i128::MAX && size_of::<A>() == size_of::<i64>() => {
                return Cow::Borrowed(bytemuck::cast_slice(capacity));
            }
            None if self.units(0) == 1 => vec![A::ONE; self.graph.m()],
            Some(Numbers::Ints(capacity)) if self.ceiling == i128::MAX => {
                control.collect(capacity.len(), |arc| A::from_i128(capacity[arc].into()))
            }
            Some(Numbers::Floats(capacity)) if self.ceiling == i128::MAX && self.width != Width::I128 => {
                control.collect(capacity.len(), |arc| A::from_f64(self.count(capacity[arc])))
            }
            Some(Numbers::Floats(capacity)) if self.ceiling == i128::MAX && self.factor == 1 => {
                let unit = BinaryUnit::of(self.exponent.unwrap_or(0));
                control.collect(capacity.len(), |arc| A::from_i128(unit.down(Total::Float(capacity[arc]))))
            }
            _ => control.collect(self.graph.m(), |arc| A::from_i128(self.units(arc))),
        })
    }

    /// The unit, if every capacity is a whole number of it.
    pub fn exact_unit(&self) -> Option<ExactUnit> {
        (!self.is_rounded)
            .then(|| ExactUnit { binary: BinaryUnit::of(self.exponent.unwrap_or(0)), factor: self.factor })
    }

    /// The unit, if capacities are rounded down to it.
    pub fn rounding_unit(&self) -> Option<BinaryUnit> {
        self.exponent.filter(|_| self.is_rounded).map(BinaryUnit::of)
    }

    /// A caller's flow in units, moved to within the arcs' bounds.
    pub fn flow_in<A: Amount>(&self, flow: &Numbers, capacity: &[A]) -> Vec<A> {
        let convert = |(arc, capacity): (usize, &A)| {
            let units = match (flow, self.exponent) {
                (Numbers::Ints(flow), None) => flow[arc].into(),
                _ => self.count(flow.float(arc)).round() as i128,
            };
            let capacity = capacity.to_i128();
            A::from_i128(units.clamp(if self.graph.directed() { 0 } else { -capacity }, capacity))
        };
        capacity.iter().enumerate().map(convert).collect()
    }

    /// A flow in the caller's numbers.
    pub fn flow_out<A: Amount>(&self, flow: &[ArcFlow<A>]) -> Result<SparseNumbers> {
        let entries = if self.exponent.is_some() {
            let amounts = Vec::from_iter(flow.iter().map(|used| self.float(used.amount.to_i128())));
            if let Some(index) = amounts.iter().position(|amount| amount.is_infinite()) {
                refuse!("the flow on arc {} is too large for float64", flow[index].arc);
            }
            Numbers::Floats(amounts)
        } else {
            if let Some(ArcFlow { arc, amount }) =
                flow.iter().find(|used| i64::try_from(used.amount.to_i128().abs()).is_err())
            {
                refuse!("the flow on arc {arc} would be {amount}, which is too large for int64");
            }
            Numbers::Ints(flow.iter().map(|used| used.amount.to_i128() as i64).collect())
        };
        Ok(SparseNumbers { len: self.graph.m(), indices: flow.iter().map(|used| used.arc).collect(), entries })
    }

    /// The proved value of the scaled problem, in the caller's numbers.
    pub fn value_out(&self, units: i128) -> Result<Total> {
        if units >= self.ceiling {
            return Err(Error::Unproved("the minimum cut reaches the ceiling on capacities".into()));
        }
        match self.exponent.map(|_| self.float(units)) {
            None => Ok(Total::Int(units)),
            Some(value) if value.is_finite() => Ok(Total::Float(value)),
            Some(_) => refuse!("the value of the maximum flow is too large for float64"),
        }
    }

    /// A count of units in the caller's numbers, rounded up.
    pub fn count_out(&self, units: u128) -> u128 {
        self.exponent.map_or(units, |_| (self.float(units as i128).ceil() as u128).max(units.min(1)))
    }

    #[inline]
    fn integer(&self, arc: usize) -> i64 {
        match &self.graph.data().capacity {
            Some(Numbers::Ints(capacity)) => capacity[arc],
            _ => self.graph.default_capacity(),
        }
    }

    #[inline]
    fn units(&self, arc: usize) -> i128 {
        match (&self.graph.data().capacity, self.exponent) {
            (Some(Numbers::Floats(capacity)), Some(_)) => (self.count(capacity[arc]) as i128).min(self.ceiling),
            _ if self.integer(arc) == UNBOUNDED => self.ceiling,
            _ => self.ceiling.min(self.integer(arc).into()),
        }
    }

    fn narrowest(&self, terminals: &Terminals, first: FirstFlow, control: &Control) -> Result<Width> {
        let m = self.graph.m();
        let sizes = match &self.graph.data().capacity {
            // With no ceiling yet, an unbounded arc counts as 2⁶³ − 1, which is wide enough to call for one.
            Some(Numbers::Ints(capacity)) if self.ceiling == i128::MAX => {
                // Sums of 64 bits are several times quicker, and cannot wrap while every term is small.
                let add = |(sum, bits): (i64, i64), &units: &i64| (sum.wrapping_add(units), bits | units);
                let (sum, bits) = capacity.iter().fold((0, 0), add);
                let widest = bits as u128;
                Sizes { widest, total: if bits < 1 << 32 { sum as u128 } else { widest * m as u128 } }
            }
            None => {
                let widest = self.units(0) as u128;
                Sizes { widest, total: widest.saturating_mul(m as u128) }
            }
            _ => (0..m).map(|arc| self.units(arc) as u128).fold(Sizes::default(), |all, units| Sizes {
                widest: all.widest.max(units),
                total: all.total.saturating_add(units),
            }),
        };
        self.narrowest_for(sizes, terminals, first, control)
    }

    fn narrowest_for(&self, sizes: Sizes, terminals: &Terminals, first: FirstFlow, control: &Control) -> Result<Width> {
        let [least, most] = [sizes.widest, sizes.total].map(Width::holding);
        if least == most {
            return Ok(most);
        }
        if first == FirstFlow::Empty {
            let [leaving, entering] = self.around_terminals(terminals, control)?;
            return Ok(Width::holding(sizes.widest.max(leaving.max(entering) as u128 / 4)));
        }
        let terminal_share = if first == FirstFlow::Central { 1 } else { 4 };
        match &self.graph.data().capacity {
            Some(Numbers::Ints(capacity)) if self.ceiling == i128::MAX => {
                self.holding_loads(most, |arc| capacity[arc] as u64, terminals, terminal_share, control)
            }
            _ => self.holding_loads(most, |arc| self.units(arc) as u64, terminals, terminal_share, control),
        }
    }

    /// Sums the `units` at each vertex, until one needs the `most` width that any can. Those at the terminals count for one
    /// part in `terminal_share`.
    fn holding_loads(
        &self,
        most: Width,
        units: impl Fn(usize) -> u64,
        terminals: &Terminals,
        terminal_share: u128,
        control: &Control,
    ) -> Result<Width> {
        let (graph, mut load) = (self.graph, vec![0u64; self.graph.n()]);
        let inner = |load: &[u64], vertex: u32| {
            if terminals.role(vertex) == VertexRole::Inner { load[vertex as usize] } else { 0 }
        };
        for block in blocks(graph.m(), control) {
            let block = block?;
            for (arc, (&tail, &head)) in
                block.clone().zip(graph.tails()[block.clone()].iter().zip(&graph.heads()[block.clone()]))
            {
                for end in [tail, head] {
                    load[end as usize] = load[end as usize].saturating_add(units(arc));
                }
            }
            if Width::holding(inner(&load, graph.tails()[block.start]).into()) == most {
                return Ok(most);
            }
        }
        let ends = terminals.sources().iter().chain(terminals.sinks());
        let at_terminals: u128 = ends.map(|&vertex| u128::from(std::mem::take(&mut load[vertex as usize]))).sum();
        Ok(Width::holding((at_terminals / terminal_share).max(load.iter().copied().max().unwrap_or(0).into())))
    }

    /// One more than the least of three cuts: around the sources, around the sinks, and at the bottleneck.
    fn integer_ceiling(&mut self, terminals: &Terminals, control: &Control) -> Result<i128> {
        let graph = self.graph;
        self.ceiling = i128::MAX;
        let magnitude = |arc| match self.integer(arc) {
            UNBOUNDED => Some(INFINITE),
            capacity => capacity.checked_ilog2().map(|magnitude| magnitude as i32),
        };
        let Some(bottleneck) = bottleneck::find(graph, terminals, &magnitude, control)? else { return Ok(1) };
        let narrow: i128 = bottleneck.cut.iter().map(|&arc| self.units(arc as usize)).sum();
        Ok(narrow.min(self.cut_around_terminals(terminals, control)?) + 1)
    }

    /// The capacity out of the sources or into the sinks, whichever is less.
    fn cut_around_terminals(&self, terminals: &Terminals, control: &Control) -> Result<i128> {
        self.around_terminals(terminals, control).map(|[leaving, entering]| leaving.min(entering))
    }

    /// The capacity out of the sources, and that into the sinks.
    fn around_terminals(&self, terminals: &Terminals, control: &Control) -> Result<[i128; 2]> {
        let graph = self.graph;
        let mut around = [0i128; 2];
        terminals.visit_arcs(graph, control, |arc, tail, head| {
            let crosses = |from, to, role| tail != head && (from == role || !graph.directed() && to == role);
            if crosses(tail, head, VertexRole::Source) {
                around[0] = around[0].saturating_add(self.units(arc));
            }
            if crosses(head, tail, VertexRole::Sink) {
                around[1] = around[1].saturating_add(self.units(arc));
            }
        })?;
        Ok(around)
    }

    fn choose_unit(&mut self, capacity: &[f64], terminals: &Terminals, control: &Control) -> Result<()> {
        let magnitude = |arc: usize| match capacity[arc] {
            f64::INFINITY => Some(INFINITE),
            amount => bit_span(amount).map(|(_, highest)| highest),
        };
        let spans = capacity.iter().filter(|amount| amount.is_finite()).filter_map(|&amount| bit_span(amount));
        let lowest_bit = spans.map(|(lowest, _)| lowest).min().unwrap_or(0);
        let Some(bottleneck) = bottleneck::find(self.graph, terminals, &magnitude, control)? else {
            (self.exponent, self.ceiling) = (Some(lowest_bit), 1);
            return Ok(());
        };
        // The cut's capacity over 2^magnitude, with a margin for the round-off of the sum.
        let relative = |&arc: &u32| times_power_of_two(capacity[arc as usize], -bottleneck.magnitude);
        let cut = bottleneck.cut.iter().map(relative).sum::<f64>() * (1.0 + 1e-6);
        let top_bit = bottleneck.magnitude + (cut as u64).max(1).ilog2() as i32 + 1;
        let arc_bits = capacity.len().next_power_of_two().ilog2() as i32;
        let exponent = lowest_bit.max(top_bit + arc_bits - WIDEST_BITS);
        if exponent > lowest_bit && exponent + arc_bits > bottleneck.magnitude - ACCURATE_BITS {
            refuse!("the capacities span too wide a range to be solved to 1e-12 on {} arcs", capacity.len());
        }
        self.is_rounded = exponent > lowest_bit;
        (self.exponent, self.ceiling) = (Some(exponent), 1 << (top_bit - exponent));
        Ok(())
    }
}
