//! Transport and assignment between all rows and all columns.

mod costs;
mod engines;

pub use costs::*;
pub use engines::*;

use super::{Budget, Engine, LONG_STEPS};
use crate::base::control::Method;
use crate::graph::Metric;
use crate::graph::costs::Lattice;
use crate::scale::{TransportProblem, Volume};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TransportEngine {
    /// A maximum flow finds how much can move, and the problem is revised by that. The budget counts the times that it takes in more pairs.
    Bottleneck(Budget),
    Dense(DenseEngine),
    /// The pairs are listed, and solved as any graph is.
    Listed(Method),
}

/// The engines whose memory is in proportion to the rows and columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DenseEngine {
    /// One of the others, on the rows and columns that have mass.
    WithoutEmptyBins(Method),
    /// One of the others on each side of the bottleneck.
    Parts(Method),
    /// Sorting, for points on a line.
    Line,
    /// A minimum-cost flow between the neighbouring cells of a grid.
    Neighbours(Method),
    /// Maximum flows between copies of a grid.
    Layers,
    /// Shortest augmenting paths, which may read so many entries.
    Paths(Budget),
    /// The same, for an edge cover.
    Cover(Budget),
    /// The simplex method on candidate pairs.
    Candidates,
    /// The central path on candidate pairs.
    LongSteps,
}

impl Engine for DenseEngine {
    fn method(self) -> Method {
        match self {
            Self::WithoutEmptyBins(method) | Self::Parts(method) | Self::Neighbours(method) => method,
            Self::LongSteps => Method::Electrical,
            _ => Method::Combinatorial,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::WithoutEmptyBins(_) => "without empty bins",
            Self::Parts(_) => "parts",
            Self::Line => "sorting",
            Self::Neighbours(_) => "neighbours",
            Self::Layers => "layers",
            Self::Paths(_) => "augmenting paths",
            Self::Cover(_) => "edge cover",
            Self::Candidates => "simplex on candidates",
            Self::LongSteps => LONG_STEPS,
        }
    }
}

impl Engine for TransportEngine {
    fn method(self) -> Method {
        match self {
            Self::Bottleneck(_) => Method::Combinatorial,
            Self::Dense(engine) => engine.method(),
            Self::Listed(method) => method,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Bottleneck(Budget::UNLIMITED) => "bottleneck",
            Self::Bottleneck(_) => "quick bottleneck",
            Self::Dense(engine) => engine.name(),
            Self::Listed(_) => "listed pairs",
        }
    }
}

/// Unless the masses are known to fit the pairs, only the engines go first that soon see if they do not. Where they only just fit, the
/// candidates find the few pairs that serve sooner than the maximum flow does, so that has a budget at first. The dense engines give up if
/// the costs in use are too far apart for 128 bits, and then the pairs are listed.
pub fn transport_engines(method: Method, problem: &TransportProblem, is_known_to_fit: bool) -> Vec<TransportEngine> {
    // Points in a plane take more rounds than a matrix does, but each is cheaper.
    let quick_rounds = if problem.costs.has_reach() { 192 } else { 24 };
    let mut engines = Vec::with_capacity(4);
    if !is_known_to_fit {
        let is_quick = |engine: &DenseEngine| {
            matches!(engine, DenseEngine::Line | DenseEngine::Paths(Budget::UNLIMITED) | DenseEngine::Cover(_))
        };
        engines.extend(by_shape(method, problem).filter(is_quick).map(TransportEngine::Dense));
        engines.push(TransportEngine::Bottleneck(Budget(quick_rounds)));
        engines.extend(dense_engines(method, problem).last().map(TransportEngine::Dense));
        engines.push(TransportEngine::Bottleneck(Budget::UNLIMITED));
        return engines;
    }
    if let Volume::Largest(_) = problem.volume {
        engines.push(TransportEngine::Dense(DenseEngine::Parts(method)));
    } else if drops_empty_bins(&problem.costs, occupied(&problem.masses)) {
        engines.push(TransportEngine::Dense(DenseEngine::WithoutEmptyBins(method)));
    } else {
        engines.extend(dense_engines(method, problem).map(TransportEngine::Dense));
    }
    engines.push(TransportEngine::Listed(method));
    engines
}

/// First any engine that suits the shape, and then the candidates.
pub fn dense_engines(method: Method, problem: &TransportProblem) -> impl Iterator<Item = DenseEngine> + use<> {
    let general = if method == Method::Electrical { DenseEngine::LongSteps } else { DenseEngine::Candidates };
    by_shape(method, problem).into_iter().chain([general])
}

/// On a large grid the simplex method's trees get so deep that its time grows faster than the square of the cells.
/// Augmenting paths need no set-up, so they win on a small assignment however long they get. On a middling one they get
/// as long as the candidates would take. On a large one they win only if rows seldom compete, as with many more columns.
fn by_shape(method: Method, problem: &TransportProblem) -> Option<DenseEngine> {
    let TransportProblem { costs, is_optional, .. } = problem;
    let (rows, cols) = costs.shape();
    let (short, long) = (rows.min(cols), rows.max(cols));
    let has_minimums = (0..2).any(|side| is_optional[side] && problem.minimums[side].is_some());
    let is_plain = !has_minimums && problem.pair_bounds.is_none() && matches!(problem.volume, Volume::Free);
    let is_city_grid = costs.lattice(Metric::CityBlock).is_some() && *is_optional != [true; 2];
    if short == 0 {
        None
    } else if !is_plain {
        (method != Method::Electrical && is_cover(problem)).then_some(DenseEngine::Cover(Budget(32 * short * long)))
    } else if method == Method::Electrical {
        is_city_grid.then_some(DenseEngine::Neighbours(method))
    } else if *is_optional != [true; 2] && costs.is_line() {
        Some(DenseEngine::Line)
    } else if is_city_grid {
        Some(DenseEngine::Neighbours(method))
    } else if *is_optional == [false; 2] && costs.lattice(Metric::SqEuclidean).is_some_and(is_stout) {
        Some(DenseEngine::Layers)
    } else if costs.is_searched() || !problem.masses.iter().all(|side| side.iter().all(|&mass| mass == 1)) {
        None
    } else if short <= 200 {
        Some(DenseEngine::Paths(Budget::UNLIMITED))
    } else if short <= 1000 {
        Some(DenseEngine::Paths(Budget(48 * short * long)))
    } else {
        (long >= 2 * short).then_some(DenseEngine::Paths(Budget(8 * short * long)))
    }
}

/// On a long strip, a coarser grid leaves the potentials off by as many steps as the strip is long.
fn is_stout(lattice: &Lattice) -> bool {
    const THINNEST: usize = 256;
    let length = lattice.axes[0].iter().map(Vec::len).max().unwrap_or(0);
    length * length < THINNEST * lattice.count(0)
}

/// Whether each row and column needs one pair at most, and has room for so many that its capacity will hardly matter.
fn is_cover(problem: &TransportProblem) -> bool {
    const ROOMY: i128 = 8;
    let TransportProblem { masses, minimums, costs, .. } = problem;
    let is_roomy = |side: usize| masses[side].iter().all(|&mass| mass >= ROOMY.min(masses[1 - side].len() as i128));
    problem.is_optional == [true; 2]
        && matches!(problem.volume, Volume::Free)
        && !costs.is_searched()
        && minimums.iter().flatten().flatten().all(|&least| least <= 1)
        && problem.pair_bounds.as_ref().is_none_or(|bounds| bounds.counts().all(|count| count > 0))
        && (0..2).all(is_roomy)
}
