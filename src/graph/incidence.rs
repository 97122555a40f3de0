//! The arcs at each vertex with their capacities as whole amounts, in a unit that serves every choice of terminals.

use std::ops::Range;

use crate::Result;
use crate::base::blocks::in_blocks;
use crate::base::control::{Control, Footprint};
use crate::base::groups::{Groups, cursors, take_next};
use crate::base::processor::{AHEAD, prefetch};
use crate::numbers::units::BinaryUnit;
use crate::numbers::{Amount, Total, Width};

/// One end of an arc.
#[derive(Clone, Copy, Debug, bytemuck::Zeroable)]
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
}

/// What an [`Incidence`] is built from.
pub struct ArcList<'a> {
    pub n: usize,
    /// The tails, and the heads.
    pub ends: [&'a [u32]; 2],
    pub directed: bool,
    pub capacity: &'a (dyn Fn(usize) -> Total + Sync),
    pub are_floats: bool,
}

impl ArcList<'_> {
    fn len(&self) -> usize {
        self.ends[0].len()
    }
}

/// Floats are counted exactly if 128 bits allow, and otherwise rounded down.
#[derive(Clone, Copy, Debug)]
pub struct WholeScale {
    pub unit: BinaryUnit,
    pub are_floats: bool,
    pub is_exact: bool,
    /// More than all finite capacities together. An unbounded arc has this many units.
    pub ceiling: i128,
}

impl WholeScale {
    fn new(arcs: &ArcList) -> Self {
        let finite = || (0..arcs.len()).map(arcs.capacity).filter(|amount| amount.to_f64().is_finite());
        let are_floats = arcs.are_floats;
        let (mut exact, mut unit) = (BinaryUnit::ONE, BinaryUnit::ONE);
        if are_floats {
            exact = BinaryUnit::exact_for(finite());
            unit =
                exact.coarsened_to_hold(finite().map(Total::to_f64).fold(0.0, f64::max), 16 * (arcs.len() as i128 + 1));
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
    pub fn new(arcs: &ArcList, control: &Control) -> Result<Self> {
        Footprint::FLOW.require(arcs.n, arcs.len())?;
        let scale = WholeScale::new(arcs);
        let widest = (0..arcs.len()).map(|arc| scale.down((arcs.capacity)(arc))).max().unwrap_or(0);
        let mut ends = Groups { first: Vec::new(), items: vec![0; 2 * arcs.len()] };
        control.check()?;
        let links = match Width::holding(widest as u128) {
            Width::I32 => Links::I32(links(arcs, &mut ends, scale, control)?),
            Width::I64 => Links::I64(links(arcs, &mut ends, scale, control)?),
            Width::I128 => Links::I128(links(arcs, &mut ends, scale, control)?),
        };
        Ok(Self { ends, links, scale })
    }
}

/// Fills `ends` and the links in one counting sort.
fn links<A: Amount>(
    arcs: &ArcList,
    ends: &mut Groups<u32>,
    scale: WholeScale,
    control: &Control,
) -> Result<Vec<Link<A>>> {
    let [tails, heads] = arcs.ends;
    let count = |block: Range<usize>, degrees: &mut [u32]| {
        tails[block.clone()].iter().chain(&heads[block]).for_each(|&end| degrees[end as usize] += 1);
    };
    (ends.first, _) = cursors(arcs.n, arcs.len(), count, control)?;
    let next = &mut ends.first[1..];
    let mut links: Vec<Link<A>> = bytemuck::zeroed_vec(ends.items.len());
    in_blocks(arcs.len(), control, |block| {
        for arc in block {
            for &later in [tails, heads].iter().filter_map(|ends| ends.get(arc + AHEAD)) {
                prefetch(&links, next[later as usize] as usize);
                prefetch(&ends.items, next[later as usize] as usize);
            }
            let along = A::from_i128(scale.down((arcs.capacity)(arc)));
            let (against, tail, head) = (if arcs.directed { A::ZERO } else { along }, tails[arc], heads[arc]);
            let (out, back) = (take_next(&mut next[tail as usize]), take_next(&mut next[head as usize]));
            links[out as usize] = Link { neighbour: head, opposite: back, capacity: [against, along] };
            links[back as usize] = Link { neighbour: tail, opposite: out, capacity: [along, against] };
            (ends.items[out as usize], ends.items[back as usize]) = (2 * arc as u32, 2 * arc as u32 + 1);
        }
    })?;
    Ok(links)
}
