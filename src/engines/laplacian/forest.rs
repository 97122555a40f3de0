//! A heaviest spanning forest, by Kruskal's algorithm in near-linear time. Conductances are sorted by exponent only,
//! and so to within a factor of two.
//!
//! The forest's edges plus the Laplacian's whole diagonal make a preconditioner that factors without fill, and suits
//! expanders. The forest also routes the excess that an inexact solve leaves.

use super::Topology;
use super::factor::{Factor, FactorEntry, NEGLIGIBLE_SHARE, Tile, narrowed, summable};
use super::sets::DisjointSets;
use crate::Result;
use crate::base::control::{Control, Pulse, split_mut};
use crate::base::processor::{AHEAD, prefetch};

/// One class for each exponent of an `f64`.
const CLASSES: usize = 2048;
const BATCH: usize = 128;

/// `child` hangs from `parent` by `edge`.
#[derive(Clone, Copy)]
pub struct Branch {
    pub child: u32,
    pub parent: u32,
    pub edge: u32,
}

/// A vertex's degree in the forest, and the XOR of its neighbours and of its edges. At a leaf those are the one
/// neighbour and the one edge.
#[derive(Clone, Copy, Default)]
struct Incidence {
    degree: u32,
    neighbours: u32,
    edges: u32,
}

/// A rooted forest, and the buffers for finding and factoring the next one.
#[derive(Default)]
pub struct SpanningForest {
    /// Children come before their parents.
    pub branches: Vec<Branch>,
    by_weight: Vec<u32>,
    folds: Vec<Incidence>,
    /// While factoring, each vertex's diagonal apart from its remaining forest edges. Afterwards, its pivot.
    tie: Vec<f64>,
}

impl SpanningForest {
    /// A forest with these branches and no buffers.
    pub fn keeping(branches: Vec<Branch>) -> Self {
        Self { branches, ..Self::default() }
    }

    /// Spans the vertices and, if `ground` is given, the ground. That is vertex `n`, a root, and
    /// edge `m + v` ties it to `v`. Edges of zero conductance are left out.
    pub fn span(
        &mut self,
        topology: &Topology,
        conductance: &[f64],
        ground: Option<&[f64]>,
        control: &Control,
    ) -> Result<()> {
        let (n, ends, ground) = (topology.n(), topology.ends(), ground.unwrap_or_default());
        let weight = |edge: usize| conductance.get(edge).unwrap_or_else(|| &ground[edge - ends.len()]);
        // Class 0 has only the zeros.
        let class =
            |edge: usize| ((weight(edge).to_bits() >> 52) as usize % CLASSES).max(usize::from(*weight(edge) > 0.0));
        let ranges = control.ranges(ends.len() + ground.len());
        self.by_weight.resize(ends.len() + ground.len(), 0);
        let class_ends = control.map(ranges.iter().zip(split_mut(&mut self.by_weight, &ranges)), |(range, sorted)| {
            let mut cursor = vec![0u32; CLASSES];
            range.clone().for_each(|edge| cursor[class(edge)] += 1);
            let mut total = 0;
            for entry in &mut cursor {
                total += std::mem::replace(entry, total);
            }
            for edge in range.clone() {
                let place = &mut cursor[class(edge)];
                sorted[*place as usize] = edge as u32;
                *place += 1;
            }
            cursor
        });

        control.check()?;
        let ends_of =
            |edge: u32| ends.get(edge as usize).copied().unwrap_or_else(|| [edge - ends.len() as u32, n as u32]);
        let mut trees = DisjointSets::new(n + 1);
        self.folds.clear();
        self.folds.resize(n + 1, Incidence::default());
        let (by_weight, mut pulse) = (std::mem::take(&mut self.by_weight), control.pulse());
        let mut batch = [(0, [0; 2]); BATCH];
        for class in (0..CLASSES - 1).rev() {
            for (range, class_end) in ranges.iter().zip(&class_ends) {
                let sorted = &by_weight[range.start..][class_end[class] as usize..class_end[class + 1] as usize];
                for edges in sorted.chunks(BATCH) {
                    // Most edges close a cycle. Filtering those out without a branch lets the cache misses overlap.
                    let (mut open, mut taken) = (0, 0);
                    for &edge in edges {
                        batch[open % BATCH] = (edge, ends_of(edge));
                        open += usize::from(!trees.are_close(ends_of(edge)));
                    }
                    for index in 0..open {
                        batch[taken] = batch[index];
                        taken += usize::from(trees.join(batch[index].1));
                    }
                    batch[..taken].iter().for_each(|&(edge, ends)| self.take(edge, ends));
                    pulse.add(edges.len())?;
                }
            }
        }
        self.by_weight = by_weight;
        self.peel(n, &mut pulse)?;
        Ok(())
    }

    #[inline]
    fn take(&mut self, edge: u32, ends: [u32; 2]) {
        for (end, other) in [(ends[0], ends[1]), (ends[1], ends[0])] {
            let fold = &mut self.folds[end as usize];
            *fold =
                Incidence { degree: fold.degree + 1, neighbours: fold.neighbours ^ other, edges: fold.edges ^ edge };
        }
    }

    /// Lists the branches by removing leaves, in queue order, until only roots remain.
    fn peel(&mut self, n: usize, pulse: &mut Pulse) -> Result<()> {
        let mut queue = vec![0; n + 1];
        let mut end = 0;
        for (vertex, fold) in self.folds[..n].iter().enumerate() {
            queue[end] = vertex as u32;
            end += usize::from(fold.degree == 1);
        }
        self.branches.clear();
        self.branches.reserve(n);
        let mut next = 0;
        while next < end {
            let child = queue[next];
            if next + AHEAD < end {
                prefetch(&self.folds, queue[next + AHEAD] as usize);
                prefetch(&self.folds, self.folds[queue[next + AHEAD / 2] as usize].neighbours as usize);
            }
            next += 1;
            pulse.add(4)?;
            let Incidence { degree, neighbours: parent, edges: edge } = self.folds[child as usize];
            if degree == 1 {
                self.branches.push(Branch { child, parent, edge });
                let fold = &mut self.folds[parent as usize];
                *fold = Incidence {
                    degree: fold.degree - 1,
                    neighbours: fold.neighbours ^ child,
                    edges: fold.edges ^ edge,
                };
                queue[end] = parent;
                end += usize::from((fold.degree == 1) & (parent as usize != n));
            }
        }
        Ok(())
    }

    /// The least energy of routing `supply` over only the factored forest and the ties to the ground. That is an upper
    /// bound on its energy in the whole graph.
    pub(super) fn routing_energy(&self, conductance: &[f64], ground: &[f64], supply: &[f64]) -> f64 {
        self.route(conductance, ground, supply, |current, resistance| current * current * resistance)
    }

    /// The sum of the drops along that routing. It bounds every potential that `supply` makes in the whole graph, since a
    /// unit current from any vertex puts at most a unit on each edge.
    pub(super) fn routing_drops(&self, conductance: &[f64], ground: &[f64], supply: &[f64]) -> f64 {
        self.route(conductance, ground, supply, |current, resistance| 2.0 * current.abs() * resistance)
    }

    /// The sum of a `term` for each subtree, of its current and of the resistance of its ways out.
    fn route(&self, conductance: &[f64], ground: &[f64], supply: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
        let mut subtrees: Vec<(f64, f64)> = supply.iter().copied().zip(ground.iter().copied()).collect();
        let mut sum = 0.0;
        for (index, branch) in self.branches.iter().enumerate() {
            if let Some(later) = self.branches.get(index + AHEAD) {
                prefetch(&subtrees, later.child as usize);
                prefetch(&subtrees, later.parent as usize);
                prefetch(conductance, later.edge as usize);
            }
            let (supply, tie) = std::mem::take(&mut subtrees[branch.child as usize]);
            let weight = conductance[branch.edge as usize];
            let inverse = 1.0 / (weight + tie);
            sum += term(supply, inverse);
            let parent = &mut subtrees[branch.parent as usize];
            *parent = (parent.0 + supply * weight * inverse, parent.1 + tie * weight * inverse);
        }
        sum + subtrees.iter().filter(|root| root.1 > 0.0).map(|&(supply, tie)| term(supply, 1.0 / tie)).sum::<f64>()
    }

    /// Refills `factor`, whose scale must be set, with the exact factor of the forest plus the diagonal.
    pub(super) fn factor(
        &mut self,
        topology: &Topology,
        conductance: &mut [f64],
        ground: &[f64],
        factor: &mut Factor,
        control: &Control,
    ) -> Result<()> {
        self.span(topology, conductance, None, control)?;
        // Subtracting the forest's edges from the diagonal would lose digits, so the other edges are summed afresh.
        let weights: Vec<f64> =
            self.branches.iter().map(|branch| std::mem::take(&mut conductance[branch.edge as usize])).collect();
        self.tie.clear();
        self.tie.extend_from_slice(ground);
        topology.add_degrees(conductance, &mut self.tie, control);

        factor.threads = 1;
        factor.stages.resize_with(1, Vec::new);
        factor.stages[0].resize_with(1, Tile::default);
        let (scale, tile) = (factor.scale, &mut factor.stages[0][0]);
        tile.survivors.clear();
        tile.entries.clear();
        self.branches.iter().zip(&weights).for_each(|(branch, &weight)| conductance[branch.edge as usize] = weight);
        control.check()?;
        for (branch, weight) in self.branches.iter().zip(weights) {
            let tie = self.tie[branch.child as usize];
            let share = weight / (weight + tie);
            self.tie[branch.child as usize] += weight;
            self.tie[branch.parent as usize] += share * tie;
            if share as f32 >= NEGLIGIBLE_SHARE {
                tile.entries.push(FactorEntry {
                    pivot: branch.child,
                    neighbour: branch.parent,
                    share: summable(share as f32),
                });
            }
        }
        control.check()?;
        tile.inverse_pivot.clear();
        tile.inverse_pivot
            .extend(self.tie.iter().map(|&pivot| if pivot > 0.0 { 1.0 / narrowed(pivot, scale) } else { 0.0 }));
        Ok(())
    }
}
