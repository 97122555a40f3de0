//! What a cut costs in the caller's numbers, where every vertex is tied to both terminals.

use std::ops::Range;

use super::flow::ACCURACY;
use super::require;
use crate::Result;
use crate::base::blocks::in_blocks_of;
use crate::base::control::Control;
use crate::base::flags::for_each_difference;
use crate::graph::{Grid, Ties};
use crate::numbers::Total;
use crate::numbers::sums::{CompensatedSum, ExactSum};
use crate::numbers::values::{Entry, with_entries};

/// The value of a cut.
#[derive(Clone, Copy, Debug)]
pub struct TiedValue {
    pub whole: Total,
    /// Without the lesser of each vertex's ties, which every cut pays.
    pub avoidable: Total,
}

/// A sum that is exact on integers, and has twice the digits of a float otherwise.
#[derive(Clone, Copy, Default)]
struct Tally {
    whole: i128,
    float: Option<CompensatedSum>,
}

impl Tally {
    #[inline(always)]
    fn add(&mut self, term: Total) {
        match term {
            Total::Int(term) => self.whole += term,
            Total::Float(term) => self.float.get_or_insert_default().add(term),
        }
    }

    fn terms(self) -> impl Iterator<Item = Total> {
        [Total::Int(self.whole)].into_iter().chain(self.float.into_iter().flat_map(|sum| sum.parts().map(Total::Float)))
    }
}

/// What the ties pay, and the arcs of `grid` if there is one.
pub fn value_of(ties: &Ties, grid: Option<&Grid>, source_side: &[bool], control: &Control) -> Result<TiedValue> {
    let parts = control.map(control.ranges(source_side.len()), |part| {
        let [mut paid, mut avoidable, mut arcs] = [Tally::default(); 3];
        in_blocks_of(part, control, |block| {
            with_entries!(&ties.source, source => with_entries!(&ties.sink, sink => {
                let cells = source[block.clone()].iter().zip(&sink[block.clone()]).zip(&source_side[block.clone()]);
                for ((source, sink), &inside) in cells {
                    let (cut, kept) = if inside { (sink.exact(), source.exact()) } else { (source.exact(), sink.exact()) };
                    paid.add(cut);
                    match (cut, kept) {
                        (Total::Int(cut), Total::Int(kept)) => avoidable.whole += (cut - kept).max(0),
                        _ if cut.to_f64() > kept.to_f64() => avoidable.add(Total::Float(cut.to_f64() - kept.to_f64())),
                        _ => {}
                    }
                }
            }));
            grid.inspect(|grid| add_arcs(grid, source_side, block, &mut arcs));
        })?;
        Ok([paid, avoidable, arcs])
    });
    let parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
    let with_arcs = |which: usize| {
        parts.iter().flat_map(|part| part[which].terms().chain(part[2].terms())).collect::<ExactSum>().total()
    };
    Ok(TiedValue { whole: with_arcs(0), avoidable: with_arcs(1) })
}

/// Checks that a cut costs what was `proved`, or with floats up to `rounded_away` more.
pub fn is_proved(priced: Total, proved: Total, rounded_away: f64) -> Result<()> {
    let agrees = match proved {
        Total::Int(_) => priced == proved,
        Total::Float(proved) => {
            let blur = ACCURACY * proved.abs();
            (-blur..=blur + rounded_away).contains(&(priced.to_f64() - proved))
        }
    };
    require(agrees, || format!("the cut has capacity {priced}, not {proved}"))
}

fn add_arcs(grid: &Grid, side: &[bool], tails: Range<usize>, sum: &mut Tally) {
    for layer in grid.layers() {
        let first = tails.start.max((-layer.stride).max(0) as usize).min(tails.end);
        let beyond = side.get(first.wrapping_add_signed(layer.stride)..).unwrap_or_default();
        for_each_difference(&side[first..tails.end], beyond, |at| {
            if side[first + at] || !grid.directed() {
                sum.add(layer.capacity.exact(first + at));
            }
        });
    }
}
