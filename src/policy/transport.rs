//! Transport and assignment between all rows and all columns.

use super::{Budget, Engine, LONG_STEPS};
use crate::base::control::Method;
use crate::graph::{Metric, PairCosts};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TransportEngine {
    Dense(DenseEngine),
    /// The pairs are listed, and solved as any graph is.
    Listed(Method),
}

/// The engines whose memory is in proportion to the rows and columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DenseEngine {
    /// Sorting, for points on a line.
    Line,
    /// A minimum-cost flow between the neighbouring cells of a grid.
    Neighbours(Method),
    /// Maximum flows between copies of a grid.
    Layers,
    /// Shortest augmenting paths, which may read so many entries.
    Paths(Budget),
    /// The simplex method on candidate pairs.
    Candidates,
    /// The central path on candidate pairs.
    LongSteps,
}

impl Engine for TransportEngine {
    fn method(self) -> Method {
        match self {
            Self::Listed(method) | Self::Dense(DenseEngine::Neighbours(method)) => method,
            Self::Dense(DenseEngine::LongSteps) => Method::Electrical,
            Self::Dense(_) => Method::Combinatorial,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Dense(DenseEngine::Line) => "sorting",
            Self::Dense(DenseEngine::Neighbours(_)) => "neighbours",
            Self::Dense(DenseEngine::Layers) => "layers",
            Self::Dense(DenseEngine::Paths(_)) => "augmenting paths",
            Self::Dense(DenseEngine::Candidates) => "simplex on candidates",
            Self::Dense(DenseEngine::LongSteps) => LONG_STEPS,
            Self::Listed(_) => "listed pairs",
        }
    }
}

/// What a transport asks, apart from its costs.
#[derive(Clone, Copy, Debug)]
pub struct TransportFeatures {
    /// Whether each side's masses are only limits.
    is_optional: [bool; 2],
    /// Whether all masses are one unit.
    is_assignment: bool,
}

impl TransportFeatures {
    pub fn measure(masses: &[Vec<i128>; 2], is_optional: [bool; 2]) -> Self {
        Self { is_optional, is_assignment: masses.iter().flatten().all(|&mass| mass == 1) }
    }
}

/// First any engine that suits the shape, and then the candidates. They give up if forbidden pairs keep the masses from
/// moving, or if the costs in use are too far apart for 128 bits, and then the pairs are listed. So they are at once
/// without `features`, for terms that no dense engine takes: bounds on pairs, and minimum loads.
pub fn transport_engines(
    method: Method,
    costs: &PairCosts,
    features: Option<TransportFeatures>,
) -> Vec<TransportEngine> {
    let listed = TransportEngine::Listed(method);
    let Some(features) = features else { return vec![listed] };
    let general = if method == Method::Electrical { DenseEngine::LongSteps } else { DenseEngine::Candidates };
    let dense = by_shape(method, costs, features).into_iter().chain([general]);
    dense.map(TransportEngine::Dense).chain([listed]).collect()
}

/// On a large grid the simplex method's trees get so deep that its time grows faster than the square of the cells.
/// Augmenting paths need no set-up, so they win on a small assignment however long they get. On a middling one they get
/// as long as the candidates would take. On a large one they win only if rows seldom compete, as with many more columns.
fn by_shape(method: Method, costs: &PairCosts, features: TransportFeatures) -> Option<DenseEngine> {
    let (rows, cols) = costs.shape();
    let (short, long) = (rows.min(cols), rows.max(cols));
    let balances = features.is_optional == [false; 2];
    let is_city_grid = costs.lattice(Metric::CityBlock).is_some() && features.is_optional != [true; 2];
    if short == 0 {
        None
    } else if method == Method::Electrical {
        is_city_grid.then_some(DenseEngine::Neighbours(method))
    } else if balances && costs.on_a_line().is_some() {
        Some(DenseEngine::Line)
    } else if is_city_grid {
        Some(DenseEngine::Neighbours(method))
    } else if balances && costs.lattice(Metric::SqEuclidean).is_some() {
        Some(DenseEngine::Layers)
    } else if !features.is_assignment {
        None
    } else if short <= 200 {
        Some(DenseEngine::Paths(Budget::UNLIMITED))
    } else if short <= 1000 {
        Some(DenseEngine::Paths(Budget(48 * short * long)))
    } else {
        (long >= 2 * short).then_some(DenseEngine::Paths(Budget(8 * short * long)))
    }
}

/// Whether every pair is a candidate from the start. On a small transport, one round over all pairs takes less than
/// the set-up of several.
pub fn takes_all_pairs((rows, cols): (usize, usize)) -> bool {
    rows * cols <= 10_000
}

/// How many rows and how many columns a coarser copy of a transport joins into one, if it is large enough to need one.
pub fn cluster_sizes(counts: [usize; 2]) -> Option<[usize; 2]> {
    let sizes = counts.map(|count| if count >= 64 { 4 } else { 1 });
    (sizes != [1, 1] && !counts.contains(&0)).then_some(sizes)
}
