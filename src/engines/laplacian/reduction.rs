//! The circuits in which two places at a time are each joined into one vertex, from one factor.
//!
//! All vertices but the places' rims are eliminated once. The pairs are then halved again and again, and each half
//! eliminates the places that it has no use for. That costs about seven dense factors of the rims, however many pairs.

use super::Renumbering;
use super::circuit::normaliser;
use super::exact::{DenseNetwork, Eliminated, ExactFactor, Ordering};
use super::simd::Lanes;
use crate::Result;
use crate::base::control::Control;

/// A vertex of a place that has an edge to some vertex outside it.
pub struct Rim {
    pub vertex: u32,
    /// There are several where shorts join places.
    pub places: Vec<u32>,
}

pub struct Reduction {
    factor: ExactFactor,
    /// The factor's vertex for each of the caller's.
    node: Vec<u32>,
    /// The factor's conductances are the caller's times this.
    scale: f64,
    rims: Vec<Rim>,
}

/// One pair of different places, when only those two are joined.
pub struct PairCircuit<'a> {
    /// Its index among the pairs.
    pub index: usize,
    pub resistance: f64,
    from: u32,
    rims: &'a [Rim],
    eliminated: &'a [Eliminated],
}

/// A pair's index, and its places.
type Numbered = (usize, [u32; 2]);

impl Reduction {
    /// Only loops may be shorts. `None` if the factor would take more than `most_work` multiplications.
    pub fn new(
        n: usize,
        [tails, heads]: [&[u32]; 2],
        conductance: &[f64],
        rims: Vec<Rim>,
        most_work: f64,
        control: &Control,
    ) -> Result<Option<Self>> {
        let (renumbering, topology) = Renumbering::new(n, tails, heads, control)?;
        let node: Vec<u32> = (0..n).map(|vertex| renumbering.position(vertex) as u32).collect();
        let kept: Vec<u32> = rims.iter().map(|rim| node[rim.vertex as usize]).collect();
        let Some(mut factor) = ExactFactor::plan(&topology, Ordering::Keeping(&kept), most_work, control)? else {
            return Ok(None);
        };
        let scale = normaliser(conductance.iter().copied().filter(|weight| weight.is_finite()).fold(0.0, f64::max));
        let mut by_edge = vec![0.0; topology.ends().len()];
        renumbering.sum_by_edge(|arc| conductance[arc] * scale, &mut by_edge, control);
        factor.factor(&by_edge, &vec![0.0; n], control)?;
        factor.trim();
        Ok(Some(Self { factor, node, scale, rims }))
    }

    /// Calls `visit` for each of the `pairs`, in no set order. The two places of a pair share no rim.
    pub fn each_pair(
        &self,
        pairs: &[[u32; 2]],
        control: &Control,
        visit: &mut dyn FnMut(PairCircuit) -> Result<()>,
    ) -> Result<()> {
        if pairs.is_empty() {
            return Ok(());
        }
        let mut pairs: Vec<Numbered> = pairs.iter().copied().enumerate().collect();
        self.descend(&self.factor.kept_network(), &mut pairs, &mut Vec::new(), control, visit)
    }

    /// The potential of each of the caller's vertices, from those of the rims. It works on one thread.
    pub fn extend<const K: usize>(&self, at_rims: &[Lanes<K>]) -> Vec<Lanes<K>> {
        let potentials = self.factor.extend(at_rims);
        self.node.iter().map(|&node| potentials[node as usize]).collect()
    }

    fn descend(
        &self,
        network: &DenseNetwork,
        pairs: &mut [Numbered],
        eliminated: &mut Vec<Eliminated>,
        control: &Control,
        visit: &mut dyn FnMut(PairCircuit) -> Result<()>,
    ) -> Result<()> {
        let sides = [0, 1].map(|side| {
            let mut places: Vec<u32> = pairs.iter().map(|(_, pair)| pair[side]).collect();
            places.sort_unstable();
            places.dedup();
            places
        });
        let is_used = |place: &u32| sides.iter().any(|side| side.binary_search(place).is_ok());
        let stays = |rim: u32| self.rims[rim as usize].places.iter().any(is_used);
        if !network.vertices.iter().all(|&rim| stays(rim)) {
            let (smaller, lost) = network.keeping(stays, control)?;
            eliminated.push(lost);
            self.descend(&smaller, pairs, eliminated, control, visit)?;
            eliminated.pop();
            return Ok(());
        }
        let side = usize::from(sides[1].len() > sides[0].len());
        if sides[side].len() > 1 {
            pairs.sort_by_key(|(_, pair)| pair[side]);
            let middle = sides[side][sides[side].len() / 2];
            let (lower, upper) = pairs.split_at_mut(pairs.partition_point(|(_, pair)| pair[side] < middle));
            self.descend(network, lower, eliminated, control, visit)?;
            return self.descend(network, upper, eliminated, control, visit);
        }
        control.check()?;
        pairs.iter().try_for_each(|&(index, [from, _])| {
            let is_source = |&own: &usize| self.rims[network.vertices[own] as usize].places.contains(&from);
            let (sources, sinks): (Vec<usize>, Vec<usize>) = (0..network.vertices.len()).partition(is_source);
            let across = |&source: &usize| sinks.iter().map(|&sink| network.conductance(source, sink)).sum::<f64>();
            let resistance = self.scale / sources.iter().map(across).sum::<f64>();
            visit(PairCircuit { index, resistance, from, rims: &self.rims, eliminated })
        })
    }
}

impl PairCircuit<'_> {
    /// The potential of each rim, when a unit flows from the first place to the second.
    pub fn potentials(&self) -> Vec<f64> {
        let held = |rim: &Rim| if rim.places.contains(&self.from) { self.resistance } else { 0.0 };
        let mut potentials: Vec<f64> = self.rims.iter().map(held).collect();
        self.eliminated.iter().rev().for_each(|lost| lost.extend(&mut potentials));
        potentials
    }
}
