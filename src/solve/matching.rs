//! Maximum and perfect bipartite b-matching: check, run the method, finish, certify.

use super::paper;
use crate::central_path::long_step;
use crate::certificate::matching as certificate;
pub use crate::certificate::matching::Cover;
use crate::combinatorial::matching::{finish, maximise};
use crate::control::{Control, Footprint, Method, Stats};
use crate::graph::scale::degrees::{MatchingCapacities, largest_count};
use crate::graph::{BipartiteGraph, MatchingProblem, UNBOUNDED};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, Default)]
pub struct MatchingOptions<'a> {
    pub method: Method,
    /// Multiplicities to start from, such as the answer before a small change. They need not fit the
    /// capacities. The methods that follow the central path start at its centre and make no use of them.
    pub initial: Option<&'a [i64]>,
    /// The constants of the paper's methods, if not the defaults.
    pub paper: Option<paper::Options>,
}

#[derive(Clone, Debug)]
pub struct Matching {
    pub size: i128,
    /// How often each edge is used.
    pub multiplicity: Vec<i64>,
    /// The row and column of each used edge, once, in the edges' order.
    pub pairs: Vec<[u32; 2]>,
    /// Its capacities add up to `size`, which proves the matching maximum.
    pub cover: Cover,
    pub stats: Stats,
}

/// `given` holds the caller's own capacities, which may be huge or [`UNBOUNDED`].
pub fn maximum_matching(given: MatchingProblem, options: MatchingOptions, control: &Control) -> Result<Matching> {
    Footprint::of(options.method).require(given.graph.n(), given.graph.m())?;
    let (graph, degrees) = (given.graph, MatchingCapacities::new(given)?);
    options.initial.map_or(Ok(0), |initial| largest_count("initial", initial, graph.m()))?;
    control.check()?;
    let problem = degrees.problem();
    let method = if options.method == Method::Auto { Method::Combinatorial } else { options.method };
    let mut stats = Stats { method, ..Stats::default() };
    let start = match method {
        Method::Auto | Method::Combinatorial => options.initial.map(<[i64]>::to_vec),
        Method::Electrical => Some(long_step::maximum_matching(problem, control, &mut stats)?),
        Method::Madry | Method::MadryBasic => {
            paper::check_matching(given, method)?;
            Some(paper::maximum_matching(given, method, &options.paper.unwrap_or_default(), control, &mut stats)?)
        }
    };

    let (finish_started, warm) = (control.elapsed_seconds(), start.is_some());
    let mut multiplicity = start.unwrap_or_else(|| vec![0; graph.m()]);
    let (augmented, cover) = match warm {
        true => finish(problem, &mut multiplicity, control)?,
        false => (0, maximise(problem, &mut multiplicity, control)?),
    };
    if method != Method::Combinatorial {
        stats.augmented += augmented;
        stats.finish_seconds += control.elapsed_seconds() - finish_started;
    }

    control.check()?;
    let size = certificate::maximum_matching(given, &multiplicity, &cover, control)?;
    let pairs = used_pairs(graph, &multiplicity, size);
    stats.seconds = control.elapsed_seconds();
    Ok(Matching { size, multiplicity, pairs, cover, stats })
}

/// A matching that fills every row and column to its capacity, or else [`Error::Unmatchable`].
pub fn perfect_matching(given: MatchingProblem, options: MatchingOptions, control: &Control) -> Result<Matching> {
    let matching = maximum_matching(given, options, control)?;
    let falls_short = |capacity: &[i64]| {
        capacity.contains(&UNBOUNDED) || matching.size < capacity.iter().map(|&count| i128::from(count)).sum()
    };
    let chosen = |cover: &[bool], wanted: bool| -> Vec<u32> {
        (0..cover.len() as u32).filter(|&vertex| cover[vertex as usize] == wanted).collect()
    };
    let (rows, cols, crowded, taking) = if falls_short(given.row_capacity) {
        // The rows outside the cover reach only its columns and edges, and want more than those hold.
        let (rows, cols) = (chosen(&matching.cover.rows, false), chosen(&matching.cover.cols, true));
        let (crowded, taking) = (counted(rows.len(), "row"), counted(cols.len(), "column"));
        (rows, cols, crowded, taking)
    } else if falls_short(given.col_capacity) {
        let (rows, cols) = given.graph.shape();
        ((0..rows as u32).collect(), (0..cols as u32).collect(), counted(cols, "column"), counted(rows, "row"))
    } else {
        return Ok(matching);
    };
    let limits = if matching.cover.edges.contains(&true) { " and the edges' capacities" } else { "" };
    let message = format!(
        "there is no perfect matching: {crowded} cannot be filled from {taking}{limits}; the largest matching has size {}",
        matching.size
    );
    Err(Error::Unmatchable { message, rows, cols })
}

/// Whether an edge is used is a coin toss, so each is written before that is known.
fn used_pairs(graph: &BipartiteGraph, multiplicity: &[i64], size: i128) -> Vec<[u32; 2]> {
    let (mut pairs, mut len) = (vec![[0; 2]; size.min(graph.m() as i128) as usize + 1], 0);
    for ((&row, &col), &count) in graph.rows().iter().zip(graph.cols()).zip(multiplicity) {
        pairs[len] = [row, col];
        len += usize::from(count > 0);
    }
    pairs.truncate(len);
    pairs
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
