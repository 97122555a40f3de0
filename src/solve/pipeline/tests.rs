use std::cell::RefCell;

use super::*;

/// A problem with no arcs at all. It notes each stage, and fails at the one that is named.
#[derive(Clone, Copy)]
struct Probe<'a> {
    stages: &'a RefCell<Vec<&'static str>>,
    revisions: u32,
    fails_at: &'static str,
}

impl Probe<'_> {
    fn reach(&self, stage: &'static str) -> Result<()> {
        self.stages.borrow_mut().push(stage);
        if stage == self.fails_at { Err(Error::Unproved(stage.into())) } else { Ok(()) }
    }
}

impl Problem for Probe<'_> {
    type Answer = ();

    fn size(&self) -> Size {
        Size { vertices: 0, arcs: 0 }
    }

    fn footprint(&self, _: Method) -> Footprint {
        Footprint::PASS
    }

    fn scale(&self, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        self.reach("scale")?;
        pipeline.attempt(self)
    }

    fn verify(&self, (): &(), _: &Control) -> Result<()> {
        self.reach("verify")
    }
}

impl ScaledProblem for Probe<'_> {
    type Problem = Self;
    /// Whether the engine has a budget.
    type Combinatorial = bool;
    type Rounded = ();
    type Exact = ();
    type Proof = ();

    fn choose(&self, method: Method, _: &Control) -> Result<Engine<bool>> {
        Ok(if method == Method::Electrical { Engine::LongSteps } else { Engine::Combinatorial(method == Method::Auto) })
    }

    fn run(&self, engine: Engine<bool>, _: &Control, _: &mut Stats) -> Result<Run<Self>> {
        self.reach("run")?;
        Ok(match engine {
            Engine::Combinatorial(true) => Run::GaveUp,
            Engine::Combinatorial(false) => Run::Exact(()),
            _ => Run::Rounded(()),
        })
    }

    fn finish(&self, (): (), _: &Control) -> Result<((), u128)> {
        self.reach("finish").map(|()| ((), 3))
    }

    fn prove(&self, (): &(), _: &Control) -> Result<()> {
        self.reach("prove")
    }

    fn unscale(&self, (): (), (): (), _: &Control) -> Result<Attempt<Self>> {
        self.reach("unscale")?;
        Ok(self
            .revisions
            .checked_sub(1)
            .map_or(Attempt::Solved(()), |revisions| Attempt::Revised(Self { revisions, ..*self })))
    }

    fn count_out(&self, units: u128) -> u128 {
        10 * units
    }
}

fn stages(method: Method, revisions: u32, fails_at: &'static str) -> (String, Result<Stats>) {
    let stages = RefCell::default();
    let outcome = solve(Probe { stages: &stages, revisions, fails_at }, method, &Control::default());
    (stages.take().join(" "), outcome.map(|((), stats)| stats))
}

#[test]
fn an_exact_engine_needs_no_finish() {
    let (stages, stats) = stages(Method::Combinatorial, 0, "");
    assert_eq!(stages, "scale run prove unscale verify");
    assert_eq!(stats.unwrap().method, Method::Combinatorial);
}

#[test]
fn the_central_path_takes_over_from_an_engine_that_gives_up() {
    let (stages, stats) = stages(Method::Auto, 0, "");
    assert_eq!(stages, "scale run scale run finish prove unscale verify");
    assert_eq!(stats.unwrap().method, Method::Electrical);
}

#[test]
fn a_revised_problem_is_solved_again_and_the_units_add_up() {
    let (stages, stats) = stages(Method::Electrical, 1, "");
    assert_eq!(stages, "scale run finish prove unscale scale run finish prove unscale verify");
    assert_eq!(stats.unwrap().augmented, 60);
}

#[test]
fn no_answer_gets_past_a_failed_check() {
    for check in ["prove", "verify"] {
        let (stages, outcome) = stages(Method::Electrical, 0, check);
        assert!(stages.ends_with(check) && matches!(outcome, Err(Error::Unproved(_))));
    }
}
