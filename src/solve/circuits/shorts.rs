//! The shorts of a network, as a circuit of their own. They share a current as equal conductances would.

use super::wires::Wires;
use crate::Result;
use crate::base::control::{Control, Stats};
use crate::engines::laplacian::Circuit;
use crate::engines::laplacian::simd::{Lanes, lanes};

const NOT_SHORTED: u32 = u32::MAX;
const TOLERANCE: f64 = 1e-11;

pub struct Shorts {
    circuit: Circuit,
    /// Each vertex's index in the circuit.
    index: Vec<u32>,
    /// The shorts themselves.
    pub arcs: Vec<u32>,
    /// The other arcs that have an end at one.
    pub beside: Vec<u32>,
}

impl Shorts {
    /// `None` if there are none.
    pub fn of(wires: &Wires, solves: usize, control: &Control) -> Result<Option<Self>> {
        if !wires.has_shorts() {
            return Ok(None);
        }
        let is_short = |arc: &u32| wires.conductance[*arc as usize].is_infinite();
        let arcs: Vec<u32> = (0..wires.m() as u32).filter(is_short).collect();
        let mut index = vec![NOT_SHORTED; wires.n];
        let mut n = 0;
        let mut number = |vertex: u32| {
            if index[vertex as usize] == NOT_SHORTED {
                index[vertex as usize] = n as u32;
                n += 1;
            }
            index[vertex as usize]
        };
        let [tails, heads] =
            [&wires.tails, &wires.heads].map(|ends| arcs.iter().map(|&arc| number(ends[arc as usize])).collect());
        let circuit = Wires { n, tails, heads, conductance: vec![1.0; arcs.len()].into() }.circuit(solves, control)?;
        let touches = |arc: &u32| wires.ends_of(*arc as usize).iter().any(|&end| index[end as usize] != NOT_SHORTED);
        let beside = (0..wires.m() as u32).filter(|arc| !is_short(arc)).filter(touches).collect();
        Ok(Some(Self { circuit, index, arcs, beside }))
    }

    /// Those that a short ends at.
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.index).filter(|&(_, &own)| own != NOT_SHORTED).map(|(vertex, _)| vertex)
    }

    /// The potential of each vertex within its cluster of shorts, whose drops are their currents. Each of the `supplies` is
    /// an amount at a vertex. Those at no short are left out, and such a vertex has potential zero.
    pub fn potentials<const K: usize>(
        &mut self,
        supplies: impl Iterator<Item = (u32, Lanes<K>)>,
        control: &Control,
    ) -> Result<Vec<Lanes<K>>> {
        let mut supply = vec![[0.0; K]; self.circuit.n()];
        for (vertex, amount) in supplies {
            if let Some(sum) = supply.get_mut(self.index[vertex as usize] as usize) {
                *sum = lanes(|k| sum[k] + amount[k]);
            }
        }
        self.circuit.balance(&mut supply);
        let found = self.circuit.solve(&supply, TOLERANCE, control, &mut Stats::default())?;
        Ok(self.index.iter().map(|&own| if own == NOT_SHORTED { [0.0; K] } else { found.at(own as usize) }).collect())
    }
}
