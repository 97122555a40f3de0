//! Every rule by which ohmflow chooses an engine, and so all that `method="auto"` means. Each family of problem has a file.
//!
//! A rule is a function of measured features, and its comment gives the case that justifies it. A rule changes how
//! long a solve takes, and never its optimum.
//!
//! A problem's first rule lists its engines, which the pipeline tries in turn. The last of a list never gives up.

mod circuits;
mod cost;
mod cuts;
mod flow;
mod matching;
mod routing;
#[cfg(test)]
mod tests;
mod transport;

pub use circuits::*;
pub use cost::*;
pub use cuts::*;
pub use flow::*;
pub use matching::*;
pub use routing::*;
pub use transport::*;

use crate::base::control::Method;

/// One entry in a problem's list of what to try.
pub trait Engine: Copy {
    /// The method that `stats` reports.
    fn method(self) -> Method;
    /// The name that `stats` reports, unless the engine finds a better one as it runs.
    fn name(self) -> &'static str;
}

const LONG_STEPS: &str = "long steps";
const SHORT_STEPS: &str = "short steps";

/// Where arcs are implicit, `arcs` counts those that an engine would store.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub vertices: usize,
    pub arcs: usize,
}

/// The work after which an engine gives up, in that engine's own units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget(usize);

impl Budget {
    pub const UNLIMITED: Self = Self(usize::MAX);

    /// Takes `work` from the budget, and tells whether there was that much.
    #[inline]
    pub fn spend(&mut self, work: usize) -> bool {
        self.0.checked_sub(work).map(|left| self.0 = left).is_some()
    }

    pub fn allows(self, work: usize) -> bool {
        work <= self.0
    }
}

/// The engine gave up, because its [`Budget`] ran out.
#[derive(Debug)]
pub struct GaveUp;

/// What an engine with a [`Budget`] returns.
pub type Budgeted<T> = std::result::Result<T, GaveUp>;

/// A vertex of higher degree is a hub, such as the outside of an image. It joins distant regions, and so is left out
/// wherever a graph's shape is measured.
pub fn hub_degree(vertices: usize, edges: usize) -> usize {
    (20 * edges / vertices.max(1)).max(vertices.isqrt())
}
