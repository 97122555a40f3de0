//! Long steps along the central path, by the predictor and corrector of Mehrotra, *On the implementation of a
//! primal-dual interior point method* (1992).
//!
//! One engine serves every problem. It works on the network itself, from a start that need not be feasible. A step
//! costs one preconditioner, two Laplacian solves and a few passes over the variables. The answers here are whole but
//! not yet exact: the finish makes them so.
//!
//! # The programs
//!
//! Each of the `N` variables is a flow `x` from a tail to a head, with capacity `u`, room `w` and cost `c`. Each vertex
//! has a supply `b` and a potential `y`. The ground has potential zero, and need not conserve flow. `B` is the
//! incidence matrix without the ground: `Bx` is each vertex's net outflow, and `Bᵀy` is `y(tail) − y(head)`. `z` and
//! `s` are the prices of the bounds `x ≥ 0` and `x ≤ u`. Vectors multiply and divide entry by entry.
//!
//! ```text
//! primal:  minimise cᵀx          subject to  Bx = b,  x + w = u,      x, w ≥ 0             (1)
//! dual:    maximise bᵀy − uᵀs    subject to  z − s = r = c − Bᵀy,     z, s ≥ 0             (2)
//! ```
//!
//! `r` is the reduced cost. At a feasible point the two objectives differ by the gap. The central path is made of the
//! feasible points whose products are all equal, and it leads to an optimum as `μ` falls to zero.
//!
//! ```text
//! gap = xᵀz + wᵀs,    μ = gap / 2N                                                         (3)
//! x·z = μ,    w·s = μ                                                                      (4)
//! ```
//!
//! Every point keeps `x + w = u` and `x, w, z, s > 0`. It meets `Bx = b` and `z − s = r` only in the limit.
//!
//! # Newton's direction
//!
//! To become feasible and bring the products `x·z` and `w·s` to targets `p` and `q`, with `Δw = −Δx`:
//!
//! ```text
//! BΔx = b − Bx,              BᵀΔy + Δz − Δs = r − z + s                                    (5)
//! z·Δx + x·Δz = p − x·z,     w·Δs − s·Δx = q − w·s                                         (6)
//! ```
//!
//! Solving (6) for `Δz` and `Δs`, and putting them into (5), leaves a Laplacian system for `Δy`. Its conductances are
//! `g`, summed over the variables of each wire. `BᵀΔy` is called the tension, and `h` the pull.
//!
//! ```text
//! Δz = (p − z·Δx)/x − z,     Δs = (q + s·Δx)/w − s                                         (7)
//! g = 1 / (z/x + s/w),       h = p/x − q/w                                                 (8)
//! Δx = g·(BᵀΔy − r + h)                                                                    (9)
//! B diag(g) Bᵀ Δy = b − B(x − g·r) − B(g·h)                                                (10)
//! ```
//!
//! # A step
//!
//! The **predictor** `δx, δz, δs` is the direction for `p = q = 0`, and so for `h = 0`. With primal length `α` and dual
//! length `β`, the longest that (14) allows, it would reach
//!
//! ```text
//! gap′ = gap + α·δxᵀ(z − s) + β·(xᵀδz + wᵀδs) + αβ·δxᵀ(δz − δs)                            (11)
//! ```
//!
//! The **centring** `σ` is small if the predictor gets far. The **corrector** is the direction whose targets are `σμ`,
//! less a fraction `θ` of the second-order terms that (6) leaves out. Only the last term of (10) changes, so its solve
//! goes on from the predictor's.
//!
//! ```text
//! σ = (gap′ / gap)², kept within [LEAST_CENTRING, 1],    θ = min(α, β)                     (12)
//! p = σμ − θ·δx·δz,    q = σμ + θ·δx·δs                                                    (13)
//! ```
//!
//! The **step lengths** come from speeds: a variable of speed `v` meets a bound at length `1/v`. Each length `t` is
//! about the longest, up to 1, that stays within a budget of overshoot. The corrector takes `STEP_SHARE` of it.
//!
//! ```text
//! Σ max(t·v − 1, 0)² ≤ N·overshoot,    primal v = max(−Δx/x, Δx/w)
//!                                      dual   v = max(−Δz/z, −Δs/s)                        (14)
//! x += αΔx,    w −= αΔx,    y += βΔy,    z += βΔz,    s += βΔs                             (15)
//! ```
//!
//! Two safeguards keep the point inside its bounds and near the path. With `μ′` the `μ` that the step expects, a
//! variable stops short where it would break (16), and then its prices rise as far as (17) needs.
//!
//! ```text
//! μ′ = (1 − (α + β)/2 · (1 − σ))·μ
//! each of x, w, z, s ≥ min(KEPT_SHARE, μ′/μ) · its old value                               (16)
//! x·z, w·s ≥ LEAST_PRODUCT · μ′                                                            (17)
//! ```
//!
//! # Other kinds of variable
//!
//! A **quadratic cost** of curvature `k` changes only `r` and `g`. The flow then moves the reduced cost, so `α = β`.
//!
//! ```text
//! minimise cᵀx + ½·xᵀ(k·x),    r = c + k·x − Bᵀy,    g = 1 / (k + z/x + s/w)               (18)
//! ```
//!
//! A **pair** is two opposite arcs of one cost that never fill. `w` and `s` then stand for the flow and the price of the
//! arc against the wire, and `g = x/z + w/s`.
//!
//! ```text
//! minimise cᵀ(x + w)  subject to  B(x − w) = b,    z = r,    s = 2c − r                    (19)
//! Δz = r − BᵀΔy − z,    Δx = (p − x·Δz)/z − x,    and the same for s and w                 (20)
//! ```
//!
//! Where one of its flows would break (16), the **lift** raises both. That leaves its ends balanced, where stopping short would not.
//!
//! ```text
//! x and w += min(the least that (16) needs, dearest_lift · μ′ / 2c)                        (21)
//! ```

mod cost;
mod cut;
mod flow;
mod lattice;
mod pairs;
mod path;
mod point;
mod program;
mod quadratic;
mod round;
mod step_length;
#[cfg(test)]
mod tests;

pub use cost::min_cost_flow;
pub use flow::{maximum_flow, maximum_matching};
pub use quadratic::quadratic_cost_flow;
