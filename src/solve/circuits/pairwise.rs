//! Resistances and currents with two places joined at a time, from one [`Reduction`] to the places' rims.

use std::collections::BTreeSet;

use super::owners::Owners;
use super::pair_shorts::PairShorts;
use super::places::by_regions;
use super::wires::{Wires, ohms_law};
use super::{BLOCK, distinct_ends};
use crate::base::control::{Control, require_bytes};
use crate::base::processor::vectorised;
use crate::engines::laplacian::simd::{Lanes, lanes};
use crate::engines::laplacian::{Reduction, Rim};
use crate::{Result, policy};

pub struct Pairwise<'a> {
    reduction: Reduction,
    /// Pairs of places with some resistance between them.
    pairs: &'a [[u32; 2]],
    places: &'a [Vec<u32>],
    nodes: &'a Nodes,
}

/// The vertices of a network, where those that shorts join count as one.
pub struct Nodes {
    /// Each vertex's node.
    image: Vec<u32>,
    count: usize,
    owners: Owners,
    /// The places that share a node, the higher position first.
    touching: BTreeSet<[u32; 2]>,
}

impl Nodes {
    pub fn new(wires: &Wires, places: &[Vec<u32>], pairs: &[[u32; 2]]) -> Self {
        let (image, count) = wires.sets(f64::is_infinite);
        let owners = Owners::new(places, pairs, &image, count);
        Self { image, count, touching: owners.touching(), owners }
    }

    /// Whether there is no resistance between two places.
    pub fn touch(&self, [one, other]: [u32; 2]) -> bool {
        self.touching.contains(&[one.max(other), one.min(other)])
    }
}

/// A pair whose potentials are known at the rims.
struct Pending {
    index: usize,
    at_rims: Vec<f64>,
}

impl<'a> Pairwise<'a> {
    /// For `pairs` that do not [`Nodes::touch`]. `None` if a circuit for each pair is quicker.
    pub fn new(
        wires: &Wires,
        nodes: &'a Nodes,
        places: &'a [Vec<u32>],
        pairs: &'a [[u32; 2]],
        control: &Control,
    ) -> Result<Option<Self>> {
        let Nodes { image, count: n, owners, .. } = nodes;
        let mut is_rim = vec![false; *n];
        for position in distinct_ends(pairs) {
            is_rim[image[places[position as usize][0] as usize] as usize] = true;
        }
        let wires = wires.mapped(*n, image, control);
        for ends in wires.ends().filter(|&ends| owners.differ(ends)) {
            ends.into_iter().for_each(|end| is_rim[end as usize] = !owners.of(end).is_empty());
        }
        let rim = |vertex: u32| Rim { vertex, places: owners.of(vertex).to_vec() };
        let rims: Vec<Rim> = (0..*n as u32).filter(|&vertex| is_rim[vertex as usize]).map(rim).collect();
        let Some(most_work) = policy::work_for_reduction(wires.size(), rims.len(), by_regions(places, pairs).len())
        else {
            return Ok(None);
        };
        let reduction = Reduction::new(*n, [&wires.tails, &wires.heads], &wires.conductance, rims, most_work, control)?;
        Ok(reduction.map(|reduction| Self { reduction, pairs, places, nodes }))
    }

    pub fn resistances(&self, control: &Control) -> Result<Vec<f64>> {
        let mut found = vec![0.0; self.pairs.len()];
        let mut done = 0;
        self.reduction.each_pair(self.pairs, control, &mut |pair| {
            found[pair.index] = pair.resistance;
            done += 1;
            control.show(done, "pairs", || done as f64 / self.pairs.len() as f64)
        })?;
        Ok(found)
    }

    /// Adds each pair's currents to `sums`. Returns the pairs that it has left out, since their potentials have too few
    /// digits to conserve the current to `tolerance`.
    pub fn add_currents(
        &self,
        wires: &Wires,
        tolerance: f64,
        sums: &mut [f64],
        control: &Control,
    ) -> Result<Vec<[u32; 2]>> {
        let threads = control.parts(wires.m());
        let alone = &control.for_one_of_many();
        let teams = &self.teams();
        let shorts = (0..threads).map(|_| PairShorts::new(wires, self.places, teams, self.pairs.len(), alone));
        let mut shorts = shorts.collect::<Result<Vec<_>>>()?;
        let for_shorts = shorts[0].as_ref().map_or(0, PairShorts::bytes_to_solve);
        require_bytes(threads * (5 * size_of::<Lanes<BLOCK>>() * wires.n + for_shorts))?;
        let mut left_out = Vec::new();
        let mut flush = |pending: &mut Vec<Pending>| -> Result<()> {
            let blocks = pending.chunks(BLOCK).zip(&mut shorts);
            for outcome in control.map(blocks, |(block, shorts)| self.currents(wires, block, shorts, tolerance, alone))
            {
                let (currents, failed) = outcome?;
                sums.iter_mut().zip(currents).for_each(|(sum, current)| *sum += current);
                left_out.extend(failed);
            }
            pending.clear();
            Ok(())
        };
        let mut pending = Vec::new();
        let mut done = 0;
        self.reduction.each_pair(self.pairs, control, &mut |pair| {
            if pair.resistance.is_finite() {
                pending.push(Pending { index: pair.index, at_rims: pair.potentials() });
            }
            if pending.len() == BLOCK * threads {
                flush(&mut pending)?;
            }
            done += 1;
            control.show(done, "pairs", || done as f64 / self.pairs.len() as f64)
        })?;
        flush(&mut pending)?;
        Ok(left_out)
    }

    /// The places in use, in a few sets of which no two touch.
    fn teams(&self) -> Vec<Vec<u32>> {
        let mut teams: Vec<Vec<u32>> = Vec::new();
        for place in distinct_ends(self.pairs) {
            match teams.iter_mut().find(|team| !team.iter().any(|&other| self.nodes.touch([place, other]))) {
                Some(team) => team.push(place),
                None => teams.push(vec![place]),
            }
        }
        teams
    }

    /// The sum at each vertex over the pairs of the block that conserve their current, and the other pairs.
    fn currents(
        &self,
        wires: &Wires,
        block: &[Pending],
        shorts: &mut Option<PairShorts>,
        tolerance: f64,
        control: &Control,
    ) -> Result<(Vec<f64>, Vec<[u32; 2]>)> {
        let at_rim = |rim: usize| lanes(|k| block.get(k).map_or(0.0, |pending| pending.at_rims[rim]));
        let potentials = self.reduction.extend::<BLOCK>(&(0..block[0].at_rims.len()).map(at_rim).collect::<Vec<_>>());
        control.check()?;
        let mut passing = vec![Passing::default(); wires.n];
        vectorised(
            #[inline(always)]
            || {
                for ([tail, head], &weight) in wires.ends().zip(wires.conductance.iter()) {
                    let high = potentials[self.nodes.image[tail as usize] as usize];
                    let low = potentials[self.nodes.image[head as usize] as usize];
                    let flow = lanes(|k| ohms_law(weight, high[k] - low[k]));
                    passing[tail as usize].add(1.0, flow);
                    passing[head as usize].add(-1.0, flow);
                }
            },
        );
        control.check()?;
        let pairs: Vec<[u32; 2]> = block.iter().map(|pending| self.pairs[pending.index]).collect();
        if let Some(shorts) = shorts {
            let held_at = |vertex: u32, k: usize| {
                let owners = self.nodes.owners.of(self.nodes.image[vertex as usize]);
                pairs.get(k)?.iter().copied().find(|place| owners.contains(place))
            };
            for (arc, flow) in shorts.flows(|vertex| passing[vertex as usize].net, held_at, control)? {
                let [tail, head] = wires.ends_of(arc as usize);
                passing[tail as usize].add(1.0, flow);
                passing[head as usize].add(-1.0, flow);
            }
        }
        for (k, pair) in pairs.iter().enumerate() {
            let held = pair.iter().flat_map(|&place| &self.places[place as usize]);
            held.for_each(|&vertex| passing[vertex as usize].hold(k));
        }
        let missed = passing.iter().fold([0.0; BLOCK], |sum, own| lanes(|k| sum[k] + own.net[k] * own.net[k]));
        let (sound, failed): (Vec<usize>, Vec<usize>) = (0..pairs.len()).partition(|&k| missed[k].sqrt() <= tolerance);
        let currents = passing.iter().map(|passing| sound.iter().map(|&k| passing.gross[k]).sum::<f64>() / 2.0);
        Ok((currents.collect(), failed.into_iter().map(|k| pairs[k]).collect()))
    }
}

/// The currents on a vertex's edges.
#[derive(Clone, Copy, Default)]
struct Passing {
    net: Lanes<BLOCK>,
    gross: Lanes<BLOCK>,
}

impl Passing {
    #[inline(always)]
    fn add(&mut self, sign: f64, flow: Lanes<BLOCK>) {
        self.net = lanes(|k| self.net[k] + sign * flow[k]);
        self.gross = lanes(|k| self.gross[k] + flow[k].abs());
    }

    /// The whole unit enters and leaves each place of the pair.
    fn hold(&mut self, lane: usize) {
        self.net[lane] = 0.0;
        self.gross[lane] = 2.0;
    }
}
