//! Matchings without costs.

use super::{Engine, LONG_STEPS, SHORT_STEPS};
use crate::base::control::Method;
use crate::graph::MatchingProblem;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MatchingEngine {
    Search(MatchingSearch),
    LongSteps,
    /// The paper's short steps, by either of its methods.
    ShortSteps(Method),
}

/// How a matching is grown, from nothing or as the exact finish.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MatchingSearch {
    /// Push-relabel for capacities of 1, perhaps after a greedy pass.
    DoublePushes { opens_greedily: bool },
    /// As a maximum flow.
    Routing,
}

impl Engine for MatchingEngine {
    fn method(self) -> Method {
        match self {
            Self::Search(_) => Method::Combinatorial,
            Self::LongSteps => Method::Electrical,
            Self::ShortSteps(method) => method,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Search(MatchingSearch::DoublePushes { .. }) => "double pushes",
            Self::Search(MatchingSearch::Routing) => "maximum flow",
            Self::LongSteps => LONG_STEPS,
            Self::ShortSteps(_) => SHORT_STEPS,
        }
    }
}

/// A matching is combinatorial: the central path is slower on every family that we race.
pub fn matching_engines(method: Method, problem: MatchingProblem) -> Vec<MatchingEngine> {
    vec![match method {
        Method::Auto | Method::Combinatorial => MatchingEngine::Search(matching_search(problem)),
        Method::Electrical => MatchingEngine::LongSteps,
        Method::Madry | Method::MadryBasic => MatchingEngine::ShortSteps(method),
    }]
}

/// Capacities of 1 need no residual network. Where one side is far the smaller, a greedy pass is likely to fill it, so
/// that no adjacency need be built either.
pub fn matching_search(problem: MatchingProblem) -> MatchingSearch {
    let are_ones = |capacity: &[i64]| capacity.iter().fold(0, |others, &count| others | (count ^ 1)) == 0;
    let are_all_usable = problem.edge_capacity.is_none_or(|capacity| !capacity.contains(&0));
    let (rows, cols) = problem.graph.shape();
    match are_ones(problem.row_capacity) && are_ones(problem.col_capacity) && are_all_usable {
        true => MatchingSearch::DoublePushes { opens_greedily: rows.max(cols) >= 4 * rows.min(cols) },
        false => MatchingSearch::Routing,
    }
}
