//! The one route from a caller's problem to its proved answer:
//!
//! ```text
//! choose → scale → run → finish → prove → unscale → verify
//! ```
//!
//! A problem supplies the stages. The pipeline knows nothing of its arcs, so they may be implicit. Only the pipeline
//! goes from one engine to the next, and it never does so because a proof has failed.

#[cfg(test)]
mod tests;

use crate::base::control::{Control, Method, Stats};
use crate::policy::{Budgeted, Engine, GaveUp};
use crate::{Error, Result};

/// A problem in the caller's numbers.
pub trait Problem: Sized {
    type Answer;
    type Engine: Engine;

    /// Asks the [`policy`](crate::policy) which engines to try, in turn.
    fn choose(&self, method: Method, control: &Control) -> Result<Vec<Self::Engine>>;

    /// Asks for the memory that the engine needs, unless it asks for more itself.
    fn require_memory(&self, engine: Self::Engine) -> Result<()>;

    /// The threads to use unless the caller chose. `None` is one for each core.
    fn threads(&self, _engine: Self::Engine) -> Option<usize> {
        None
    }

    /// Counts the problem in the whole amounts that the engine needs, and passes that to [`Pipeline::attempt`]. Or
    /// restates it as another problem, solves that, and passes the answer to [`Pipeline::adopt`].
    fn scale(&self, engine: Self::Engine, pipeline: &mut Pipeline) -> Result<Attempt<Self>>;

    /// Checks the answer against the caller's own numbers, and so checks the scaling both ways.
    fn verify(&self, answer: &Self::Answer, control: &Control) -> Result<()>;
}

/// A [`Problem`] in whole amounts, with the engine that is to solve it.
pub trait ScaledProblem {
    type Problem: Problem;
    /// What an engine that works in floats leaves: whole, and nearly optimal.
    type Rounded;
    /// An optimum and its dual.
    type Exact;
    /// What the checker found out on its way, such as the value.
    type Proof;

    /// Runs the engine. One that follows the central path also rounds its last point.
    fn run(&self, control: &Control, stats: &mut Stats) -> Result<Run<Self::Exact, Self::Rounded>>;

    /// Makes any start exact, and counts the units that it had to route.
    fn finish(&self, rounded: Self::Rounded, control: &Control) -> Result<Budgeted<(Self::Exact, u128)>>;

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
pub enum Run<Exact, Rounded> {
    Exact(Exact),
    Rounded(Rounded),
    /// Its budget ran out, or the problem is beyond it.
    GaveUp,
}

impl<Exact, Rounded> From<Budgeted<Exact>> for Run<Exact, Rounded> {
    fn from(outcome: Budgeted<Exact>) -> Self {
        outcome.map_or(Self::GaveUp, Self::Exact)
    }
}

/// How one pass through the stages ended.
pub enum Attempt<P: Problem> {
    Solved(P::Answer),
    /// This engine cannot give the answer, and the next has its turn.
    GaveUp,
    /// The same question, in a form that this pass has shown to be better.
    Revised(P),
}

/// The state of one solve.
pub struct Pipeline<'a> {
    pub control: Control<'a>,
    stats: Stats,
    /// Whether another engine would take over from the present one.
    has_successor: bool,
    /// The bytes that an earlier engine was refused.
    refused: Option<usize>,
}

/// Solves `problem` by `method`, which always runs unless it is `auto`.
pub fn solve<P: Problem>(problem: P, method: Method, control: &Control) -> Result<(P::Answer, Stats)> {
    walk(problem, method, control)?.map_err(|engine| Error::Unproved(format!("the last engine, {engine}, gave up")))
}

/// The same for a part of a problem, whose own list goes on if all of these engines give up.
pub fn solve_or_give_up<P: Problem>(
    part: P,
    method: Method,
    control: &Control,
) -> Result<Budgeted<(P::Answer, Stats)>> {
    Ok(walk(part, method, control)?.map_err(|_| GaveUp))
}

/// The answer, or the name of the last engine that gave up.
type Walked<P> = std::result::Result<(<P as Problem>::Answer, Stats), &'static str>;

fn walk<P: Problem>(mut problem: P, method: Method, control: &Control) -> Result<Walked<P>> {
    let mut pipeline = Pipeline {
        control: control.with_default_threads(None),
        stats: Stats::default(),
        has_successor: false,
        refused: None,
    };
    // An engine that has given up gets no turn on a revised problem.
    let mut given_up = Vec::new();
    'revised: loop {
        control.check()?;
        let mut engines = problem.choose(method, control)?.into_iter().peekable();
        while let Some(engine) = engines.next() {
            let is_last = engines.peek().is_none();
            if !is_last && given_up.contains(&engine.name()) {
                continue;
            }
            match problem.require_memory(engine) {
                Err(Error::OutOfMemory(bytes)) if !is_last => {
                    pipeline.refused.get_or_insert(bytes);
                    continue;
                }
                granted => granted.map_err(|error| pipeline.first_cause(error))?,
            }
            pipeline.control = control.with_default_threads(problem.threads(engine));
            pipeline.has_successor = !is_last;
            pipeline.stats.method = engine.method();
            pipeline.stats.engine = engine.name();
            control.check()?;
            match problem.scale(engine, &mut pipeline).map_err(|error| pipeline.first_cause(error))? {
                Attempt::GaveUp => given_up.push(engine.name()),
                Attempt::Revised(revised) => {
                    problem = revised;
                    continue 'revised;
                }
                Attempt::Solved(answer) => {
                    control.check()?;
                    problem.verify(&answer, &pipeline.control)?;
                    return Ok(Ok((answer, Stats { seconds: control.elapsed_seconds(), ..pipeline.stats })));
                }
            }
        }
        return Ok(Err(pipeline.stats.engine));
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

    /// Takes the answer of a restated problem, which has been through all the stages itself.
    pub fn adopt<P: Problem>(&mut self, answer: P::Answer, stats: Stats) -> Attempt<P> {
        self.stats.absorb(stats);
        Attempt::Solved(answer)
    }

    /// If a problem is beyond an engine that only stands in for one that was refused memory, that refusal is the cause.
    fn first_cause(&self, error: Error) -> Error {
        match (error, self.refused) {
            (Error::Input(_) | Error::OutOfMemory(_), Some(bytes)) => Error::OutOfMemory(bytes),
            (error, _) => error,
        }
    }

    fn optimise<S: ScaledProblem>(&mut self, scaled: &S) -> Result<Budgeted<S::Exact>> {
        let (control, stats) = (&self.control, &mut self.stats);
        control.check()?;
        let run = match scaled.run(control, stats) {
            // An engine may ask for more once it has seen the problem's shape.
            Err(Error::OutOfMemory(bytes)) if self.has_successor => {
                self.refused.get_or_insert(bytes);
                Run::GaveUp
            }
            run => run?,
        };
        match run {
            Run::GaveUp => Ok(Err(GaveUp)),
            Run::Exact(exact) => Ok(Ok(exact)),
            Run::Rounded(rounded) => {
                let started = control.elapsed_seconds();
                let finished = scaled.finish(rounded, control)?;
                stats.finish_seconds += control.elapsed_seconds() - started;
                Ok(finished.map(|(exact, units)| {
                    stats.augmented += units;
                    exact
                }))
            }
        }
    }
}
