//! Numbers as callers give them, the whole amounts that engines count in, and the rules of round-off between the two.

mod amount;
mod column;
pub mod duality;
pub mod quantum;
pub mod round_off;
pub mod sparse;
pub mod sums;
pub mod units;
pub mod values;

pub use amount::{Amount, Width};
pub use column::{Numbers, Total, UNBOUNDED};
pub use round_off::{FloatSlice, Precision};
pub use values::Values;
