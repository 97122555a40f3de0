//! The arcs that tie every vertex to the source and to the sink.

use super::{ArcData, Graph};
use crate::base::control::{Control, Footprint};
use crate::numbers::{Numbers, Total, UNBOUNDED, Values};
use crate::{Error, Result, refuse, refuse_entry};

/// Passes over the ties read this many at a time.
pub const RUN: usize = 512;
const NAMES: [&str; 2] = ["source_capacity", "sink_capacity"];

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

impl TieSizes {
    fn and(self, other: Self) -> Self {
        Self { pull: self.pull + other.pull, unbounded: [0, 1].map(|end| self.unbounded[end] | other.unbounded[end]) }
    }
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
        if let Some((name, values)) = NAMES.iter().zip([&self.source, &self.sink]).find(|(_, values)| values.len() != n)
        {
            refuse!("{name} has {} entries, but needs {n}", values.len());
        }
        let parts = control.map(control.ranges(n), |part| {
            let mut sizes = TieSizes::default();
            let [mut from, mut to] = [[0.0; RUN]; 2];
            let mut pulse = control.pulse();
            for start in part.clone().step_by(RUN) {
                let len = RUN.min(part.end - start);
                let run = [self.source.floats(start, &mut from[..len]), self.sink.floats(start, &mut to[..len])];
                sizes = sizes.and(match plain_pull(run) {
                    Some(pull) => TieSizes { pull, unbounded: [false; 2] },
                    None => measure_with_care(run, start, name_of)?,
                });
                pulse.add(RUN)?;
            }
            Ok(sizes)
        });
        parts.into_iter().try_fold(TieSizes::default(), |all, part| part.map(|part| all.and(part)))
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

/// The sum of the differences between the ties to the source and those to the sink, if that is finite. Then they all are.
fn plain_pull([source, sink]: [&[f64]; 2]) -> Option<f64> {
    const LANES: usize = 8;
    let mut sums = [0.0; LANES];
    let mut add = |source: &[f64], sink: &[f64]| {
        sums.iter_mut().zip(source.iter().zip(sink)).for_each(|(sum, (source, sink))| *sum += (source - sink).abs());
    };
    let [(source, source_rest), (sink, sink_rest)] = [source, sink].map(<[f64]>::as_chunks::<LANES>);
    source.iter().zip(sink).for_each(|(source, sink)| add(source, sink));
    add(source_rest, sink_rest);
    Some(sums.iter().sum()).filter(|pull: &f64| pull.is_finite())
}

/// For a run of ties, from vertex `start` on, that may be infinite or NaN.
fn measure_with_care(run: [&[f64]; 2], start: usize, name_of: impl Fn(usize) -> String) -> Result<TieSizes> {
    for (name, ties) in NAMES.iter().zip(run) {
        if let Some(at) = ties.iter().position(|&tie| tie.is_nan() || tie == f64::NEG_INFINITY) {
            let other = if *name == NAMES[0] { "sink" } else { "source" };
            let advice = format!(": inf in {other}_capacity holds a vertex on the {other}'s side");
            let advice = if ties[at].is_nan() { "" } else { &advice };
            refuse_entry!(name, start + at, "is {}, but must be finite or inf{advice}", ties[at]);
        }
    }
    let mut pull = 0.0;
    for (at, (&source, &sink)) in run[0].iter().zip(run[1]).enumerate() {
        if source.min(sink) == f64::INFINITY {
            let message = format!("every cut is unbounded: both capacities at [{}] are infinite", name_of(start + at));
            return Err(Error::Unbounded { message, arcs: Vec::new() });
        }
        pull += if source.max(sink) < f64::INFINITY { (source - sink).abs() } else { 0.0 };
    }
    Ok(TieSizes { pull, unbounded: run.map(|ties| ties.contains(&f64::INFINITY)) })
}
