//! The one route from a caller's problem to its proved answer:
//!
//! ```text
//! scale → choose → run → finish → prove → unscale → verify
//! ```
//!
//! A problem supplies the stages. The pipeline knows nothing of it but its [`Size`], so its arcs may be implicit.

#[cfg(test)]
mod tests;

use crate::base::control::{Control, Footprint, Method, Stats};
use crate::policy::{self, Budgeted, Engine, GaveUp, Size};
use crate::{Error, Result};

/// A problem in the caller's numbers.
pub trait Problem: Sized {
    type Answer;

    fn size(&self) -> Size;

    /// The most memory that `method` can need.
    fn footprint(&self, method: Method) -> Footprint;

    /// The threads to use unless the caller chose. `None` is one for each core.
    fn threads(&self, _method: Method) -> Option<usize> {
        None
    }

    /// Counts the problem in whole amounts of the narrowest type that holds them, and passes that to
    /// [`Pipeline::attempt`].
    fn scale(&self, pipeline: &mut Pipeline) -> Result<Attempt<Self>>;

    /// Checks the answer against the caller's own numbers, and so checks the scaling both ways.
    fn verify(&self, answer: &Self::Answer, control: &Control) -> Result<()>;
}

/// A [`Problem`] in whole amounts, as engines see it.
pub trait ScaledProblem {
    type Problem: Problem;
    /// What tells its combinatorial engines apart.
    type Combinatorial;
    /// What the central path leaves: whole, and nearly optimal.
    type Rounded;
    /// An optimum and its dual.
    type Exact;
    /// What the checker found out on its way, such as the value.
    type Proof;

    /// Asks the [`policy`].
    fn choose(&self, method: Method, control: &Control) -> Result<Engine<Self::Combinatorial>>;

    /// Runs the engine. One that follows the central path also rounds its last point.
    fn run(&self, engine: Engine<Self::Combinatorial>, control: &Control, stats: &mut Stats) -> Result<Run<Self>>;

    /// Makes any start exact, and counts the units that it had to route.
    fn finish(&self, rounded: Self::Rounded, control: &Control) -> Result<(Self::Exact, u128)>;

    /// Checks the optimum against its dual.
    fn prove(&self, exact: &Self::Exact, control: &Control) -> Result<Self::Proof>;

    /// The answer in the caller's numbers, or else the problem that has to be solved next.
    fn unscale(&self, exact: Self::Exact, proof: Self::Proof, control: &Control) -> Result<Attempt<Self::Problem>>;

    /// A count of this problem's units in the caller's numbers.
    fn count_out(&self, units: u128) -> u128 {
        units
    }

    /// After an engine has found no feasible point: the error with its proof, or a revised problem if the cause
    /// was round-off.
    fn explain(&self, infeasible: Error, _control: &Control) -> Result<Self::Problem> {
        Err(infeasible)
    }
}

/// How an engine ended.
pub enum Run<S: ScaledProblem + ?Sized> {
    Exact(S::Exact),
    Rounded(S::Rounded),
    /// Its budget ran out.
    GaveUp,
}

/// How one pass through the stages ended.
pub enum Attempt<P: Problem> {
    Solved(P::Answer),
    GaveUp,
    /// The same question, in a form that this pass has shown to be better.
    Revised(P),
}

/// The state of one solve.
pub struct Pipeline<'a> {
    pub method: Method,
    pub control: Control<'a>,
    stats: Stats,
}

/// Solves `problem` by `method`, which always runs unless it is `auto`.
pub fn solve<P: Problem>(mut problem: P, method: Method, control: &Control) -> Result<(P::Answer, Stats)> {
    let mut pipeline = Pipeline { method, control: control.with_default_threads(None), stats: Stats::default() };
    loop {
        let size = problem.size();
        problem.footprint(pipeline.method).require(size.vertices, size.arcs)?;
        pipeline.control = control.with_default_threads(problem.threads(pipeline.method));
        pipeline.control.check()?;
        match problem.scale(&mut pipeline)? {
            Attempt::GaveUp => pipeline.method = policy::after_giving_up(size, problem.footprint(Method::Electrical)),
            Attempt::Revised(revised) => problem = revised,
            Attempt::Solved(answer) => {
                pipeline.control.check()?;
                problem.verify(&answer, &pipeline.control)?;
                return Ok((answer, Stats { seconds: control.elapsed_seconds(), ..pipeline.stats }));
            }
        }
    }
}

impl Pipeline<'_> {
    /// Takes a scaled problem through its stages.
    pub fn attempt<S: ScaledProblem>(&mut self, scaled: &S) -> Result<Attempt<S::Problem>> {
        let earlier_units = std::mem::take(&mut self.stats.augmented);
        let optimum = self.optimise(scaled);
        self.stats.augmented = earlier_units.saturating_add(scaled.count_out(self.stats.augmented));
        let exact = match optimum {
            Ok(Ok(exact)) => exact,
            Ok(Err(GaveUp)) => return Ok(Attempt::GaveUp),
            Err(error @ Error::Infeasible { .. }) => return scaled.explain(error, &self.control).map(Attempt::Revised),
            Err(error) => return Err(error),
        };
        self.control.check()?;
        let proof = scaled.prove(&exact, &self.control)?;
        self.control.check()?;
        scaled.unscale(exact, proof, &self.control)
    }

    fn optimise<S: ScaledProblem>(&mut self, scaled: &S) -> Result<Budgeted<S::Exact>> {
        let (control, stats) = (&self.control, &mut self.stats);
        control.check()?;
        let engine = scaled.choose(self.method, control)?;
        stats.method = engine.method();
        control.check()?;
        match scaled.run(engine, control, stats)? {
            Run::GaveUp => Ok(Err(GaveUp)),
            Run::Exact(exact) => Ok(Ok(exact)),
            Run::Rounded(rounded) => {
                let started = control.elapsed_seconds();
                let (exact, units) = scaled.finish(rounded, control)?;
                stats.augmented += units;
                stats.finish_seconds += control.elapsed_seconds() - started;
                Ok(Ok(exact))
            }
        }
    }
}
