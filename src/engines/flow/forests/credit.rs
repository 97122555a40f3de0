//! How much more may cross a bridge than the two forests can pass on at once.
//!
//! Filling the bridge saves the walks that find the narrowest branches, and sends flow along many paths for the price of
//! one. But a debt that neither forest can pay leaves more to route than there was, so each such case makes us warier.

use crate::numbers::Amount;

pub enum Terms<A> {
    /// Only what the path can carry. This alone is sure to end, and to leave no deficit where there was none.
    None,
    /// What one of the two forests can pass on.
    OneSide,
    /// Up to this much, whatever the forests can do.
    BothSides(A),
}

pub struct Credit<A> {
    most: A,
    /// The work after which there is no more credit.
    work_left: usize,
    /// Whether the latest bridge has left a debt unpaid in each forest.
    unpaid: [bool; 2],
    defaults: usize,
    /// For this many bridges only one side gets credit.
    wary_for: usize,
}

impl<A: Amount> Credit<A> {
    pub const NONE: Self = Self::new(A::ZERO, 0);

    pub const fn new(most: A, work: usize) -> Self {
        Self { most, work_left: work, unpaid: [false; 2], defaults: 0, wary_for: 0 }
    }

    /// For the next bridge.
    #[inline]
    pub(super) fn terms(&mut self) -> Terms<A> {
        if std::mem::take(&mut self.unpaid) == [true; 2] {
            self.defaults += 1;
            self.wary_for = self.defaults / 8;
        }
        if self.work_left == 0 {
            Terms::None
        } else if self.wary_for > 0 {
            self.wary_for -= 1;
            Terms::OneSide
        } else {
            Terms::BothSides(self.most)
        }
    }

    #[inline]
    pub(super) fn note_unpaid(&mut self, of_excess: bool) {
        self.unpaid[usize::from(of_excess)] = true;
    }

    #[inline]
    pub(super) fn age(&mut self, work: usize) {
        self.work_left = self.work_left.saturating_sub(work);
    }
}
