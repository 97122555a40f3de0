//! One variable, and its share of a step. Symbols and equation numbers are those of the module `long_step`.

use std::marker::PhantomData;

pub const BLOCK: usize = 256;
pub type BlockValues = [f64; BLOCK];

/// The parameters of the corrector's targets (13).
#[derive(Clone, Copy, Default)]
pub struct Centring {
    /// `σμ`.
    pub mu: f64,
    /// `θ`.
    pub second_order: f64,
    /// No second-order term counts for more than this.
    pub largest_term: f64,
}

/// The lengths `α` and `β` of (15), and the safeguards on that step.
#[derive(Clone, Copy, Default)]
pub struct StepLengths {
    pub primal: f64,
    pub dual: f64,
    /// The most that a lift (21) may add to the cost.
    pub dearest_lift: f64,
    /// No flow, room or price falls below this fraction of its old value (16).
    pub keep: f64,
    /// Prices rise until `x·z` and `w·s` are at least this (17).
    pub least_product: f64,
}

/// Whether a variable counts as being at one of its bounds.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Active,
    Empty,
    Full,
}

impl Standing {
    /// For one that is at a bound. The other bound is too far to matter.
    #[inline(always)]
    pub fn flow_and_room(self) -> (f64, f64) {
        if self == Self::Empty { (0.0, f64::INFINITY) } else { (f64::INFINITY, 0.0) }
    }
}

/// One variable's `x`, `w`, `z`, `s` and `r`.
#[derive(Clone, Copy)]
pub struct Values {
    pub flow: f64,
    pub room: f64,
    pub floor_price: f64,
    pub ceiling_price: f64,
    pub reduced_cost: f64,
    /// What else its kind must know, and no step changes: `k` of (18), or `c` of (19).
    pub constant: f64,
}

/// One variable's `Δx`, `Δw`, `Δz` and `Δs`.
pub struct NewtonDirection {
    pub flow: f64,
    pub room: f64,
    pub floor_price: f64,
    pub ceiling_price: f64,
}

/// The constants of a block's variables. `()` takes no memory, and holds zeros.
pub trait Constants: Copy + Send + Sync {
    const ZEROS: Self;

    fn get(&self, i: usize) -> f64;
    fn set(&mut self, i: usize, value: f64);
}

impl Constants for () {
    const ZEROS: Self = ();

    #[inline(always)]
    fn get(&self, _: usize) -> f64 {
        0.0
    }

    #[inline(always)]
    fn set(&mut self, _: usize, _: f64) {}
}

impl Constants for BlockValues {
    const ZEROS: Self = [0.0; BLOCK];

    #[inline(always)]
    fn get(&self, i: usize) -> f64 {
        self[i]
    }

    #[inline(always)]
    fn set(&mut self, i: usize, value: f64) {
        self[i] = value;
    }
}

/// A kind of variable. A value of it is made for each use, and holds what several of its formulas share.
pub trait Variable: Copy {
    type Constants: Constants;
    /// Whether each is alone on its wire, and runs along it.
    const OWNS_WIRE: bool = false;
    /// Whether the flow moves the reduced cost, so that `α` and `β` must be equal.
    const IS_CURVED: bool = false;

    fn new(values: Values) -> Self;
    /// What it carries from its tail to its head.
    fn net_flow(&self) -> f64;
    /// `g`.
    fn conductance(&self) -> f64;
    /// What it would carry after a full step with no tension and no targets.
    fn free_flow(&self) -> f64;
    /// What the targets `[p, q]` add to that.
    fn pulled_flow(&self, targets: [f64; 2]) -> f64;
    fn direction(&self, tension: f64, targets: [f64; 2]) -> NewtonDirection;
    /// The primal and the dual speed of (14).
    fn speeds(&self, direction: &NewtonDirection) -> (f64, f64);
    /// Moves by (15), within the safeguards (16) and (17).
    fn moved(&self, tension: f64, direction: &NewtonDirection, lengths: StepLengths) -> Values;
    /// Its share of the gap, but no more than `most`, if the potentials left it this reduced cost.
    fn gap_at(values: Values, reduced_cost: f64, most: f64) -> f64;

    /// Where rounding should put it, if it cannot be left to find that out.
    #[inline(always)]
    fn standing(&self) -> Standing {
        Standing::Active
    }

    /// The corrector's `[p, q]` of (13), given the predictor's tension.
    #[inline(always)]
    fn targets(&self, predicted: f64, centring: Centring) -> [f64; 2] {
        let way = self.direction(predicted, [0.0; 2]);
        let target = |product: f64| centring.mu - within(centring.second_order * product, centring.largest_term);
        [target(way.flow * way.floor_price), target(way.room * way.ceiling_price)]
    }
}

/// A maximum that compiles to one instruction, unlike `f64::max`, which must treat NaN specially.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn within(value: f64, size: f64) -> f64 {
    smaller(larger(value, -size), size)
}

impl Values {
    /// A bounded variable at `flow`, or half its capacity if that is less, where all potentials are zero.
    #[inline]
    pub fn inside(flow: f64, capacity: f64, [cost, curvature]: [f64; 2], mu: f64) -> Self {
        let flow = flow.min(capacity / 2.0);
        let room = capacity - flow;
        let reduced_cost = cost + curvature * flow;
        let floor_price = mu / flow + reduced_cost.max(0.0);
        let ceiling_price = mu / room + (-reduced_cost).max(0.0);
        Self { flow, room, floor_price, ceiling_price, reduced_cost, constant: curvature }
    }

    /// These flows and rooms, with the prices that a step leaves.
    #[inline(always)]
    fn repriced(self, direction: &NewtonDirection, lengths: StepLengths) -> Self {
        let least = lengths.least_product / (self.flow * self.room);
        let moved = |price: f64, change: f64| larger(price + lengths.dual * change, lengths.keep * price);
        Self {
            floor_price: larger(moved(self.floor_price, direction.floor_price), least * self.room),
            ceiling_price: larger(moved(self.ceiling_price, direction.ceiling_price), least * self.flow),
            ..self
        }
    }
}

/// A flow between zero and its capacity.
#[derive(Clone, Copy)]
pub struct Bounded<C> {
    at: Values,
    per_flow: f64,
    per_room: f64,
    conductance: f64,
    constants: PhantomData<C>,
}

/// The variable of (1).
pub type LinearArc = Bounded<()>;
/// The variable of (18).
pub type QuadraticArc = Bounded<BlockValues>;

impl<C: Constants> Bounded<C> {
    /// `h` of (8).
    #[inline(always)]
    fn pull(&self, targets: [f64; 2]) -> f64 {
        targets[0] * self.per_flow - targets[1] * self.per_room
    }
}

impl<C: Constants> Variable for Bounded<C> {
    type Constants = C;
    const IS_CURVED: bool = size_of::<C>() > 0;

    #[inline(always)]
    fn new(at: Values) -> Self {
        let per_both = 1.0 / (at.flow * at.room);
        let per_flow = at.room * per_both;
        let per_room = at.flow * per_both;
        let conductance = 1.0 / (at.floor_price * per_flow + at.ceiling_price * per_room + at.constant);
        Self { at, per_flow, per_room, conductance, constants: PhantomData }
    }

    #[inline(always)]
    fn net_flow(&self) -> f64 {
        match self.standing() {
            Standing::Active => self.at.flow,
            Standing::Empty => 0.0,
            Standing::Full => self.at.flow + self.at.room,
        }
    }

    /// Quadratic costs have no whole answer to round to, so the barrier would leave a trace on every unused arc. Their flows
    /// and prices are scaled to about 1, and a bound holds a variable if it bends the cost far more than the variable itself does.
    #[inline(always)]
    fn standing(&self) -> Standing {
        /// With less, the thin edges of a flow that spreads over a grid are cut off, and have to be routed again.
        const FIRMNESS: f64 = 1e3;
        let Values { flow, room, floor_price, ceiling_price, constant, .. } = self.at;
        let firm = FIRMNESS * (constant + 1.0);
        match Self::IS_CURVED {
            true if flow <= room && floor_price - ceiling_price > firm * flow => Standing::Empty,
            true if room < flow && ceiling_price - floor_price > firm * room => Standing::Full,
            _ => Standing::Active,
        }
    }

    #[inline(always)]
    fn conductance(&self) -> f64 {
        self.conductance
    }

    #[inline(always)]
    fn free_flow(&self) -> f64 {
        self.at.flow - self.conductance * self.at.reduced_cost
    }

    #[inline(always)]
    fn pulled_flow(&self, targets: [f64; 2]) -> f64 {
        self.conductance * self.pull(targets)
    }

    /// By (9) and (7).
    #[inline(always)]
    fn direction(&self, tension: f64, targets: [f64; 2]) -> NewtonDirection {
        let Values { floor_price, ceiling_price, reduced_cost, .. } = self.at;
        let flow = self.conductance * (tension - reduced_cost + self.pull(targets));
        NewtonDirection {
            flow,
            room: -flow,
            floor_price: (targets[0] - floor_price * flow) * self.per_flow - floor_price,
            ceiling_price: (targets[1] + ceiling_price * flow) * self.per_room - ceiling_price,
        }
    }

    #[inline(always)]
    fn speeds(&self, direction: &NewtonDirection) -> (f64, f64) {
        let Values { floor_price, ceiling_price, .. } = self.at;
        let primal = larger(-direction.flow * self.per_flow, direction.flow * self.per_room);
        let falls = larger(-direction.floor_price * ceiling_price, -direction.ceiling_price * floor_price);
        (primal, falls / (floor_price * ceiling_price))
    }

    #[inline(always)]
    fn moved(&self, tension: f64, direction: &NewtonDirection, lengths: StepLengths) -> Values {
        let at = self.at;
        let most = 1.0 - lengths.keep;
        let change = smaller(larger(lengths.primal * direction.flow, -most * at.flow), most * at.room);
        let reduced_cost = at.reduced_cost + (at.constant * change - lengths.dual * tension);
        Values { flow: at.flow + change, room: at.room - change, reduced_cost, ..at }.repriced(direction, lengths)
    }

    #[inline(always)]
    fn gap_at(at: Values, reduced_cost: f64, most: f64) -> f64 {
        smaller(larger(reduced_cost * at.flow, -reduced_cost * at.room), most)
    }
}

/// The two opposite arcs of (19). The room and its price stand for the flow against the wire and its price.
#[derive(Clone, Copy)]
pub struct ArcPair {
    at: Values,
    per_floor_price: f64,
    per_ceiling_price: f64,
}

impl ArcPair {
    #[inline(always)]
    fn opposite_reduced_cost(&self) -> f64 {
        2.0 * self.at.constant - self.at.reduced_cost
    }
}

impl Variable for ArcPair {
    type Constants = BlockValues;
    const OWNS_WIRE: bool = true;

    #[inline(always)]
    fn new(at: Values) -> Self {
        let per_both = 1.0 / (at.floor_price * at.ceiling_price);
        Self { at, per_floor_price: at.ceiling_price * per_both, per_ceiling_price: at.floor_price * per_both }
    }

    #[inline(always)]
    fn net_flow(&self) -> f64 {
        self.at.flow - self.at.room
    }

    #[inline(always)]
    fn conductance(&self) -> f64 {
        self.at.flow * self.per_floor_price + self.at.room * self.per_ceiling_price
    }

    #[inline(always)]
    fn free_flow(&self) -> f64 {
        let along = self.at.flow * (1.0 - self.at.reduced_cost * self.per_floor_price);
        along - self.at.room * (1.0 - self.opposite_reduced_cost() * self.per_ceiling_price)
    }

    #[inline(always)]
    fn pulled_flow(&self, targets: [f64; 2]) -> f64 {
        targets[0] * self.per_floor_price - targets[1] * self.per_ceiling_price
    }

    /// By (20).
    #[inline(always)]
    fn direction(&self, tension: f64, targets: [f64; 2]) -> NewtonDirection {
        let at = self.at;
        let floor_price = at.reduced_cost - tension - at.floor_price;
        let ceiling_price = self.opposite_reduced_cost() + tension - at.ceiling_price;
        NewtonDirection {
            flow: (targets[0] - at.flow * floor_price) * self.per_floor_price - at.flow,
            room: (targets[1] - at.room * ceiling_price) * self.per_ceiling_price - at.room,
            floor_price,
            ceiling_price,
        }
    }

    #[inline(always)]
    fn speeds(&self, direction: &NewtonDirection) -> (f64, f64) {
        let Values { flow, room, .. } = self.at;
        let falls = larger(-direction.flow * room, -direction.room * flow);
        let dual =
            larger(-direction.floor_price * self.per_floor_price, -direction.ceiling_price * self.per_ceiling_price);
        (falls / (flow * room), dual)
    }

    #[inline(always)]
    fn moved(&self, tension: f64, direction: &NewtonDirection, lengths: StepLengths) -> Values {
        let at = self.at;
        let along = at.flow + lengths.primal * direction.flow;
        let against = at.room + lengths.primal * direction.room;
        let needed = larger(0.0, larger(lengths.keep * at.flow - along, lengths.keep * at.room - against));
        let lift = smaller(needed, lengths.dearest_lift / (2.0 * at.constant));
        Values {
            flow: larger(along + lift, lengths.keep * at.flow),
            room: larger(against + lift, lengths.keep * at.room),
            reduced_cost: at.reduced_cost - lengths.dual * tension,
            ..at
        }
        .repriced(direction, lengths)
    }

    #[inline(always)]
    fn gap_at(at: Values, reduced_cost: f64, most: f64) -> f64 {
        let gap = |reduced: f64, flow: f64| if reduced < 0.0 { most } else { smaller(reduced * flow, most) };
        gap(reduced_cost, at.flow) + gap(2.0 * at.constant - reduced_cost, at.room)
    }
}
