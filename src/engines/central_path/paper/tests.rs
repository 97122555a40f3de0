//! The paper's claims, checked after every operation of whole runs. Quantities are worked out here
//! from their definitions, so that the engine is not its own witness.

use rand::seq::SliceRandom;

use super::*;
use crate::engines::reduction::samples::{SampleMatching, SampleNetwork, generator};
use crate::engines::reduction::{FlowReduction, value_bound};
use crate::graph::BipartiteGraph;

/// C_δ of Lemma 6.2 for the default γ̂.
const C_DELTA: f64 = 20.0 * std::f64::consts::SQRT_2;
/// C_F of Lemma 6.12.
const C_F: f64 = std::f64::consts::E;
/// C_S of Lemma 6.9, from appendix E.5.
const C_S: f64 = 1.0 / 36.0;

fn assert_close(first: f64, second: f64, tolerance: f64) {
    assert!((first - second).abs() <= tolerance * first.abs().max(second.abs()), "{first} is not {second}");
}

/// μ̂ and the centrality, by (10) and (11).
fn position(solution: &CentredSolution) -> (f64, f64) {
    let products = || solution.flow.iter().zip(&solution.slack).map(|(flow, slack)| flow * slack);
    let mu = products().sum::<f64>() / solution.measure.iter().sum::<f64>();
    let spread = products().zip(&solution.measure).map(|(product, nu)| nu * (product / nu - mu).powi(2));
    (mu, spread.sum::<f64>().sqrt() / mu)
}

/// The energy of the electrical flow that is associated with the path's solution.
fn energy(path: &ShortStepPath) -> f64 {
    let mut circuit = Projection::new(path.network, path.in_phases, path.control).unwrap();
    let demand: Vec<f64> = path.network.demand.iter().map(|&demand| demand as f64).chain([0.0]).collect();
    let mut electrical = Currents::default();
    circuit.route(&path.solution, &demand, circuit::SolveGoal::Energy(1e-14), &mut electrical, path.control).unwrap();
    let solution = &path.solution;
    solution.arcs().map(|arc| solution.slack[arc] / solution.flow[arc] * electrical.flow[arc].powi(2)).sum()
}

/// Follows a path and holds it to the paper.
struct Referee {
    options: PaperOptions,
    previous: CentredSolution,
    /// F_A·a_v for each auxiliary arc of the current phase.
    auxiliary_start: Vec<f64>,
    /// |κ̄| of each arc in the last progress step.
    flow_changes: Vec<f64>,
}

impl Referee {
    fn watch(&mut self, path: &ShortStepPath, taken: OperationRecord) {
        if path.solution.flow.len() > self.previous.flow.len() {
            self.begin_phase(path);
        }
        if taken.operation != Operation::Freeze {
            assert_eq!(self.due_freezes(path).count(), 0, "a freeze was due");
        }
        let changes = std::mem::take(&mut self.flow_changes);
        match taken.operation {
            Operation::Progress => self.check_progress(path, taken),
            Operation::StretchBoost => self.check_boost(path),
            Operation::Freeze => self.check_freeze(path, changes, taken),
            Operation::Fix => self.check_fixing(path),
            Operation::Stall => panic!("the path stalled"),
        }
        check_feasibility(path, if taken.operation == Operation::Fix { 1e-12 } else { 2e-3 * path.solution.mu() });
        check_invariants(path, &self.options);
        assert!(position(&path.solution).1 <= self.options.gamma);
        for (flow, start) in path.auxiliary_flows().iter().zip(&self.auxiliary_start) {
            assert!((1.0 / C_F..=C_F).contains(&(flow / start)), "Lemma 6.12");
        }
        self.previous.clone_from(&path.solution);
    }

    /// Extends the last solution seen by (27) and (28), as the path must have done.
    fn begin_phase(&mut self, path: &ShortStepPath) {
        let (own, m) = (self.previous.clone(), path.network.size());
        let (mu, _) = position(&own);
        let phases = 2.0 * C_DELTA * m.powf(0.5 - 3.0 * self.options.eta) * (8.0 * m).ln();
        let flow = C_DELTA * mu * m.powf(0.5 - 3.0 * self.options.eta) / (self.options.c_auxiliary * phases);
        let mut incident = vec![0.0; own.embedding.len()];
        for arc in own.arcs() {
            incident[own.tails[arc] as usize] += own.measure[arc];
            incident[own.heads[arc] as usize] += own.measure[arc];
        }
        for arc in own.arcs().end..path.solution.arcs().end {
            let ends = (path.solution.tails[arc], path.solution.heads[arc]);
            let copies = incident[ends.0.min(ends.1) as usize];
            self.previous.push_arc(ends, copies * flow, mu / flow, copies);
        }
        self.auxiliary_start = self.previous.flow[own.arcs().end..].to_vec();
        assert_eq!(self.auxiliary_start.len(), 2 * path.network.hub());
    }

    fn check_progress(&mut self, path: &ShortStepPath, taken: OperationRecord) {
        let (before, after, gamma, delta) = (&self.previous, &path.solution, self.options.gamma, taken.delta);
        let (mu, m) = (position(before).0, path.network.size());
        let congestion = |arc: usize| path.guide.flow[arc].abs() / before.flow[arc];
        let norm = |p| before.arcs().map(|arc| before.measure[arc] * congestion(arc).powi(p)).sum::<f64>();

        let mut longest = (gamma.sqrt() / norm(4).powf(0.25)).min(0.5);
        if let Some(c_delta) = self.options.c_delta {
            longest = longest.min(1.0 / (2.0 * c_delta * m.powf(0.5 - self.options.eta)));
        }
        assert_close(delta, longest, 1e-9);
        assert!(position(after).0 <= (1.0 - delta) * mu, "Theorem 5.5");
        assert!(taken.descent_centrality <= 3.0 * gamma, "(43)");
        let mut remainder = 0.0;
        for arc in before.arcs() {
            assert_close(after.measure[arc], before.measure[arc], 1e-12);
            let flow_change = (1.0 - delta) * before.flow[arc] / after.flow[arc];
            self.flow_changes.push((flow_change - 1.0).abs());
            let resistance_change = flow_change * after.slack[arc] / before.slack[arc];
            let kappa = (flow_change - 1.0).abs().max((resistance_change - 1.0).abs());
            assert!(kappa <= 0.5, "Theorem 5.5");
            remainder += before.measure[arc] * (kappa / 4.0 - delta * congestion(arc)).max(0.0).powi(2);
        }
        assert!(remainder.sqrt() <= 1.0 / 16.0, "Theorem 5.5's κ̂");

        let energy: f64 = before.arcs().map(|arc| before.flow[arc] * before.slack[arc] * congestion(arc).powi(2)).sum();
        assert_close(energy, path.guide.energy, 1e-9);
        assert!(energy <= before.gap(before.arcs()) && energy <= 4.0 * m * mu, "Lemma 5.7");
        assert!(self.options.c_delta.is_some() || delta >= (gamma * (1.0 - gamma) / (4.0 * m)).sqrt(), "Fact 5.8");

        if path.in_phases && (PaperOptions { c_heavy: 2.0, ..self.options }) == PaperOptions::default() {
            let is_heavy = |&arc: &usize| self.is_heavy(arc, m, mu);
            assert!(self.is_smooth(path, before.arcs().filter(|arc| !is_heavy(arc))), "light arcs, section 6.2");
            if self.is_smooth(path, before.arcs().filter(is_heavy)) {
                assert!(delta >= 1.0 / (2.0 * C_DELTA * m.powf(0.5 - self.options.eta)), "Lemma 6.2");
            } else {
                assert!(path.counts.skipped_boosts > 0, "a stretch-boost was due");
            }
        }
    }

    /// Definition 6.7.
    fn is_heavy(&self, arc: usize, m: f64, mu: f64) -> bool {
        let least = m.powf(0.5 - 3.0 * self.options.eta) * mu / self.options.c_heavy;
        self.previous.flow[arc] >= self.previous.measure[arc] * least
    }

    /// Definition 6.1.
    fn is_smooth(&self, path: &ShortStepPath, arcs: impl Iterator<Item = usize> + Clone) -> bool {
        let (m, before) = (path.network.size(), &self.previous);
        let cube = m.powf(-3.0 * self.options.eta);
        (-4..=(-cube.log2()).floor() as i32).all(|level| {
            let top = m.sqrt() / 2f64.powi(level);
            let in_level = |&arc: &usize| top / 2.0 < path.guide.congestion[arc] && path.guide.congestion[arc] <= top;
            let measure: f64 = arcs.clone().filter(in_level).map(|arc| before.measure[arc]).sum();
            measure <= (cube * 8f64.powi(level)).floor()
        })
    }

    /// Lemma 6.3 for a batch of stretches. Returns the arcs stretched.
    fn check_stretches(&self, path: &ShortStepPath) -> Vec<usize> {
        let (before, after) = (&self.previous, &path.solution);
        before.arcs().for_each(|arc| assert_close(after.flow[arc], before.flow[arc], 1e-12));
        check_lemma_6_3(before, after);
        before.arcs().filter(|&arc| after.slack[arc] > before.slack[arc] * (1.0 + 1e-12)).collect()
    }

    /// The auxiliary arcs whose flow the last step changed by the threshold or more (section 6.2).
    fn due_freezes(&self, path: &ShortStepPath) -> impl Iterator<Item = usize> {
        let threshold = self.options.freeze_threshold.unwrap_or(path.network.size().powf(-2.0 * self.options.eta));
        (path.network.tails.len()..self.flow_changes.len()).filter(move |&arc| self.flow_changes[arc] >= threshold)
    }

    /// Exactly the arcs that are due are stretched, each with α = m̂^(2η)·|κ̄|.
    fn check_freeze(&mut self, path: &ShortStepPath, flow_changes: Vec<f64>, taken: OperationRecord) {
        self.flow_changes = flow_changes;
        let due: Vec<usize> = self.due_freezes(path).collect();
        assert_eq!((&self.check_stretches(path), taken.perturbed), (&due, due.len()));
        for arc in due {
            let alpha = path.network.size().powf(2.0 * self.options.eta) * self.flow_changes[arc];
            assert_close(path.solution.slack[arc] / self.previous.slack[arc] - 1.0, alpha, 1e-9);
        }
        self.flow_changes.clear();
    }

    fn check_boost(&self, path: &ShortStepPath) {
        let (before, m) = (&self.previous, path.network.size());
        let stretched = self.check_stretches(path);
        assert!(!self.is_smooth(path, stretched.iter().copied()));
        for &arc in &stretched {
            assert!(self.is_heavy(arc, m, position(before).0));
            assert_close(path.solution.slack[arc], 2.0 * before.slack[arc], 1e-12);
        }
        let measure: f64 = stretched.iter().map(|&arc| before.measure[arc]).sum();
        let rise = C_S * m.powf(-2.0 * self.options.eta) * measure.cbrt();
        assert!(energy(path) >= (1.0 + rise) * path.guide.energy, "Lemma 6.9");
    }

    fn check_fixing(&mut self, path: &ShortStepPath) {
        let (mu, after) = (position(&self.previous).0, &path.solution);
        self.previous.truncate(path.network.tails.len());
        let direct = path.network.direct_arcs();
        assert_eq!((&after.slack, &after.flow[..direct]), (&self.previous.slack, &self.previous.flow[..direct]));
        check_lemma_6_3(&self.previous, after);
        assert!(position(after).0 <= mu * (1.0 + self.options.gamma / path.network.size().sqrt()), "Lemma 6.13");
    }
}

/// `after` is `before` with some arcs stretched or widened.
fn check_lemma_6_3(before: &CentredSolution, after: &CentredSolution) {
    let ((mu, gamma), (new_mu, new_gamma)) = (position(before), position(after));
    assert_close(new_mu, mu, 1e-12);
    assert!(new_gamma <= gamma + 1e-12);
    for arc in before.arcs() {
        let alpha = after.flow[arc] * after.slack[arc] / (before.flow[arc] * before.slack[arc]) - 1.0;
        let beta = after.measure[arc] / before.measure[arc] - 1.0;
        assert!(alpha >= -1e-12 && (beta - alpha).abs() <= gamma * alpha + 1e-12);
    }
}

/// Primal and dual feasibility, with demands met up to `error`.
fn check_feasibility(path: &ShortStepPath, error: f64) {
    let solution = &path.solution;
    let mut inflow = vec![0.0; solution.embedding.len()];
    for arc in solution.arcs() {
        let (tail, head) = (solution.tails[arc] as usize, solution.heads[arc] as usize);
        assert!(solution.flow[arc] > 0.0 && solution.slack[arc] > 0.0);
        inflow[tail] -= solution.flow[arc];
        inflow[head] += solution.flow[arc];
        if let Some(lengthening) = path.lengthening.get(arc) {
            let length = solution.slack[arc] + solution.embedding[head] - solution.embedding[tail];
            assert_close(length, 1.0 + lengthening, 1e-11);
        }
    }
    for (inflow, &demand) in inflow.iter().zip(path.network.demand.iter().chain(&[0])) {
        assert!((inflow - demand as f64).abs() <= error, "{inflow} flows in, not {demand}");
    }
}

fn check_invariants(path: &ShortStepPath, options: &PaperOptions) {
    let (copies, m) = (|| path.network.copies.iter().map(|&copies| copies as f64), path.network.size());
    let measure = &path.solution.measure[path.own_arcs()];
    assert!(measure.iter().sum::<f64>() <= 4.0 * m, "Invariant 5.2");
    assert!(measure.iter().zip(copies()).all(|(&measure, copies)| measure >= copies), "Invariant 5.2");
    let total: f64 = path.lengthening.iter().zip(copies()).map(|(extra, copies)| extra * copies).sum();
    assert_close(total, path.total_lengthening, 1e-12);
    assert!(total <= m.powf(0.5 - options.eta) * m.ln(), "Invariant 6.4");
    assert!(path.lengthening.iter().all(|&extra| extra <= 1.0), "Invariant 6.4");
    assert!(path.solution.slack[path.own_arcs()].iter().all(|&slack| slack <= 6.0), "Lemma 6.5");
}

/// Runs under the referee, checks the verdict against the truth, and returns the counts.
fn referee(instance: &BMatching, perfect: bool, method: Method, options: PaperOptions) -> OperationCounts {
    let Some(network) = CostReduction::new(instance).filter(|network| network.perfect_size() > 0) else {
        assert_eq!(perfect, instance.total_demand() == 0);
        return OperationCounts::default();
    };
    let control = Control::default();
    let mut path = ShortStepPath::new(&network, method, &options, &control).unwrap();
    check_feasibility(&path, 0.0);
    assert_eq!(position(&path.solution), (1.0, 0.0), "Lemma 5.4");
    assert!(path.solution.measure.iter().sum::<f64>() <= 3.0 * network.size(), "Lemma 5.4");

    let mut referee =
        Referee { options, previous: path.solution.clone(), auxiliary_start: Vec::new(), flow_changes: Vec::new() };
    let mut watch = |path: &ShortStepPath, taken| {
        referee.watch(path, taken);
        Ok(())
    };
    path.follow(&mut watch).unwrap();

    if path.refutes_perfect_matching() {
        assert!(!perfect);
    } else {
        let size: f64 = network.matching(&path.solution.flow).iter().sum();
        assert!(size >= network.perfect_size() as f64 - 0.501 - path.total_lengthening, "Lemmas 5.1 and 6.6");
        assert!(perfect || path.counts.boosts > 0);
    }
    path.counts
}

/// The union of three random perfect matchings.
fn cubic(side: u32) -> BMatching {
    let rows: Vec<u32> = (0..3 * side).map(|edge| edge % side).collect();
    let (mut cols, random) = (rows.clone(), &mut generator(side.into()));
    cols.chunks_mut(side as usize).for_each(|matching| matching.shuffle(random));
    let demand = vec![1; side as usize];
    BMatching {
        graph: BipartiteGraph::new(None, rows, cols, None).unwrap(),
        row_demand: demand.clone(),
        col_demand: demand,
    }
}

/// Instances from flows at and just above the optimum, and unreduced ones, with whether they have a
/// perfect b-matching.
fn instances(seeds: u64) -> Vec<(BMatching, bool)> {
    let mut instances = vec![(cubic(16), true)];
    for seed in 0..seeds {
        let network = SampleNetwork::random(seed, 8, 20, 4);
        let optimum = network.optimum();
        for value in optimum..=value_bound(network.problem()).unwrap().min(optimum + 1) {
            instances.push((FlowReduction::new(network.problem(), value).unwrap().instance, value == optimum));
        }
        let market = SampleMatching { edge_capacity: None, ..SampleMatching::random(seed, (5, 5), 10, 2) };
        let perfect = 2 * market.size(&market.best()) == market.instance.total_demand();
        instances.push((market.instance, perfect));
    }
    assert!(instances.iter().any(|(instance, perfect)| !perfect && CostReduction::new(instance).is_some()));
    instances
}

fn referee_all(seeds: u64, method: Method, options: PaperOptions) -> Vec<OperationCounts> {
    instances(seeds).iter().map(|(instance, perfect)| referee(instance, *perfect, method, options)).collect()
}

#[test]
fn section_5_keeps_its_claims_at_every_step() {
    let counts = referee_all(10, Method::MadryBasic, PaperOptions::default());
    assert!(counts.iter().all(|counts| counts.boosts + counts.freezes == 0 && counts.fixings <= 2));
}

#[test]
fn section_6_keeps_its_claims_at_the_default_constants() {
    let counts = referee_all(10, Method::Madry, PaperOptions::default());
    // θ̂⁻² = 112^(1/7) is just below 2.
    assert!(counts[0].fixings > 100 && counts[0].steps == 2 * counts[0].fixings);
}

/// The first value that the search tries on a path whose capacities are `wide`, 1 and `wide`. It does not fit.
fn bottleneck(wide: i64) -> BMatching {
    let network = SampleNetwork::new(4, &[(0, 1, wide), (1, 2, 1), (2, 3, wide)], true);
    FlowReduction::new(network.problem(), wide).unwrap().instance
}

#[test]
fn a_bottleneck_is_boosted_at_the_default_constants_and_its_light_arcs_stay_smooth() {
    for wide in [20, 30, 50] {
        assert!(referee(&bottleneck(wide), false, Method::Madry, PaperOptions::default()).boosts > 0);
    }
}

#[test]
#[should_panic(expected = "light arcs")]
fn with_fewer_heavy_arcs_the_light_ones_are_not_smooth() {
    for wide in [20, 30, 50] {
        referee(&bottleneck(wide), false, Method::Madry, PaperOptions { c_heavy: 1.0, ..PaperOptions::default() });
    }
}

#[test]
fn stretch_boosts_happen_and_raise_the_energy() {
    for (eta, c_heavy) in [(0.15, 10.0), (0.25, 1.0)] {
        let counts = referee_all(5, Method::Madry, PaperOptions { eta, c_heavy, ..PaperOptions::default() });
        assert!(counts.iter().any(|counts| counts.boosts > 0));
        assert!(counts.iter().any(|counts| counts.skipped_boosts > 0));
    }
}

#[test]
fn freezes_happen_below_the_papers_threshold() {
    let counts = referee(
        &cubic(8),
        true,
        Method::Madry,
        PaperOptions { freeze_threshold: Some(1e-3), ..PaperOptions::default() },
    );
    assert!(0 < counts.freezes && counts.freezes < counts.steps, "{counts:?}");
}

#[test]
fn figure_3s_own_step_is_safe_and_slower() {
    let steps =
        |c_delta| referee(&cubic(4), true, Method::Madry, PaperOptions { c_delta, ..PaperOptions::default() }).steps;
    assert!(steps(Some(C_DELTA)) > 4 * steps(None));
}

#[test]
fn section_7_holds_for_the_widest_gamma() {
    referee_all(5, Method::Madry, PaperOptions { gamma: 0.05, ..PaperOptions::default() });
}

#[test]
fn lemma_6_3_holds_far_from_the_central_path() {
    let mut before = CentredSolution::start(&CostReduction::new(&cubic(4)).unwrap());
    before.flow[0] *= 1.3;
    before.slack[1] *= 0.8;
    let (mu, gamma) = position(&before);
    assert!((0.3..0.5).contains(&gamma));
    for (arc, alpha) in [(0, 1.0), (1, 1.0), (0, 40.0), (1, 0.01), (20, 3.0)] {
        let (mut stretched, mut widened) = (before.clone(), before.clone());
        stretched.stretch(arc, alpha, mu);
        widened.widen(arc, alpha, mu);
        assert_eq!((stretched.slack[arc], &stretched.flow), ((1.0 + alpha) * before.slack[arc], &before.flow));
        assert_eq!((widened.flow[arc], &widened.slack), ((1.0 + alpha) * before.flow[arc], &before.slack));
        check_lemma_6_3(&before, &stretched);
        check_lemma_6_3(&before, &widened);
    }
}

#[test]
fn a_broken_bound_is_recorded_as_a_stall() {
    let (network, control) = (CostReduction::new(&cubic(4)).unwrap(), Control::default());
    let mut path = ShortStepPath::new(&network, Method::MadryBasic, &PaperOptions::default(), &control).unwrap();
    path.solution.measure[0] = 50.0;
    let mut seen = Vec::new();
    let mut watch = |path: &ShortStepPath, taken| {
        seen.push(path.describe(taken, &Probe::default()).operation);
        Ok(())
    };
    path.follow(&mut watch).unwrap();
    assert_eq!((seen, path.counts.stalls), (vec!["stall"], 1));
    assert!(path.solution.flow.iter().all(|&flow| flow > 0.0) && !path.refutes_perfect_matching());
}
