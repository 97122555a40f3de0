//! Transport and assignment between all rows and all columns.

use super::{Budget, Engine, LONG_STEPS};
use crate::Result;
use crate::base::control::{Control, Method};
use crate::graph::costs::Lattice;
use crate::graph::{Metric, PairCosts};
use crate::numbers::Amount;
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
    } else if *is_optional == [false; 2] && costs.lattice(Metric::SqEuclidean).is_some() {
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

/// Augmenting paths get longer as rows are added. So if the first rows spend more than their share of the `budget`, the rest cannot be paid
/// for. This is what the paths may have read by the end of a `row`.
pub fn share_of_paths(budget: Budget, row: usize, rows: usize) -> Budget {
    Budget((budget.0 / rows).saturating_mul(rows.min(row + 1 + rows / 16)))
}

/// Whether on some side most of a grid's mass is in cells that are far heavier than the next. A coarser grid then leaves five times
/// as many steps of the potentials. Uniform noise has a contrast of a third.
pub fn is_spiky(masses: &[Vec<i128>; 2], lattice: &Lattice) -> bool {
    const CONTRAST: f64 = 0.75;
    const FEWEST_CELLS: usize = 1024;
    let is_spiky = |masses: &Vec<i128>| {
        let mut differences = 0.0;
        let mut sums = 0.0;
        for axis in (0..lattice.dimensions()).filter(|&axis| lattice.axes[0][axis].len() > 1) {
            for (own, next) in masses.iter().zip(&masses[lattice.stride(0, axis)..]) {
                differences += (own - next).abs().to_f64();
                sums += (own + next).to_f64();
            }
        }
        differences > CONTRAST * sums
    };
    masses[0].len() >= FEWEST_CELLS && masses.iter().any(is_spiky)
}

/// Whether the maximum flow of a transport now takes in each row's scarcest columns. That reads all pairs twice, but it settles at once
/// those that are nested, as by skills or by deadlines.
pub fn looks_at_scarcity(round: usize) -> bool {
    round == 4
}

/// How many pairs the bounds on them make a row use, if those are many more than a round finds.
pub fn pairs_for_a_row(problem: &TransportProblem) -> Option<f64> {
    const MANY: f64 = 12.0;
    let bound = problem.pair_bounds.as_ref()?.usual as f64;
    let (rows, cols) = problem.costs.shape();
    let must_move = (0..2).filter(|&side| !problem.is_optional[side]).map(|side| problem.totals()[side]).max()?;
    Some(must_move.to_f64() / bound / rows as f64)
        .filter(|&load| load >= MANY && load * rows as f64 >= MANY * cols as f64)
}

/// Whether a row has so few columns within reach that a coarser copy would have next to none, and so say nothing.
pub fn has_few_in_reach(costs: &PairCosts, control: &Control) -> Result<bool> {
    const SAMPLE: usize = 64;
    const FEW: usize = 16;
    if !costs.has_reach() || !costs.is_searched() {
        return Ok(false);
    }
    let (rows, cols) = costs.shape();
    let mut pairs = 0;
    let some = Vec::from_iter((0..SAMPLE).map(|index| (index * rows / SAMPLE) as u32));
    costs.select([Some(&some), None]).each_row(control, |_, allowed| {
        pairs += allowed.len();
        Ok(())
    })?;
    Ok(pairs * rows <= FEW * SAMPLE * rows.max(cols))
}

/// How many rows and how many columns have mass.
pub fn occupied(masses: &[Vec<i128>; 2]) -> [usize; 2] {
    masses.each_ref().map(|side| side.iter().filter(|&&mass| mass > 0).count())
}

/// Whether a transport goes on with only the `occupied` rows and columns. A line passes over the others for nothing. A lattice would lose
/// its own engines, whose time goes by its cells and not by their pairs.
pub fn drops_empty_bins(costs: &PairCosts, occupied: [usize; 2]) -> bool {
    const PAIRS_FOR_A_CELL: usize = 256;
    let (rows, cols) = costs.shape();
    let pairs = occupied[0] * occupied[1];
    let is_few = costs.separable().is_none() || pairs <= PAIRS_FOR_A_CELL * rows;
    2 * pairs < rows * cols && is_few && !costs.is_line()
}

/// Whether rows and columns without mass get the best potentials that the others allow. Between the words of a vocabulary that would take
/// many times as long as the solve.
pub fn prices_empty_bins(problem: &TransportProblem) -> bool {
    let costs = &problem.costs;
    let (rows, cols) = costs.shape();
    let is_cheap =
        costs.is_matrix() || costs.is_line() || costs.separable().is_some() || rows * costs.row_work() <= 1 << 22;
    is_cheap || rows * cols <= 8 * occupied(&problem.masses).iter().product::<usize>()
}

/// How the passes of a solve get at the distances.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    AsGiven,
    /// Through a tree of boxes.
    InBoxes,
    /// From a matrix that is worked out once.
    Stored,
}

/// Boxes pay where points have few coordinates and most pairs are out of reach. A matrix pays where a distance is much work, and is kept
/// if it is small, or not much larger than the points.
pub fn reading(costs: &PairCosts) -> Reading {
    const MANY_COORDINATES: usize = 8;
    const SMALL: usize = 1 << 24;
    let (rows, cols) = costs.shape();
    let work = costs.pair_work();
    if costs.has_reach() && work <= MANY_COORDINATES && !takes_all_pairs((rows, cols)) && allowed_share(costs) <= 0.25 {
        Reading::InBoxes
    } else if work >= MANY_COORDINATES
        && rows * cols <= SMALL.max(16 * (rows + cols) * work)
        && costs.separable().is_none()
    {
        Reading::Stored
    } else {
        Reading::AsGiven
    }
}

fn allowed_share(costs: &PairCosts) -> f64 {
    const SAMPLE: usize = 256;
    let (rows, cols) = costs.shape();
    // Any order of the points is met evenly.
    let pair = |index: usize| costs.at(index * rows / SAMPLE, index * 159 % SAMPLE * cols / SAMPLE);
    (0..SAMPLE).filter(|&index| pair(index).is_finite()).count() as f64 / SAMPLE as f64
}

/// Whether the transports between histograms with so many `entries` on each side get their costs from one matrix. That pays once they would
/// work out more pairs than it has.
pub fn shares_costs(costs: &PairCosts, entries: [usize; 2]) -> bool {
    let (rows, cols) = costs.shape();
    entries[0].saturating_mul(entries[1]) >= rows * cols
}

/// Whether those transports are worth trying every detour among so many `bins`. Under a metric they leave out the mass that two
/// histograms share, which between small images halves the time.
pub fn tests_for_metric(bins: usize, entries: [usize; 2]) -> bool {
    const MOST_BINS: usize = 1024;
    bins <= MOST_BINS && bins.pow(3) <= entries[0].saturating_mul(entries[1]).saturating_mul(8)
}

/// Whether some rows and columns of a matrix are copied into one of their own, which is quicker to read.
pub fn copies_selection((rows, cols): (usize, usize)) -> bool {
    rows * cols <= 1 << 22
}

/// Whether a matrix is copied with its shorter side as the rows, which is how augmenting paths read it.
pub fn turns_matrix(costs: &PairCosts) -> bool {
    let (rows, cols) = costs.shape();
    costs.is_matrix() && rows > cols && !costs.runs_by_columns() && takes_all_pairs((rows, cols))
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
