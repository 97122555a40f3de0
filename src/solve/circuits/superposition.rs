//! The sum of each arc's current over many pairs of vertices, from one solve for each vertex.
//!
//! A column is the flow of a unit from one terminal to the first, and a pair's flow is the difference of two columns. If
//! the columns do not fit in memory together, they go in batches, of which two are held at a time.

use std::collections::BTreeMap;

use super::BLOCK;
use super::unit_flows::{RUN, Run, Sender, UnitFlows};
use super::wires::Wires;
use crate::base::control::Control;
use crate::base::processor::vectorised;
use crate::engines::laplacian::simd::lanes;
use crate::{Result, policy};

/// Between which vertices of a connected network a unit flows.
pub enum Traffic {
    AllPairsOf(Vec<u32>),
    Listed(Vec<[u32; 2]>),
}

/// Which differences of the columns that are held are added up.
enum Terms<'a> {
    /// Those of all pairs of the first so many columns, times a weight.
    All {
        columns: usize,
        weight: f64,
    },
    Listed(&'a [[u32; 2]]),
    /// Each column as it is.
    Columns,
}

/// The sums so far, and what is needed to add to them.
pub struct Superposition<'a> {
    pub wires: &'a Wires<'a>,
    pub tolerance: f64,
    /// The most columns in a batch, which is a multiple of [`BLOCK`].
    pub batch: usize,
    /// Is told the share of the work that is done.
    pub advance: &'a dyn Fn(f64) -> Result<()>,
    pub control: &'a Control<'a>,
}

/// Two batches, the earlier first. A batch may be paired with itself.
type Round = [usize; 2];

impl Superposition<'_> {
    /// For each arc, the sum of the sizes of its currents.
    pub fn totals(&self, traffic: &Traffic) -> Result<Vec<f64>> {
        let mut totals = vec![0.0; self.wires.m()];
        match traffic {
            Traffic::AllPairsOf(terminals) if terminals.len() == 2 => {
                self.one_by_one(&[[terminals[0], terminals[1]]], &mut totals)?
            }
            Traffic::AllPairsOf(terminals) => self.among_all(terminals, &mut totals)?,
            Traffic::Listed(pairs) => {
                let terminals = super::distinct_ends(pairs);
                if policy::solves_by_place(terminals.len() * terminals.len().div_ceil(2 * self.batch), pairs.len()) {
                    self.among_listed(&terminals, pairs, &mut totals)?
                } else {
                    self.one_by_one(pairs, &mut totals)?
                }
            }
        }
        Ok(totals)
    }

    fn one_by_one(&self, pairs: &[[u32; 2]], totals: &mut [f64]) -> Result<()> {
        let mut sender = Sender::new(self.wires, pairs.len(), self.tolerance, self.control)?;
        for (block, units) in pairs.chunks(BLOCK).enumerate() {
            self.add(&[sender.send(units, self.control)?], &Terms::Columns, totals)?;
            (self.advance)((block + 1) as f64 / pairs.len().div_ceil(BLOCK) as f64)?;
        }
        Ok(())
    }

    /// The sums over all pairs within each two batches count the pairs within one batch too often, so those are taken off.
    fn among_all(&self, terminals: &[u32], totals: &mut [f64]) -> Result<()> {
        let batches = terminals.len().div_ceil(self.batch);
        let weight = |[first, second]: Round| if first == second { 2.0 - batches as f64 } else { 1.0 };
        let rounds = (0..batches).flat_map(|first| (first..batches).map(move |second| [first, second]));
        let rounds: Vec<Round> = rounds.filter(|&round| weight(round) != 0.0).collect();
        self.in_rounds(terminals, &rounds, totals, |round, columns| Terms::All { columns, weight: weight(round) })
    }

    fn among_listed(&self, terminals: &[u32], pairs: &[[u32; 2]], totals: &mut [f64]) -> Result<()> {
        let mut by_round = BTreeMap::<Round, Vec<[u32; 2]>>::new();
        for pair in pairs {
            let mut columns = pair.map(|end| terminals.partition_point(|&terminal| terminal < end));
            columns.sort_unstable();
            let round = columns.map(|column| column / self.batch);
            let start = if round[0] == round[1] { 0 } else { self.batch };
            let held = [columns[0] % self.batch, start + columns[1] % self.batch];
            by_round.entry(round).or_default().push(held.map(|column| column as u32));
        }
        let rounds: Vec<Round> = by_round.keys().copied().collect();
        self.in_rounds(terminals, &rounds, totals, |round, _| Terms::Listed(&by_round[&round]))
    }

    /// Holds the columns of each round in turn, and adds the `terms` for it and for their number.
    fn in_rounds<'t>(
        &self,
        terminals: &[u32],
        rounds: &[Round],
        totals: &mut [f64],
        terms: impl Fn(Round, usize) -> Terms<'t>,
    ) -> Result<()> {
        let units: Vec<[u32; 2]> = terminals.iter().map(|&terminal| [terminal, terminals[0]]).collect();
        let batches: Vec<&[[u32; 2]]> = units.chunks(self.batch).collect();
        let mut sender = Sender::new(self.wires, units.len(), self.tolerance, self.control)?;
        let mut held: Vec<UnitFlows> = Vec::new();
        for (index, &[first, second]) in rounds.iter().enumerate() {
            let keeps_first = index > 0 && rounds[index - 1][0] == first;
            held.truncate(if keeps_first { self.batch / BLOCK } else { 0 });
            let wanted = [batches[first], if first == second { &[] } else { batches[second] }].concat();
            let blocks = wanted.len().div_ceil(BLOCK);
            for units in wanted.chunks(BLOCK).skip(held.len()) {
                held.push(sender.send(units, self.control)?);
                (self.advance)((index as f64 + held.len() as f64 / (blocks + 1) as f64) / rounds.len() as f64)?;
            }
            self.add(&held, &terms([first, second], wanted.len()), totals)?;
        }
        Ok(())
    }

    fn add(&self, held: &[UnitFlows], terms: &Terms, totals: &mut [f64]) -> Result<()> {
        let Self { wires, control, .. } = *self;
        let exchanges = if let Terms::All { columns, .. } = *terms { sorting_network(columns) } else { Vec::new() };
        let work =
            RUN * (BLOCK * held.len() + if let Terms::Listed(pairs) = terms { pairs.len() } else { exchanges.len() });
        control.try_each_part(totals, |totals, start| {
            let mut columns = vec![[[0.0; RUN]; BLOCK]; held.len()];
            let mut pulse = control.pulse();
            vectorised(
                #[inline(always)]
                || {
                    for (first, totals) in (start..).step_by(RUN).zip(totals.chunks_mut(RUN)) {
                        for (flows, columns) in held.iter().zip(&mut columns) {
                            flows.read(first..first + totals.len(), wires, columns);
                        }
                        let sums = terms.sum(columns.as_flattened_mut(), &exchanges);
                        totals.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum);
                        pulse.add(work / 4)?;
                    }
                    Ok(())
                },
            )
        })
    }
}

impl Terms<'_> {
    /// Once the columns are sorted by the `exchanges`, each gap counts for all the pairs that span it.
    #[inline(always)]
    fn sum(&self, columns: &mut [Run], exchanges: &[[u32; 2]]) -> Run {
        let mut sums = [0.0; RUN];
        let mut add = |one: &Run, other: &Run, weight: f64| {
            for arc in 0..RUN {
                sums[arc] += weight * (one[arc] - other[arc]).abs();
            }
        };
        match *self {
            Self::Columns => {
                for column in &*columns {
                    add(column, &[0.0; RUN], 1.0);
                }
            }
            Self::Listed(pairs) => {
                for &[one, other] in pairs {
                    add(&columns[one as usize], &columns[other as usize], 1.0);
                }
            }
            Self::All { columns: count, weight } => {
                for &[low, high] in exchanges {
                    let one = columns[low as usize];
                    let other = columns[high as usize];
                    columns[low as usize] = lanes(|arc| if one[arc] < other[arc] { one[arc] } else { other[arc] });
                    columns[high as usize] = lanes(|arc| if one[arc] > other[arc] { one[arc] } else { other[arc] });
                }
                for below in 1..count {
                    add(&columns[below], &columns[below - 1], weight * (below * (count - below)) as f64);
                }
            }
        }
        sums
    }
}

/// Batcher's merge exchange (Knuth, algorithm 5.2.2 M). Its steps do not depend on the values, so it sorts for a whole run
/// of arcs at once.
fn sorting_network(count: usize) -> Vec<[u32; 2]> {
    let halvings = |from: usize| std::iter::successors(Some(from), |size| Some(size / 2)).take_while(|&size| size > 0);
    let top = count.next_power_of_two() / 2;
    let mut exchanges = Vec::new();
    for bit in halvings(top) {
        let merges = halvings(top).take_while(|&span| span > bit).map(|span| (span - bit, bit));
        for (distance, wanted) in [(bit, 0)].into_iter().chain(merges) {
            let lows = (0..count.saturating_sub(distance)).filter(|low| low & bit == wanted);
            exchanges.extend(lows.map(|low| [low as u32, (low + distance) as u32]));
        }
    }
    exchanges
}
