use std::cell::RefCell;

use super::*;

/// An engine that does what its name says.
#[derive(Clone, Copy)]
struct Named(&'static str);

impl Engine for Named {
    fn method(self) -> Method {
        if self.0 == "rounds" { Method::Electrical } else { Method::Combinatorial }
    }

    fn name(self) -> &'static str {
        self.0
    }
}

/// A problem with no arcs at all. It notes each stage, and fails at the one that is named.
#[derive(Clone, Copy)]
struct Probe<'a> {
    stages: &'a RefCell<Vec<&'static str>>,
    engines: &'a [&'static str],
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
    type Engine = Named;

    fn choose(&self, _: Method, _: &Control) -> Result<Vec<Named>> {
        Ok(self.engines.iter().copied().map(Named).collect())
    }

    fn require_memory(&self, engine: Named) -> Result<()> {
        if engine.0 == "is too large" { Err(Error::OutOfMemory(1)) } else { Ok(()) }
    }

    fn scale(&self, engine: Named, pipeline: &mut Pipeline) -> Result<Attempt<Self>> {
        self.reach("scale")?;
        pipeline.attempt(&(*self, engine))
    }

    fn verify(&self, (): &(), _: &Control) -> Result<()> {
        self.reach("verify")
    }
}

impl<'a> ScaledProblem for (Probe<'a>, Named) {
    type Problem = Probe<'a>;
    type Rounded = ();
    type Exact = ();
    type Proof = ();

    fn run(&self, _: &Control, _: &mut Stats) -> Result<Run<(), ()>> {
        self.0.reach("run")?;
        Ok(match self.1.0 {
            "gives up" => Run::GaveUp,
            "asks for more" => return Err(Error::OutOfMemory(2)),
            "is past its limit" => crate::refuse!("too many arcs"),
            "rounds" => Run::Rounded(()),
            _ => Run::Exact(()),
        })
    }

    fn finish(&self, (): (), _: &Control) -> Result<Budgeted<((), u128)>> {
        self.0.reach("finish").map(|()| Ok(((), 3)))
    }

    fn prove(&self, (): &(), _: &Control) -> Result<()> {
        self.0.reach("prove")
    }

    fn unscale(&self, (): (), (): (), _: &Control) -> Result<Attempt<Probe<'a>>> {
        self.0.reach("unscale")?;
        let revised = |revisions| Attempt::Revised(Probe { revisions, ..self.0 });
        Ok(self.0.revisions.checked_sub(1).map_or(Attempt::Solved(()), revised))
    }

    fn count_out(&self, units: u128) -> u128 {
        10 * units
    }
}

fn stages(engines: &[&'static str], revisions: u32, fails_at: &'static str) -> (String, Result<Stats>) {
    let stages = RefCell::default();
    let outcome = solve(Probe { stages: &stages, engines, revisions, fails_at }, Method::Auto, &Control::default());
    (stages.take().join(" "), outcome.map(|((), stats)| stats))
}

#[test]
fn an_exact_engine_needs_no_finish() {
    let (stages, stats) = stages(&["is exact", "rounds"], 0, "");
    assert_eq!(stages, "scale run prove unscale verify");
    assert_eq!(stats.unwrap().engine, "is exact");
}

#[test]
fn the_next_engine_takes_over_from_one_that_gives_up_or_has_no_memory() {
    let (stages, stats) = stages(&["gives up", "is too large", "rounds"], 0, "");
    assert_eq!(stages, "scale run scale run finish prove unscale verify");
    assert_eq!(stats.unwrap().method, Method::Electrical);
}

#[test]
fn an_engine_that_is_refused_more_memory_as_it_runs_hands_over_too() {
    assert_eq!(stages(&["asks for more", "is exact"], 0, "").0, "scale run scale run prove unscale verify");
    assert!(matches!(stages(&["asks for more"], 0, "").1, Err(Error::OutOfMemory(2))));
}

#[test]
fn a_refusal_of_memory_is_the_cause_of_what_its_stand_in_cannot_do() {
    assert!(matches!(stages(&["is too large", "is past its limit"], 0, "").1, Err(Error::OutOfMemory(1))));
    assert!(matches!(stages(&["asks for more", "is too large"], 0, "").1, Err(Error::OutOfMemory(2))));
    assert!(matches!(stages(&["gives up", "is past its limit"], 0, "").1, Err(Error::Input(_))));
}

#[test]
fn the_last_engine_has_no_one_to_hand_over_to() {
    assert!(matches!(stages(&["gives up", "is too large"], 0, "").1, Err(Error::OutOfMemory(_))));
    assert!(matches!(stages(&["gives up"], 0, "").1, Err(Error::Unproved(_))));
}

#[test]
fn a_revised_problem_skips_what_gave_up_and_the_units_add_up() {
    let (stages, stats) = stages(&["gives up", "rounds"], 1, "");
    assert_eq!(stages, "scale run scale run finish prove unscale scale run finish prove unscale verify");
    assert_eq!(stats.unwrap().augmented, 60);
}

#[test]
fn a_failed_check_is_an_error_and_no_change_of_engine() {
    for check in ["prove", "verify"] {
        let (stages, outcome) = stages(&["rounds", "is exact"], 0, check);
        assert!(stages.ends_with(check) && matches!(outcome, Err(Error::Unproved(_))));
    }
}
