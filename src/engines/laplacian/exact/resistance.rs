//! Effective resistances from the factor, with no backward sweep.
//!
//! A unit of supply at a vertex reaches only the fronts on the path from its own to the root. The resistance between two
//! vertices is the squared distance between what the forward sweep leaves on their paths.

use super::ExactFactor;
use super::pattern::{Front, NO_FRONT};
use crate::Result;
use crate::base::control::{Control, require_bytes};
use crate::base::processor::vectorised;
use crate::engines::laplacian::simd::{dot, squared_distance};

/// A sweep's values are right to about this share, since it adds only positive terms.
const BLUR: f64 = 64.0 * f64::EPSILON;
/// An entry of the factor costs about this many times as much in exact sums.
const EXACT_SUM_COST: usize = 200;

/// What the forward sweep leaves of a unit of supply.
struct Trail {
    /// From the root down: each front, and the number of values up to its end.
    fronts: Vec<(u32, usize)>,
    /// The same way round, so that two trails start with what they have in common.
    values: Vec<f64>,
}

impl ExactFactor {
    /// The resistance between each pair of `ends`, which are connected and have no ground, to the share `tolerance`.
    pub fn resistances(&self, ends: &[[u32; 2]], tolerance: f64, control: &Control) -> Result<Vec<f64>> {
        let mut place = vec![0u32; self.pattern.vertices.len()];
        (0..).zip(&self.pattern.vertices).for_each(|(turn, &vertex)| place[vertex as usize] = turn);
        let pairs: Vec<[u32; 2]> = ends.iter().map(|ends| ends.map(|end| place[end as usize])).collect();
        let mut found = Vec::with_capacity(pairs.len());
        self.by_trails(&pairs, tolerance, &mut found, control)?;
        let blurred: Vec<usize> = (0..pairs.len()).filter(|&pair| found[pair].is_none()).collect();
        let fronts = self.ancestors(blurred.iter().flat_map(|&pair| pairs[pair]));
        let size: usize = fronts.iter().map(|front| front.width as usize).sum();
        if size <= EXACT_SUM_COST * blurred.len() && require_bytes(size_of::<f64>() * size * size).is_ok() {
            let (index, all) = self.all_pairs(&fronts, size, control)?;
            for pair in blurred {
                let [one, other] = pairs[pair].map(|place| index[place as usize] as usize);
                found[pair] = Some(all[one * size + other]);
            }
        }
        let in_exact_sums = |ends| self.resistance_widely(ends, control);
        found
            .into_iter()
            .zip(ends)
            .map(|(found, ends)| found.map_or_else(|| in_exact_sums(ends.map(|end| end as usize)), Ok))
            .collect()
    }

    /// Appends each pair's resistance, or `None` where round-off blurs it. Each place is swept once if memory allows.
    fn by_trails(
        &self,
        pairs: &[[u32; 2]],
        tolerance: f64,
        found: &mut Vec<Option<f64>>,
        control: &Control,
    ) -> Result<()> {
        const MOST_PLACES: usize = 4096;
        let mut places = pairs.as_flattened().to_vec();
        places.sort_unstable();
        places.dedup();
        if places.len() > MOST_PLACES {
            let (first, second) = pairs.split_at(pairs.len() / 2);
            self.by_trails(first, tolerance, found, control)?;
            return self.by_trails(second, tolerance, found, control);
        }
        let longest = places.iter().map(|&place| self.path(place).map(|(_, front)| front.width as usize).sum()).max();
        require_bytes(2 * size_of::<f64>() * places.len() * longest.unwrap_or(0))?;
        let threads = control.parts(self.values.len().min(1 << 20) * places.len() / 64);
        let trail = |&place: &u32| control.check().map(|()| self.trail(place));
        let trails = control
            .map(places.chunks(places.len().div_ceil(threads).max(1)), |places| places.iter().map(trail).collect());
        let trails: Vec<Trail> = trails.into_iter().collect::<Result<Vec<Vec<_>>>>()?.into_iter().flatten().collect();
        let mut pulse = control.pulse();
        for pair in pairs {
            let [one, other] = pair.map(|place| &trails[places.partition_point(|&earlier| earlier < place)]);
            found.push(vectorised(
                #[inline(always)]
                || one.resistance_to(other, tolerance),
            ));
            pulse.add(one.values.len())?;
        }
        Ok(())
    }

    /// The fronts from that of `place` to the root.
    fn path(&self, place: u32) -> impl Iterator<Item = (u32, &Front)> {
        let fronts = &self.pattern.fronts;
        let own = fronts.partition_point(|front| front.first <= place) as u32 - 1;
        let parent = |&number: &u32| Some(fronts[number as usize].parent).filter(|&parent| parent != NO_FRONT);
        std::iter::successors(Some(own), parent).map(|number| (number, &fronts[number as usize]))
    }

    fn trail(&self, place: u32) -> Trail {
        let (mut trail, mut local, mut passed) =
            (Trail { fronts: Vec::new(), values: Vec::new() }, Vec::new(), Vec::new());
        let mut landings: &[u16] = &[];
        vectorised(
            #[inline(always)]
            || {
                for (number, front) in self.path(place) {
                    local.clear();
                    local.resize(front.height() - 1, 0.0);
                    landings.iter().zip(&passed).for_each(|(&row, &amount)| local[usize::from(row)] = amount);
                    if trail.fronts.is_empty() {
                        local[(place - front.first) as usize] = 1.0;
                    }
                    for (k, column) in self.columns(front) {
                        let scaled = local[k] * column[0];
                        trail.values.push(scaled);
                        for (sum, entry) in local[k + 1..].iter_mut().zip(&column[1..]) {
                            *sum += entry * scaled;
                        }
                    }
                    passed.clear();
                    passed.extend_from_slice(&local[front.width as usize..]);
                    landings = &self.pattern.landings[front.later_rows()];
                    trail.fronts.push((number, front.width as usize));
                }
            },
        );
        trail.values.reverse();
        trail.fronts.reverse();
        (1..trail.fronts.len()).for_each(|depth| trail.fronts[depth].1 += trail.fronts[depth - 1].1);
        trail
    }

    /// The fronts on the paths of `places`, in order.
    fn ancestors(&self, places: impl Iterator<Item = u32>) -> Vec<&Front> {
        let mut is_reached = vec![false; self.pattern.fronts.len()];
        for place in places {
            self.path(place).find(|&(number, _)| std::mem::replace(&mut is_reached[number as usize], true));
        }
        self.pattern.fronts.iter().zip(is_reached).filter(|reached| reached.1).map(|(front, _)| front).collect()
    }

    /// The resistances between all `size` places of these fronts, and each place's index among them. With the shares
    /// `l` that a vertex `p` passes on, `R(p, j) = 1/d + Σ lᵢ R(i, j) − ½ Σ lᵢ lₖ R(i, k)`. The last sum is at most the
    /// degree over `d`, so the subtraction loses no more than that factor.
    fn all_pairs(&self, fronts: &[&Front], size: usize, control: &Control) -> Result<(Vec<u32>, Vec<f64>)> {
        let (mut index, mut all) = (vec![0u32; self.pattern.vertices.len()], vec![0.0; size * size]);
        (0..).zip(fronts.iter().flat_map(|front| front.places())).for_each(|(own, place)| index[place] = own);
        let mut pulse = control.pulse();
        for front in fronts.iter().rev() {
            let rows: Vec<usize> = self.pattern.rows_of(front).map(|place| index[place] as usize).collect();
            for (k, column) in self.columns(front).rev() {
                let (own, shares) =
                    (rows[k], rows[k + 1..].iter().zip(&column[1..]).map(|(&row, entry)| (row, entry * column[0])));
                let (mean, later) = all[own * size..].split_at_mut(size);
                for (row, share) in shares.clone().filter(|&(_, share)| share > 0.0) {
                    let from_row = &later[(row - own - 1) * size..][own + 1..size];
                    mean[own + 1..].iter_mut().zip(from_row).for_each(|(mean, resistance)| *mean += share * resistance);
                    pulse.add(size - own)?;
                }
                let shift = column[0] * column[0] - shares.map(|(row, share)| share * mean[row]).sum::<f64>() / 2.0;
                for other in own + 1..size {
                    mean[other] += shift;
                    later[(other - own - 1) * size + own] = mean[other];
                }
            }
        }
        Ok((index, all))
    }
}

impl Trail {
    #[inline(always)]
    fn resistance_to(&self, other: &Self, tolerance: f64) -> Option<f64> {
        let shared = self.fronts.iter().zip(&other.fronts).take_while(|(own, other)| own == other).last();
        let [(own, own_rest), (others, others_rest)] =
            [self, other].map(|trail| trail.values.split_at(shared.map_or(0, |(front, _)| front.1)));
        let square = |values: &[f64]| dot::<1>(values.as_chunks().0, values.as_chunks().0)[0];
        let (apart, size) = (squared_distance(own, others), square(own) + square(others));
        let resistance = apart + square(own_rest) + square(others_rest);
        (2.0 * BLUR * apart.sqrt() * size.sqrt() + BLUR * BLUR * size <= tolerance * resistance).then_some(resistance)
    }
}
