//! The arcs that tie every vertex to the source and to the sink.

use super::{ArcData, Graph};
use crate::base::blocks::blocks;
use crate::base::control::{Control, Footprint};
use crate::numbers::{Numbers, Total, UNBOUNDED, Values};
use crate::{Error, Result, refuse};

/// Passes over the ties read this many at a time.
pub const RUN: usize = 512;

/// For each vertex, the capacities of its arc from the source and of its arc to the sink. They may be negative, since
/// adding one amount to both changes every cut alike.
#[derive(Clone, Debug)]
pub struct Ties<'a> {
    /// What a vertex pays on the sink's side.
    pub source: Values<'a>,
    /// What it pays on the source's side.
    pub sink: Values<'a>,
}

/// How large the ties are.
#[derive(Clone, Copy, Default)]
pub(crate) struct TieSizes {
    /// The sum of all finite differences between a vertex's two ties, roughly.
    pub pull: f64,
    /// Whether some tie to the source is unbounded, and some tie to the sink.
    pub unbounded: [bool; 2],
}

impl Ties<'_> {
    pub(crate) fn are_floats(&self) -> bool {
        self.source.are_floats() || self.sink.are_floats()
    }

    /// How much more a vertex is tied to the source than to the sink, as a float.
    pub(crate) fn pull(&self, vertex: usize) -> f64 {
        self.source.exact(vertex).to_f64() - self.sink.exact(vertex).to_f64()
    }

    /// Refuses wrong lengths, NaN and minus infinity. `name_of` words a vertex.
    pub(crate) fn measure(
        &self,
        n: usize,
        name_of: &(dyn Fn(usize) -> String + Sync),
        control: &Control,
    ) -> Result<TieSizes> {
        let named = [("source_capacity", &self.source), ("sink_capacity", &self.sink)];
        if let Some((name, values)) = named.iter().find(|(_, values)| values.len() != n) {
            refuse!("{name} has {} entries, but needs {n}", values.len());
        }
        let parts = control.map(control.ranges(n), |part| {
            let (mut sizes, mut both) = (TieSizes::default(), [[0.0; RUN]; 2]);
            for block in blocks(part.len(), control) {
                let block = block?;
                for start in block.clone().step_by(RUN).map(|start| part.start + start) {
                    let len = RUN.min(part.end - start);
                    for (((name, values), floats), unbounded) in named.iter().zip(&mut both).zip(&mut sizes.unbounded) {
                        let floats = &mut floats[..len];
                        values.read_floats(start, floats);
                        if !floats.iter().fold(true, |all, &tie| all & (tie > f64::NEG_INFINITY)) {
                            let at = floats.iter().take_while(|&&tie| tie > f64::NEG_INFINITY).count();
                            refuse!("{name}[{}] is {}, but must be finite or inf", name_of(start + at), floats[at]);
                        }
                        *unbounded |= floats.iter().fold(false, |any, &tie| any | (tie == f64::INFINITY));
                    }
                    for (at, (source, sink)) in both[0][..len].iter().zip(&both[1]).enumerate() {
                        let pull = (source - sink).abs();
                        if pull.is_nan() {
                            let message = format!(
                                "every cut is unbounded: both capacities at [{}] are infinite",
                                name_of(start + at)
                            );
                            return Err(Error::Unbounded { message, arcs: Vec::new() });
                        }
                        sizes.pull += if source.max(*sink) < f64::INFINITY { pull } else { 0.0 };
                    }
                }
            }
            Ok(sizes)
        });
        parts.into_iter().try_fold(TieSizes::default(), |all, part| {
            let part = part?;
            Ok(TieSizes {
                pull: all.pull + part.pull,
                unbounded: [0, 1].map(|end| all.unbounded[end] | part.unbounded[end]),
            })
        })
    }

    /// `graph` with the source as vertex `n` and the sink as `n + 1`. Its own arcs come first, and then only the
    /// difference of each vertex's ties.
    pub(crate) fn joined_to(&self, graph: &Graph, control: &Control) -> Result<Graph> {
        let (n, m) = (graph.n() as u32, graph.m());
        Footprint::PASS.require(graph.n(), m)?;
        let (mut tails, mut heads) = (graph.tails().to_vec(), graph.heads().to_vec());
        let own = graph.data().capacity.clone().unwrap_or_else(|| Numbers::Ints(vec![graph.default_capacity(); m]));
        let mut capacity = match own {
            Numbers::Ints(_) if self.are_floats() => Numbers::Floats((0..m).map(|arc| own.float(arc)).collect()),
            own => own,
        };
        let mut pulse = control.pulse();
        for vertex in 0..n {
            pulse.add(4)?;
            let mut tie = |is_source: bool| {
                tails.push(if is_source { n } else { vertex });
                heads.push(if is_source { vertex } else { n + 1 });
            };
            // A difference too large for one arc takes two.
            match (self.source.exact(vertex as usize), self.sink.exact(vertex as usize), &mut capacity) {
                (Total::Int(source), Total::Int(sink), Numbers::Ints(capacity)) => {
                    let mut left = source.abs_diff(sink);
                    while left > 0 {
                        let amount = left.min(UNBOUNDED as u128 - 1);
                        tie(source > sink);
                        capacity.push(amount as i64);
                        left -= amount;
                    }
                }
                (source, sink, Numbers::Ints(capacity)) => {
                    tie(source.to_f64() > sink.to_f64());
                    capacity.push(UNBOUNDED);
                }
                (source, sink, Numbers::Floats(capacity)) if source != sink => {
                    tie(source.to_f64() > sink.to_f64());
                    capacity.push((source.to_f64() - sink.to_f64()).abs());
                }
                _ => {}
            }
        }
        let data = ArcData { capacity: Some(capacity), ..ArcData::default() };
        Graph::new(Some(n as usize + 2), tails, heads, graph.directed(), data)
    }
}
