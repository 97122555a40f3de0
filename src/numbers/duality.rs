//! The duality gap of a flow with quadratic costs, and what counts as round-off in it.
//!
//! Any potentials give a lower bound on the cost, in which each arc carries what suits it best at the drop along it. For a
//! flow that meets the supplies, the gap to that bound is the sum of what the arcs would gain by such moves.

/// Sums and drops are right to this share of the sizes that go into them.
const ROUND_OFF: f64 = 16.0 * f64::EPSILON;
/// Where the terms of a cost cancel, it is right to this share of their sizes, as a linear one is.
const ACCURACY: f64 = 1e-12;

#[derive(Clone, Copy, Debug, Default)]
pub struct Duality {
    pub cost: f64,
    /// The sum of the sizes of its terms.
    pub size: f64,
    pub gap: f64,
}

impl Duality {
    pub fn of_constant(cost: f64) -> Self {
        Self { cost, size: cost.abs(), gap: 0.0 }
    }

    /// The `tolerance` of the cost, or its round-off if that is more.
    pub fn wanted_gap(&self, tolerance: f64) -> f64 {
        (tolerance * self.cost.abs()).max(ROUND_OFF * self.size)
    }

    /// The same, or somewhat more where its terms cancel.
    pub fn allowed_gap(&self, tolerance: f64) -> f64 {
        self.wanted_gap(tolerance).max(tolerance.min(ACCURACY) * self.size)
    }

    #[inline]
    pub fn add_cost(&mut self, cost: f64, quadratic: f64, flow: f64) {
        self.cost += (cost + quadratic * flow) * flow;
        self.size += (cost * flow).abs() + quadratic * flow * flow;
    }
}

/// What is too fine for a gap to count.
#[derive(Clone, Copy)]
pub struct Resolution {
    /// The sum of each arc's [`price_share`]. Potentials have no need to be larger, so the round-off of larger ones counts.
    pub span: f64,
    /// No flow is asked to move by as little as this.
    pub dust: f64,
}

impl Resolution {
    pub const FINEST: Self = Self { span: 0.0, dust: 0.0 };
}

/// One arc's costs at its flow, less the drop along it.
#[derive(Clone, Copy)]
pub struct Parabola {
    pub slope: f64,
    quadratic: f64,
    /// How far the flow is taken to be free to move, apart from its bounds.
    scope: f64,
    dust: f64,
}

impl Parabola {
    /// No floats make a slope exactly zero, and an unbounded arc would gain without end from the rest. So a slope that is
    /// round-off counts only over as much again as the arc carries.
    #[inline]
    pub fn new(
        cost: f64,
        quadratic: f64,
        flow: f64,
        [tail, head]: [f64; 2],
        Resolution { span, dust }: Resolution,
    ) -> Self {
        let rise = 2.0 * quadratic * flow;
        let slope = cost + rise - (tail - head);
        let blur = ROUND_OFF * ((tail.abs() + head.abs()).min(span) + cost.abs() + rise.abs());
        Self { slope, quadratic, dust, scope: if slope.abs() <= blur { flow.abs() } else { f64::INFINITY } }
    }

    /// The change of flow, by at most `fall` or `rise`, that costs least.
    #[inline]
    pub fn best_move(self, fall: f64, rise: f64) -> f64 {
        let free = if self.slope == 0.0 { 0.0 } else { -self.slope / (2.0 * self.quadratic) };
        let change = free.max(-fall.min(self.scope)).min(rise.min(self.scope));
        if change.abs() <= self.dust { 0.0 } else { change }
    }

    #[inline]
    pub fn gain(self, change: f64) -> f64 {
        -(self.slope + self.quadratic * change) * change
    }
}

/// What an arc adds to the span of the narrowest potentials. They fall only along arcs that are used, or that pay.
#[inline]
pub fn price_share(cost: f64, quadratic: f64, flow: f64) -> f64 {
    if flow != 0.0 || cost < 0.0 { cost.abs() + 2.0 * quadratic * flow.abs() } else { 0.0 }
}
