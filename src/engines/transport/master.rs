//! What the [`Rounds`](super::Rounds) ask of the method that solves each of them.

use super::Pair;
use super::basis::Basis;
use crate::Result;
use crate::base::control::Control;
use crate::numbers::Amount;

/// One round's problem, in whole costs. Its vertices are those of a [`Basis`].
pub struct Restricted<P> {
    /// The candidates that have no capacity.
    pub pairs: Vec<Pair<P>>,
    /// The other pairs, and the arcs to or from the root by which a vertex may keep a part of its mass.
    pub bounded: Vec<BoundedArc<P>>,
    /// The potential of each vertex at which its arc to or from the root is tight.
    pub bounds: Vec<P>,
    /// What makes each vertex's branch tight: its potential less its parent's.
    pub above_parent: Vec<P>,
}

#[derive(Clone, Copy)]
pub struct BoundedArc<P> {
    pub tail: u32,
    pub head: u32,
    pub cost: P,
    pub capacity: i128,
    pub state: ArcState,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ArcState {
    Empty,
    Full,
    BranchOf(u32),
}

/// What solves the rounds.
pub trait Master {
    /// The binary digits that it takes in the sum of all potentials.
    const COST_BITS: u32;

    /// Makes `basis` optimal. Returns the potentials, with the root's at zero.
    fn optimise<P: Amount>(&mut self, round: &Restricted<P>, basis: &mut Basis, control: &Control) -> Result<Vec<P>>;
}
