//! The arcs at each vertex with their capacities as whole amounts, in a unit that serves every choice of terminals.

use std::any::Any;
use std::sync::Mutex;

use super::{Graph, require_no_lower_bounds};
use crate::Result;
use crate::base::control::{Control, Footprint};
use crate::base::groups::Groups;
use crate::numbers::units::BinaryUnit;
use crate::numbers::{Amount, Numbers, Total, Width};

/// One end of an arc.
#[derive(Clone, Copy, Debug, Default)]
pub struct Link<A> {
    pub neighbour: u32,
    /// The place of the other end.
    pub opposite: u32,
    /// From the neighbour, and to it.
    pub capacity: [A; 2],
}

/// In the narrowest type that holds four times any one capacity.
#[derive(Debug)]
pub enum Links {
    I32(Vec<Link<i32>>),
    I64(Vec<Link<i64>>),
    I128(Vec<Link<i128>>),
}

#[derive(Debug)]
pub struct Incidence {
    /// For each link: twice its arc, plus one at the head.
    pub ends: Groups<u32>,
    pub links: Links,
    pub scale: WholeScale,
    /// Buffers of earlier searches, wiped clean, so that a later one need not pass over the graph.
    spare: Mutex<Vec<Box<dyn Any + Send>>>,
}

/// Floats are counted exactly if 128 bits allow, and otherwise rounded down.
#[derive(Clone, Copy, Debug)]
pub struct WholeScale {
    unit: BinaryUnit,
    pub are_floats: bool,
    pub is_exact: bool,
    /// More than all finite capacities together. An unbounded arc has this many units.
    pub ceiling: i128,
}

impl WholeScale {
    fn new(graph: &Graph) -> Self {
        let finite = || (0..graph.m()).map(|arc| graph.capacity_of(arc)).filter(|amount| amount.to_f64().is_finite());
        let are_floats = matches!(graph.data().capacity, Some(Numbers::Floats(_)));
        let (mut exact, mut unit) = (BinaryUnit::ONE, BinaryUnit::ONE);
        if are_floats {
            exact = BinaryUnit::exact_for(finite());
            unit =
                exact.coarsened_to_hold(finite().map(Total::to_f64).fold(0.0, f64::max), 16 * (graph.m() as i128 + 1));
        }
        let ceiling = finite().map(|amount| unit.up(amount)).sum::<i128>() + 1;
        Self { unit, are_floats, is_exact: unit == exact, ceiling }
    }

    #[inline]
    pub fn down(&self, amount: Total) -> i128 {
        match amount {
            Total::Int(amount) if !self.are_floats => amount,
            _ => self.unit.down(amount),
        }
        .min(self.ceiling)
    }

    pub fn up(&self, amount: Total) -> i128 {
        self.unit.up(amount).min(self.ceiling)
    }

    pub fn value_out(&self, units: i128) -> Total {
        if self.are_floats { Total::Float(self.unit.float(units as f64)) } else { Total::Int(units) }
    }
}

impl Incidence {
    pub fn new(graph: &Graph, control: &Control) -> Result<Self> {
        require_no_lower_bounds(graph)?;
        Footprint::FLOW.require(graph.n(), graph.m())?;
        let scale = WholeScale::new(graph);
        let ends =
            Groups::new(graph.n(), 2 * graph.m(), |end| vertex_at(graph, end as u32), |end| end as u32, control)?;
        let widest = (0..graph.m()).map(|arc| scale.down(graph.capacity_of(arc))).max().unwrap_or(0);
        control.check()?;
        let links = match Width::holding(widest as u128) {
            Width::I32 => Links::I32(links(graph, &ends.items, scale, control)?),
            Width::I64 => Links::I64(links(graph, &ends.items, scale, control)?),
            Width::I128 => Links::I128(links(graph, &ends.items, scale, control)?),
        };
        Ok(Self { ends, links, scale, spare: Mutex::default() })
    }

    /// Never waits, since a forked child may have inherited the lock.
    pub fn take_spare<T: 'static>(&self) -> Option<Box<T>> {
        self.spare.try_lock().ok()?.pop()?.downcast().ok()
    }

    pub fn keep_spare(&self, buffers: Box<dyn Any + Send>) {
        if let Ok(mut spare) = self.spare.try_lock() {
            spare.push(buffers);
        }
    }
}

/// The vertex at an entry of [`Incidence::ends`].
#[inline]
pub fn vertex_at(graph: &Graph, end: u32) -> u32 {
    (if end & 1 == 0 { graph.tails() } else { graph.heads() })[end as usize / 2]
}

fn links<A: Amount>(graph: &Graph, ends: &[u32], scale: WholeScale, control: &Control) -> Result<Vec<Link<A>>> {
    let mut places = vec![0u32; ends.len()];
    (0..).zip(ends).for_each(|(place, &end)| places[end as usize] = place);
    control.check()?;
    Ok(control.collect(ends.len(), |place| {
        let end = ends[place];
        let capacity = A::from_i128(scale.down(graph.capacity_of(end as usize / 2)));
        let way = |is_along: bool| if is_along || !graph.directed() { capacity } else { A::ZERO };
        let capacity = [way(end & 1 == 1), way(end & 1 == 0)];
        Link { neighbour: vertex_at(graph, end ^ 1), opposite: places[end as usize ^ 1], capacity }
    }))
}
