//! The flows of unit currents between vertices, kept in little more memory than their potentials take.

use std::ops::Range;

use super::shorts::Shorts;
use super::wires::Wires;
use super::{BLOCK, one_lane, representable};
use crate::Result;
use crate::base::control::{Control, Stats, require_bytes, reserve};
use crate::engines::laplacian::Circuit;
use crate::engines::laplacian::simd::{Lanes, lanes};

/// Flows are read for this many arcs at a time.
pub const RUN: usize = 16;
/// One column's flows on a run of arcs.
pub type Run = [f64; RUN];

/// Sends unit currents through a connected network.
pub struct Sender<'a> {
    wires: &'a Wires<'a>,
    circuit: Circuit,
    shorts: Option<Shorts>,
    tolerance: f64,
}

/// The flows of up to [`BLOCK`] units.
pub struct UnitFlows {
    potentials: Vec<Lanes<BLOCK>>,
    /// In order, the arcs whose flow those do not give: shorts, and arcs whose drop is lost in their last places.
    listed: Vec<(u32, Lanes<BLOCK>)>,
}

impl<'a> Sender<'a> {
    pub fn new(wires: &'a Wires, units: usize, tolerance: f64, control: &Control) -> Result<Self> {
        let circuit = wires.circuit(units, control)?;
        Ok(Self { wires, circuit, shorts: Shorts::of(wires, units, control)?, tolerance })
    }

    /// Each unit enters at its first vertex.
    pub fn send(&mut self, units: &[[u32; 2]], control: &Control) -> Result<UnitFlows> {
        require_bytes(self.circuit.bytes_to_solve(BLOCK))?;
        let moving = units.iter().filter(|[from, to]| from != to).count();
        let mut flows = if moving == 1 && units[0][0] != units[0][1] {
            self.through_resistors::<1>(&units[..1], control)?
        } else {
            self.through_resistors::<BLOCK>(units, control)?
        };
        if let Some(shorts) = &mut self.shorts {
            let wires = self.wires;
            let sent = units.iter().enumerate().map(|(k, &ends)| (ends, one_lane(k, 1.0)));
            let taken = shorts.beside.iter().map(|&arc| {
                let [tail, head] = wires.ends_of(arc as usize);
                ([head, tail], flows.on(arc, wires))
            });
            let left: Vec<_> = sent.chain(taken).collect();
            let supplies = left.iter().flat_map(|&([from, to], amount)| [(from, amount), (to, amount.map(|x| -x))]);
            let within = shorts.potentials(supplies, control)?;
            reserve(&mut flows.listed, shorts.arcs.len())?;
            flows.listed.extend(shorts.arcs.iter().map(|&arc| {
                let [tail, head] = wires.ends_of(arc as usize).map(|end| within[end as usize]);
                (arc, lanes(|k| tail[k] - head[k]))
            }));
            flows.listed.sort_by_key(|&(arc, _)| arc);
        }
        Ok(flows)
    }

    fn through_resistors<const K: usize>(&mut self, units: &[[u32; 2]], control: &Control) -> Result<UnitFlows> {
        let wires = self.wires;
        let widened = |found: Lanes<K>| lanes(|k| if k < K { found[k % K] } else { 0.0 });
        let solved = self.circuit.solve(
            &super::unit_supplies::<K>(wires.n, units),
            self.tolerance,
            control,
            &mut Stats::default(),
        )?;
        let potentials = control.collect(wires.n, |vertex| widened(solved.at(vertex)));
        representable(potentials.as_flattened())?;
        let mut flows = UnitFlows { potentials, listed: Vec::new() };
        if solved.has_more_digits() {
            let mut pulse = control.pulse();
            for arc in (0..wires.m()).filter(|&arc| wires.conductance[arc].is_finite()) {
                let flow = widened(solved.drop_between(wires.tails[arc], wires.heads[arc]));
                let flow = flow.map(|drop| wires.conductance[arc] * drop);
                let rounded = flows.by_ohms_law(arc, wires);
                if (0..K).any(|k| (flow[k] - rounded[k]).abs() > self.tolerance / 100.0) {
                    reserve(&mut flows.listed, 1)?;
                    flows.listed.push((arc as u32, flow));
                }
                pulse.add(16)?;
            }
        }
        Ok(flows)
    }
}

impl UnitFlows {
    #[inline(always)]
    fn by_ohms_law(&self, arc: usize, wires: &Wires) -> Lanes<BLOCK> {
        let tail = self.potentials[wires.tails[arc] as usize];
        let head = self.potentials[wires.heads[arc] as usize];
        lanes(|k| wires.conductance[arc] * (tail[k] - head[k]))
    }

    fn on(&self, arc: u32, wires: &Wires) -> Lanes<BLOCK> {
        match self.listed.binary_search_by_key(&arc, |&(own, _)| own) {
            Ok(index) => self.listed[index].1,
            Err(_) => self.by_ohms_law(arc as usize, wires),
        }
    }

    /// Writes each unit's flows on at most [`RUN`] `arcs` into its column.
    #[inline(always)]
    pub fn read(&self, arcs: Range<usize>, wires: &Wires, columns: &mut [Run; BLOCK]) {
        let mut write = |arc: usize, flow: Lanes<BLOCK>| {
            for k in 0..BLOCK {
                columns[k][(arc - arcs.start) % RUN] = flow[k];
            }
        };
        for arc in arcs.clone() {
            write(arc, self.by_ohms_law(arc, wires));
        }
        let first = self.listed.partition_point(|&(arc, _)| (arc as usize) < arcs.start);
        for &(arc, flow) in self.listed[first..].iter().take_while(|&&(arc, _)| (arc as usize) < arcs.end) {
            write(arc as usize, flow);
        }
    }
}
