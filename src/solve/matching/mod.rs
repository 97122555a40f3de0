//! Matchings in a bipartite graph whose edges are listed.

pub mod maximum;
pub mod min_cost;
pub mod minimums;
pub mod unmatchable;
