//! Resistances and currents with two places joined at a time, from one [`Reduction`] to the places' rims.

use super::pair_shorts::PairShorts;
use super::places::by_regions;
use super::wires::{Wires, ohms_law};
use super::{BLOCK, distinct_ends};
use crate::base::control::{Control, require_bytes};
use crate::base::processor::vectorised;
use crate::engines::laplacian::simd::{Lanes, lanes};
use crate::engines::laplacian::{Reduction, Rim};
use crate::{Result, policy};

const NO_PLACE: u32 = u32::MAX;

pub struct Pairwise<'a> {
    reduction: Reduction,
    /// Pairs of different places.
    pairs: &'a [[u32; 2]],
    places: &'a [Vec<u32>],
    /// Each vertex's node, where those that shorts join count as one.
    image: Vec<u32>,
    /// Each node's place.
    owner: Vec<u32>,
}

/// A pair whose potentials are known at the rims.
struct Pending {
    index: usize,
    at_rims: Vec<f64>,
}

impl<'a> Pairwise<'a> {
    /// `None` if a circuit for each pair is quicker, or if places touch with no resistance between.
    pub fn new(
        wires: &Wires,
        places: &'a [Vec<u32>],
        pairs: &'a [[u32; 2]],
        control: &Control,
    ) -> Result<Option<Self>> {
        let (image, n) = wires.sets(f64::is_infinite);
        let mut owner = vec![NO_PLACE; n];
        let mut is_rim = vec![false; n];
        for position in distinct_ends(pairs) {
            let place = &places[position as usize];
            is_rim[image[place[0] as usize] as usize] = true;
            for &vertex in place {
                if ![NO_PLACE, position]
                    .contains(&std::mem::replace(&mut owner[image[vertex as usize] as usize], position))
                {
                    return Ok(None);
                }
            }
        }
        let wires = wires.mapped(n, &image, control);
        for ends in wires.ends().filter(|&[tail, head]| owner[tail as usize] != owner[head as usize]) {
            ends.into_iter().for_each(|end| is_rim[end as usize] = owner[end as usize] != NO_PLACE);
        }
        let rim = |vertex: usize| Rim { vertex: vertex as u32, place: owner[vertex] };
        let rims: Vec<Rim> = (0..n).filter(|&vertex| is_rim[vertex]).map(rim).collect();
        let Some(most_work) = policy::work_for_reduction(wires.size(), rims.len(), by_regions(places, pairs).len())
        else {
            return Ok(None);
        };
        let reduction = Reduction::new(n, [&wires.tails, &wires.heads], &wires.conductance, rims, most_work, control)?;
        Ok(reduction.map(|reduction| Self { reduction, pairs, places, image, owner }))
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
        let used: Vec<_> = distinct_ends(self.pairs).into_iter().map(|place| &self.places[place as usize]).collect();
        let shorts = (0..threads).map(|_| PairShorts::new(wires, &used, self.pairs.len(), alone));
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
                    let high = potentials[self.image[tail as usize] as usize];
                    let low = potentials[self.image[head as usize] as usize];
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
                let owner = self.owner[self.image[vertex as usize] as usize];
                pairs.get(k)?.contains(&owner).then(|| self.places[owner as usize][0])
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
