//! Every engine, and the finish from every kind of start, against successive Bellman-Ford paths.

use rand::RngExt;

use super::*;
use crate::Error;
use crate::base::control::Generator;
use crate::certificate::cost::check_optimal;
use crate::policy::{Budget, is_assignment};

fn simplex<A: Amount>(problem: CostProblem<A>, control: &Control) -> Result<Optimum<A>> {
    network_simplex(problem, Budget::UNLIMITED, control).map(|optimum| optimum.unwrap())
}

#[derive(Debug, Default)]
struct Network<A> {
    tails: Vec<u32>,
    heads: Vec<u32>,
    capacity: Vec<A>,
    cost: Vec<A>,
    supply: Vec<A>,
}

/// Up to `largest` in size, and often at the extremes.
fn number<A: Amount>(rng: &mut Generator, least: i128, largest: i128) -> A {
    A::from_i128(match rng.random_range(0..8) {
        0 => least,
        1 => largest,
        2 => rng.random_range(least.max(-2)..=largest.min(2)),
        _ => rng.random_range(least..=largest),
    })
}

impl<A: Amount> Network<A> {
    fn problem(&self) -> CostProblem<'_, A> {
        let Self { tails, heads, capacity, cost, supply } = self;
        CostProblem { tails, heads, capacity, cost, supply }
    }

    /// The supplies are those of a random flow, so that most networks are feasible. The widest
    /// numbers use all the headroom that engines are promised.
    fn random(rng: &mut Generator, n: usize, m: usize) -> Self {
        let widest = [1, 9, 1000, A::MAX.to_i128() / 16 / (m as i128 + 1)][rng.random_range(0..4)];
        let (least, dearest) = Self::cost_range(rng, n);
        let mut network = Self { supply: vec![A::ZERO; n], ..Self::default() };
        for _ in 0..m {
            let (tail, head, capacity) = (rng.random_range(0..n), rng.random_range(0..n), number(rng, 0, widest));
            let amount: A = if rng.random_bool(0.5) { number(rng, 0, A::to_i128(capacity)) } else { A::ZERO };
            network.add(tail, head, capacity, number(rng, least, dearest));
            network.supply[tail] += amount;
            network.supply[head] -= amount;
        }
        if rng.random_bool(0.3) {
            let amount: A = number(rng, 1, widest);
            network.supply[rng.random_range(0..n)] += amount;
            network.supply[rng.random_range(0..n)] -= amount;
        }
        network
    }

    fn random_assignment(rng: &mut Generator, rows: usize) -> Self {
        let (least, dearest) = Self::cost_range(rng, 2 * rows + 1);
        let supply = (0..2 * rows).map(|vertex| [A::ONE, -A::ONE][vertex % 2]).chain([A::ZERO]).collect();
        let mut network = Self { supply, ..Self::default() };
        let planted = if rng.random_bool(0.7) { rows } else { 0 };
        for row in 0..planted {
            network.add(2 * row, 2 * row + 1, A::ONE, number(rng, least, dearest));
        }
        for _ in 0..rng.random_range(0..=5 * rows) {
            let (row, col) = (rng.random_range(0..rows), rng.random_range(0..rows));
            network.add(2 * row, 2 * col + 1, number(rng, 0, 3), number(rng, least, dearest));
        }
        network
    }

    fn cost_range(rng: &mut Generator, n: usize) -> (i128, i128) {
        let most = A::MAX.to_i128() / 64 / (n as i128 + 1);
        let dearest = [0, 1, 9, 10_000, most / (n as i128 + 1), most / 3, most][rng.random_range(0..7)];
        (if rng.random_bool(0.5) { -dearest } else { 0 }, dearest)
    }

    fn add(&mut self, tail: usize, head: usize, capacity: A, cost: A) {
        self.tails.push(tail as u32);
        self.heads.push(head as u32);
        self.capacity.push(capacity);
        self.cost.push(cost);
    }

    /// Modulo 2^128, which is enough to tell totals apart.
    fn total(&self, flow: &[A]) -> i128 {
        let terms = flow.iter().zip(&self.cost).map(|(amount, cost)| amount.to_i128().wrapping_mul(cost.to_i128()));
        terms.fold(0, i128::wrapping_add)
    }

    /// The least total, or `None` if the supplies cannot be met.
    fn reference(&self) -> Option<i128> {
        let filled = |(&cost, &capacity): (&A, &A)| if cost < A::ZERO { capacity } else { A::ZERO };
        let mut flow: Vec<A> = self.cost.iter().zip(&self.capacity).map(filled).collect();
        loop {
            let excess = excess(self.problem(), &flow);
            let Some(source) = excess.iter().position(|&amount| amount > A::ZERO) else {
                return Some(self.total(&flow));
            };
            // Each direction of each arc as its tail, head, cost and room.
            let side = |side: usize| match (side / 2, self.tails[side / 2] as usize, self.heads[side / 2] as usize) {
                (arc, tail, head) if side.is_multiple_of(2) => {
                    (tail, head, self.cost[arc], self.capacity[arc] - flow[arc])
                }
                (arc, tail, head) => (head, tail, -self.cost[arc], flow[arc]),
            };
            let (mut label, mut via) = (vec![None; excess.len()], vec![0; excess.len()]);
            label[source] = Some((A::ZERO, 0));
            for index in (0..excess.len()).flat_map(|_| 0..2 * flow.len()) {
                let (tail, head, cost, room) = side(index);
                let reached =
                    label[tail].filter(|_| room > A::ZERO).map(|(distance, arcs)| (distance + cost, arcs + 1));
                if reached.is_some() && (label[head].is_none() || reached < label[head]) {
                    (label[head], via[head]) = (reached, index);
                }
            }
            let sink = (0..excess.len()).find(|&vertex| excess[vertex] < A::ZERO && label[vertex].is_some())?;
            let back = |&index: &usize| Some(side(index).0).filter(|&tail| tail != source).map(|tail| via[tail]);
            let path: Vec<usize> = std::iter::successors(Some(via[sink]), back).collect();
            let amount = path.iter().map(|&index| side(index).3).fold(excess[source].min(-excess[sink]), A::min);
            path.iter().for_each(|index| flow[index / 2] += [amount, -amount][index % 2]);
        }
    }

    /// The proved total, or `None` for proved infeasibility.
    fn verdict(&self, outcome: Result<Optimum<A>>) -> Option<i128> {
        let proof = match &outcome {
            Ok(Optimum { flow, potentials }) => check_optimal(self.problem(), A::MAX, flow, potentials),
            Err(Error::Infeasible { .. }) => {
                self.assert_infeasible();
                Ok(())
            }
            Err(error) => panic!("{error} on {self:?}"),
        };
        proof.unwrap_or_else(|error| panic!("{error} on {self:?}"));
        outcome.ok().map(|optimum| self.total(&optimum.flow))
    }

    fn assert_infeasible(&self) {
        let problem = self.problem();
        let Err(Error::Infeasible { vertices, .. }) = require_feasible_or_show(problem, &Control::default()) else {
            panic!("the supplies can be met in {self:?}");
        };
        let held: A = vertices.iter().map(|&vertex| problem.supply[vertex as usize]).sum();
        let [from, to] = if held > A::ZERO { [problem.tails, problem.heads] } else { [problem.heads, problem.tails] };
        let crosses = |&arc: &usize| vertices.contains(&from[arc]) && !vertices.contains(&to[arc]);
        assert!(magnitude(held) > (0..from.len()).filter(crosses).map(|arc| problem.capacity[arc]).sum(), "{self:?}");
    }

    fn finished(&self, mut start: Optimum<A>) -> Result<Optimum<A>> {
        finish(self.problem(), &mut start.flow, &mut start.potentials, &Control::default()).map(|_| start)
    }

    fn random_start(&self, rng: &mut Generator) -> Optimum<A> {
        let range = [0, 3, largest_cost(self.problem()).to_i128(), A::MAX.to_i128()][rng.random_range(0..4)];
        Optimum {
            flow: self.capacity.iter().map(|capacity| number(rng, 0, capacity.to_i128())).collect(),
            potentials: self.supply.iter().map(|_| number(rng, -range - 1, range)).collect(),
        }
    }

    /// An optimum with a few amounts changed, and with a few or all potentials a little off.
    fn spoiled(&self, mut optimum: Optimum<A>, rng: &mut Generator) -> Optimum<A> {
        let (share, error) = [(0.1, 2), (1.0, largest_cost(self.problem()).to_i128() >> 20)][rng.random_range(0..2)];
        for potential in &mut optimum.potentials {
            *potential += if rng.random_bool(share) { number(rng, -error, error) } else { A::ZERO };
        }
        for (amount, &capacity) in optimum.flow.iter_mut().zip(&self.capacity) {
            *amount =
                (*amount + if rng.random_bool(0.1) { number(rng, -2, 2) } else { A::ZERO }).clamp(A::ZERO, capacity);
        }
        optimum
    }

    /// Checks that all engines prove the same verdict, and returns it.
    fn agreed_verdict(&self, rng: &mut Generator) -> Option<i128> {
        let (problem, control) = (self.problem(), &Control::default());
        let verdict = self.verdict(simplex(problem, control));
        assert_eq!(self.verdict(cost_scaling(problem, control)), verdict);
        assert_eq!(self.verdict(self.finished(self.random_start(rng))), verdict);
        let (budget, dead_ends) = (Budget::UNLIMITED, DeadEnds::find(problem));
        let open =
            dead_ends.as_ref().map_or(problem, |dead_ends| CostProblem { capacity: &dead_ends.capacity, ..problem });
        let exchanges = [false, true].map(|turned| CostSearch::Exchange { turned, budget });
        for engine in exchanges.into_iter().filter(|_| self.tails.len() < 60).chain([CostSearch::Paths(budget)]) {
            let mut outcome = run(engine, open, control).map(|optimum| optimum.unwrap());
            if let (Some(dead_ends), Ok(optimum)) = (&dead_ends, &mut outcome) {
                dead_ends.price(problem, &mut optimum.potentials);
            }
            assert_eq!(self.verdict(outcome), verdict, "{engine:?}");
        }
        if is_assignment(problem) {
            assert_eq!(self.verdict(auction(problem, control)), verdict);
        }
        if let Ok(mut optimum) = simplex(problem, control) {
            assert_eq!(self.verdict(self.finished(self.spoiled(optimum.clone(), rng))), verdict);
            flatten(problem, A::MAX, &optimum.flow, &mut optimum.potentials, control).unwrap();
            assert_eq!(optimum.potentials.iter().max(), Some(&A::ZERO));
            assert_eq!(self.verdict(Ok(optimum)), verdict);
        }
        verdict
    }
}

fn check_small_networks<A: Amount>(cases: u64) {
    let mut infeasible = 0;
    for seed in 0..cases {
        let rng = &mut Control::default().generator(seed);
        let (n, m) = (rng.random_range(1..9), rng.random_range(0..20));
        for network in [Network::<A>::random(rng, n, m), Network::random_assignment(rng, n)] {
            let verdict = network.agreed_verdict(rng);
            assert_eq!(verdict, network.reference(), "{network:?}");
            infeasible += u64::from(verdict.is_none());
        }
    }
    assert!((cases / 10..cases).contains(&infeasible), "{infeasible} infeasible networks are no good mix");
}

#[test]
fn small_networks_match_the_reference() {
    check_small_networks::<i64>(3000);
    check_small_networks::<i128>(1000);
}

#[test]
fn engines_agree_on_larger_networks() {
    for seed in 0..60 {
        let rng = &mut Control::default().generator(seed);
        let (n, degree) = (rng.random_range(20..300), rng.random_range(1..8));
        Network::<i64>::random(rng, n, n * degree).agreed_verdict(rng);
        let assignment = Network::<i64>::random_assignment(rng, n);
        assert!(is_assignment(assignment.problem()));
        assignment.agreed_verdict(rng);
    }
}

/// Most vertices have no supply and the trees are deep, unlike in the networks above.
#[test]
fn engines_agree_on_grids_with_few_terminals() {
    for seed in 0..40 {
        let rng = &mut Control::default().generator(seed);
        let (width, n) = (rng.random_range(1..30), rng.random_range(100..900));
        let (least, dearest) = Network::<i64>::cost_range(rng, n);
        let mut network = Network::<i64> { supply: vec![0; n], ..Network::default() };
        for (a, b) in (0..n - width).flat_map(|vertex| [(vertex, vertex + 1), (vertex, vertex + width)]) {
            network.add(a, b, rng.random_range(10..60), number(rng, least / 8, dearest));
            network.add(b, a, rng.random_range(10..60), number(rng, 0, dearest));
        }
        for _ in 0..n / 20 {
            network.supply[rng.random_range(0..n)] += 20;
            network.supply[rng.random_range(0..n)] -= 20;
        }
        network.agreed_verdict(rng);
    }
}

#[test]
fn empty_problems_are_solved() {
    let (network, control) = (Network::<i64>::default(), &Control::default());
    for engine in [simplex, cost_scaling, auction] {
        assert_eq!(network.verdict(engine(network.problem(), control)), Some(0));
    }
    assert_eq!(finish(network.problem(), &mut [], &mut [], control).unwrap(), 0);
}

/// A path of wide arcs that carries 1000 units.
fn corridor(n: usize, cost: i64) -> (Network<i64>, Optimum<i64>) {
    let mut network = Network { supply: vec![0; n], ..Network::default() };
    (network.supply[0], network.supply[n - 1]) = (1000, -1000);
    (1..n).for_each(|head| network.add(head - 1, head, 1 << 40, cost));
    let potentials = (0..n as i64).map(|vertex| -cost * vertex).collect();
    (network, Optimum { flow: vec![1000; n - 1], potentials })
}

#[test]
fn the_finish_counts_what_it_routes() {
    let (network, Optimum { mut flow, mut potentials }) = corridor(50, 3);
    assert_eq!(finish(network.problem(), &mut flow, &mut potentials, &Control::default()).unwrap(), 0);
    flow[7] -= 5;
    potentials[20] += 1;
    assert_eq!(finish(network.problem(), &mut flow, &mut potentials, &Control::default()).unwrap(), 5);
    assert_eq!(flow, [1000; 49]);
}

#[test]
fn blurred_potentials_cost_an_optimal_flow_nothing() {
    let (network, Optimum { mut flow, mut potentials }) = corridor(50, 1 << 48);
    let (rng, control) = (&mut Control::default().generator(1), &Control::default());
    potentials.iter_mut().for_each(|potential| *potential += rng.random_range(0..1 << 20));
    assert_eq!(finish(network.problem(), &mut flow, &mut potentials, control).unwrap(), 0);
    check_optimal(network.problem(), 1001, &flow, &potentials).unwrap();
}

#[test]
fn engines_stop_at_the_time_limit() {
    let network = Network::<i64>::random(&mut Control::default().generator(3), 10_000, 100_000);
    let expired = Control::default().with_time_limit(0.0).unwrap();
    for engine in [simplex, cost_scaling] {
        assert!(matches!(engine(network.problem(), &expired), Err(Error::TimeLimit(_))));
    }
}
