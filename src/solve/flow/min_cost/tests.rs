//! Answers are proved again in the caller's own terms, so that these tests also cover the scaling.

use rand::RngExt;

use super::*;
use crate::base::control::Generator;
use crate::graph::ArcData;
use crate::numbers::Numbers::{Floats, Ints};
use crate::numbers::UNBOUNDED;

const INF: f64 = f64::INFINITY;
const METHODS: [Method; 2] = [Method::Combinatorial, Method::Electrical];

#[derive(Debug, Default)]
struct Case {
    directed: bool,
    tails: Vec<u32>,
    heads: Vec<u32>,
    lower: Vec<i64>,
    capacity: Vec<i64>,
    cost: Vec<i64>,
    supply: Vec<i64>,
}

impl Case {
    fn random(rng: &mut Generator, widest: i64, dearest: i64) -> Self {
        let (n, directed) = (rng.random_range(1..7), rng.random_bool(0.8));
        let mut case = Self { directed, supply: vec![0; n], ..Self::default() };
        let mut up_to = |most: i64| rng.random_range(0..=most).min([most, 9][rng.random_range(0..2)]);
        for _ in 0..up_to(14) {
            let (tail, head) = (up_to(n as i64 - 1) as usize, up_to(n as i64 - 1) as usize);
            let lower = if directed && up_to(2) == 0 { up_to(widest) - up_to(widest) } else { 0 };
            let capacity = (lower + up_to(widest)).max(0);
            let amount = if up_to(9) == 0 { up_to(9) } else { lower + up_to(capacity - lower) };
            case.tails.push(tail as u32);
            case.heads.push(head as u32);
            case.lower.push(lower);
            case.capacity.push([UNBOUNDED, capacity, capacity, capacity][up_to(3) as usize]);
            case.cost.push(up_to(dearest) * if directed && up_to(3) == 0 { -1 } else { 1 });
            case.supply[tail] += amount;
            case.supply[head] -= amount;
        }
        case
    }

    fn solve(&self, amounts: impl Fn(&[i64]) -> Numbers, cost: Numbers, method: Method) -> Result<MinCostFlow> {
        let (capacity, lower) = (Some(amounts(&self.capacity)), Some(amounts(&self.lower)));
        let data = ArcData { capacity, lower, cost: Some(cost), ..ArcData::default() };
        let graph = Graph::new(Some(self.supply.len()), self.tails.clone(), self.heads.clone(), self.directed, data)?;
        min_cost_flow(&graph, &amounts(&self.supply), method, &Control::default())
    }

    fn solve_whole(&self, method: Method) -> Result<MinCostFlow> {
        self.solve(|values| Ints(values.to_vec()), Ints(self.cost.clone()), method)
    }

    fn bounds(&self, arc: usize) -> (i128, i128) {
        let upper = if self.capacity[arc] == UNBOUNDED { 1 << 100 } else { self.capacity[arc].into() };
        (if self.directed { self.lower[arc].into() } else { -upper }, upper)
    }

    fn assert_optimal(&self, answer: &MinCostFlow) {
        let (Ints(flow), Ints(potentials)) = (&answer.flow, &answer.potentials) else { panic!("floats for {self:?}") };
        let (mut unsent, mut total): (Vec<i128>, _) = (self.supply.iter().map(|&supply| supply.into()).collect(), 0);
        for (arc, amount) in flow.iter().map(|&amount| i128::from(amount)).enumerate() {
            let (tail, head, (lower, upper)) = (self.tails[arc] as usize, self.heads[arc] as usize, self.bounds(arc));
            let drop = i128::from(potentials[tail]) - i128::from(potentials[head]);
            let cost = |amount: i128| i128::from(self.cost[arc]) * if self.directed { amount } else { amount.abs() };
            assert!((lower..=upper).contains(&amount), "{self:?}");
            assert!(amount == upper || cost(amount + 1) - cost(amount) >= drop, "{self:?}");
            assert!(amount == lower || cost(amount) - cost(amount - 1) <= drop, "{self:?}");
            unsent[tail] -= amount;
            unsent[head] += amount;
            total += cost(amount);
        }
        assert!(unsent.iter().all(|&amount| amount == 0), "{self:?}");
        assert_eq!(answer.cost, Total::Int(total));
    }

    /// The vertices hold more than can leave them, or need more than can enter.
    fn assert_stuck(&self, vertices: &[u32]) {
        let held: i128 = vertices.iter().map(|&vertex| i128::from(self.supply[vertex as usize])).sum();
        let across = |from: &[u32], to: &[u32]| {
            let room = |arc: usize| match (vertices.contains(&from[arc]), vertices.contains(&to[arc])) {
                (true, false) => self.bounds(arc).1,
                (false, true) => -self.bounds(arc).0,
                _ => 0,
            };
            (0..from.len()).map(room).sum::<i128>()
        };
        assert!(held > across(&self.tails, &self.heads) || -held > across(&self.heads, &self.tails), "{self:?}");
    }

    fn assert_negative_cycle(&self, arcs: &[u32]) {
        let arcs: Vec<usize> = arcs.iter().map(|&arc| arc as usize).collect();
        for (&arc, &next) in arcs.iter().zip(arcs.iter().cycle().skip(1)) {
            assert!(self.capacity[arc] == UNBOUNDED && self.heads[arc] == self.tails[next], "{self:?}");
        }
        assert!(arcs.iter().map(|&arc| i128::from(self.cost[arc])).sum::<i128>() < 0, "{self:?}");
    }
}

#[test]
fn every_whole_verdict_is_proved() {
    let mut verdicts = [0; 3];
    for seed in 0..3000 {
        let rng = &mut Control::default().generator(seed);
        let [widest, dearest] = [0; 2].map(|_| [5, 1 << 31, 1 << 58][rng.random_range(0..3)]);
        let case = Case::random(rng, widest, dearest);
        for method in METHODS {
            let outcome = case.solve_whole(method);
            match &outcome {
                Ok(answer) => case.assert_optimal(answer),
                Err(Error::Infeasible { vertices, .. }) => case.assert_stuck(vertices),
                Err(Error::Unbounded { arcs, .. }) => case.assert_negative_cycle(arcs),
                Err(error) => panic!("{error} on {case:?}"),
            }
            verdicts[outcome.map_or_else(|error| 1 + usize::from(matches!(error, Error::Unbounded { .. })), |_| 0)] +=
                1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn floats_of_any_size_agree_with_integers() {
    for seed in 0..3000 {
        let rng = &mut Control::default().generator(seed);
        let case = Case::random(rng, 40, 40);
        let units = [(0.1, 0.3), (1e-300, 1e300), (1e300, 1e-300), (1e-7, 1e-9), (3e150, 7e140), (1.0, 5e-324)];
        let (unit, price) = units[rng.random_range(0..units.len())];
        let times = |unit: f64| {
            move |values: &[i64]| {
                let values = Ints(values.to_vec());
                Floats((0..values.len()).map(|index| values.float(index) * unit).collect())
            }
        };
        let method = METHODS[seed as usize % METHODS.len()];
        match (case.solve_whole(Method::Combinatorial), case.solve(times(unit), times(price)(&case.cost), method)) {
            (Ok(MinCostFlow { cost: Total::Int(whole), .. }), Ok(answer)) => {
                let (Total::Float(cost), Floats(flow)) = (answer.cost, &answer.flow) else { panic!("{answer:?}") };
                assert!((cost / (unit * price) - whole as f64).abs() < 1e-9, "{cost} for {whole} on {case:?}");
                let fits =
                    |(&amount, &capacity): (&f64, &i64)| capacity == UNBOUNDED || amount <= capacity as f64 * unit;
                assert!(flow.iter().zip(&case.capacity).all(fits), "{case:?}");
            }
            (Err(Error::Infeasible { .. }), Err(Error::Infeasible { vertices, .. })) => case.assert_stuck(&vertices),
            // As floats, the costs on a cycle of total zero may add up to a little less.
            (Ok(_) | Err(Error::Unbounded { .. }), Err(Error::Unbounded { arcs, .. })) => {
                assert!(arcs.iter().map(|&arc| case.cost[arc as usize]).sum::<i64>() <= 0, "{case:?}");
            }
            (whole, float) => panic!("{whole:?} but {float:?} on {case:?} in units of {unit:e} and {price:e}"),
        }
    }
}

/// Two vertices and parallel arcs, where filling the cheapest first is optimal.
#[test]
fn wildly_mixed_floats_are_right() {
    let mut refused = 0;
    for seed in 0..2000 {
        let rng = &mut Control::default().generator(seed);
        let decades = [3.0, 9.0, 20.0, 150.0][seed as usize % 4];
        let mut wild = || 10_f64.powf(rng.random_range(-decades..decades));
        let mut lanes: Vec<(f64, f64)> = (0..4).map(|_| (wild() * (wild() - 0.01).signum(), wild())).collect();
        lanes.push((wild(), INF));
        let (supply, (cost, capacity)): (_, (Vec<f64>, Vec<f64>)) = (wild(), lanes.iter().copied().unzip());
        lanes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut left, mut least, mut size, mut dearest) = (supply, 0.0, 0.0, 0.0f64);
        for (cost, amount) in lanes.into_iter().map(|(cost, capacity)| (cost, capacity.min(supply))) {
            let amount = amount.min(left);
            (left, least, size) = (left - amount, least + cost * amount, size + (cost * amount).abs());
            dearest = dearest.max(if amount > 0.0 { cost.abs() } else { 0.0 });
        }
        match solve_floats(&[(0, 1); 5], &capacity, &cost, &[supply, -supply]).map(|answer| answer.cost) {
            // Past 128 bits, a lane that is a trifle beside the supply may be rounded away.
            Ok(Total::Float(total)) if (total - least).abs() <= 1e-12 * size + 1e-18 * supply * dearest => {}
            Err(Error::Input(message)) if decades > 20.0 && message.to_string().contains("is lost") => refused += 1,
            outcome => panic!("{outcome:?}, not {least:e}, for {supply:e} over {capacity:?} at {cost:?}"),
        }
    }
    assert!(refused < 200, "{refused} were refused");
}

#[test]
fn wildly_mixed_floats_break_no_engine() {
    let mut solved = 0;
    for seed in 0..1500 {
        let rng = &mut Control::default().generator(seed);
        let (case, decades) = (Case::random(rng, 9, 9), [9.0, 30.0, 305.0][seed as usize % 3]);
        let mut wild = || 10_f64.powf(rng.random_range(-decades..decades));
        let (unit, capacity) = (wild(), Ints(case.capacity.clone()));
        let mut spread = |values: &Numbers| Floats((0..values.len()).map(|arc| values.float(arc) * wild()).collect());
        let (capacity, cost) = (Some(spread(&capacity)), Some(spread(&Ints(case.cost.clone()))));
        let data = ArcData { capacity, cost, ..ArcData::default() };
        let graph = Graph::new(Some(case.supply.len()), case.tails, case.heads, case.directed, data).unwrap();
        let supply = Floats(case.supply.iter().map(|&supply| supply as f64 * unit).collect());
        let outcome = min_cost_flow(&graph, &supply, METHODS[seed as usize % 2], &Control::default());
        let has_negative_cost = case.cost.iter().any(|&cost| cost < 0);
        match outcome {
            Ok(_) => solved += 1,
            Err(Error::Infeasible { .. } | Error::Unbounded { .. }) => {}
            Err(Error::Input(message)) if message.to_string().contains("float64") && decades > 300.0 => {}
            Err(Error::Input(message))
                if message.to_string().contains("too wide") && has_negative_cost && decades > 9.0 => {}
            Err(error) => panic!("{error} with seed {seed}"),
        }
    }
    assert!(solved > 500, "only {solved} were solved");
}

fn solve(arcs: &[(u32, u32)], capacity: Numbers, cost: Numbers, supply: Numbers) -> Result<MinCostFlow> {
    let (tails, heads) = arcs.iter().copied().unzip();
    let data = ArcData { capacity: Some(capacity), cost: Some(cost), ..ArcData::default() };
    min_cost_flow(
        &Graph::new(Some(supply.len()), tails, heads, true, data)?,
        &supply,
        Method::Auto,
        &Control::default(),
    )
}

fn solve_floats(arcs: &[(u32, u32)], capacity: &[f64], cost: &[f64], supply: &[f64]) -> Result<MinCostFlow> {
    solve(arcs, Floats(capacity.to_vec()), Floats(cost.to_vec()), Floats(supply.to_vec()))
}

#[track_caller]
fn assert_costs(outcome: Result<MinCostFlow>, expected: f64) {
    let Total::Float(cost) = outcome.unwrap().cost else { panic!("an integer total") };
    assert!((cost - expected).abs() <= 1e-12 * expected.abs(), "{cost:e} is not {expected:e}");
}

#[track_caller]
fn assert_refused(outcome: Result<MinCostFlow>, reason: &str) {
    assert!(matches!(&outcome, Err(Error::Input(message)) if message.to_string().contains(reason)), "{outcome:?}");
}

#[test]
fn round_off_is_not_infeasibility() {
    let funnel =
        |width| solve_floats(&[(0, 2), (1, 2), (2, 3)], &[1.0, 1.0, width], &[2.0, 5.0, 0.0], &[0.1, 0.2, 0.0, -0.3]);
    assert_costs(funnel(0.3), 1.2);
    assert_costs(funnel(0.3 - 1e-14), 1.2);
    assert!(matches!(funnel(0.3 - 1e-11), Err(Error::Infeasible { vertices, .. }) if vertices == [3]));
}

#[test]
fn unbalanced_supplies_are_infeasible() {
    let outcome = solve(&[(0, 1)], Ints(vec![9]), Ints(vec![1]), Ints(vec![5, -3]));
    assert!(matches!(outcome, Err(Error::Infeasible { template, .. }) if template.contains("5 and the demands to 3")));
    assert!(matches!(solve_floats(&[(0, 1)], &[9.0], &[1.0], &[2.0, -2.00001]), Err(Error::Infeasible { .. })));
}

#[test]
fn huge_numbers_that_do_not_matter_cost_no_accuracy() {
    let (arcs, supply) = ([(0, 1), (0, 1), (1, 2), (0, 2)], [0.003, 0.0, -0.003]);
    for huge in [1e18, 1e300] {
        let answer = solve_floats(&arcs, &[0.001, huge, INF, huge], &[0.001, 0.002, -0.0001, huge], &supply);
        let Floats(potentials) = &answer.as_ref().unwrap().potentials else { panic!("integer potentials") };
        assert!(potentials.iter().all(|potential| potential.abs() < 1.0), "{potentials:?}");
        assert_costs(answer, 4.7e-6);
        assert_costs(solve_floats(&arcs, &[0.001, huge, huge, 1.0], &[0.1, 0.2, -1.0, 9.0], &supply), -0.0025);
    }
}

#[test]
fn huge_numbers_that_matter_are_used() {
    assert_costs(solve_floats(&[(0, 1), (0, 1)], &[1.0, 1.0], &[1e-300, 1e300], &[2.0, -2.0]), 1e300);
    assert_costs(solve_floats(&[(0, 1), (1, 0)], &[1e18, INF], &[-2.0, 1.0], &[0.001, -0.001]), -1e18);
    assert_costs(solve_floats(&[(0, 1), (2, 3)], &[INF, INF], &[0.0, 7.0], &[1e18, -1e18, 0.001, -0.001]), 0.007);
    assert_costs(solve_floats(&[(0, 1), (2, 3)], &[INF, INF], &[2.0, 7.0], &[1.0, -1.0, 1e-200, -1e-200]), 2.0);
}

#[test]
fn a_supply_too_small_to_count_is_reported_as_unmet() {
    let answer = solve_floats(&[(0, 1), (2, 3)], &[INF, INF], &[0.0, 7.0], &[1e100, -1e100, 1e-100, -1e-100]);
    assert_eq!(answer.unwrap().unmet, Floats(vec![0.0, 0.0, 1e-100, -1e-100]));
}

#[test]
fn costs_of_any_range_are_told_apart_in_tiers() {
    let (arcs, cost) = ([(0, 1), (1, 2), (1, 2), (2, 3), (2, 3)], [1e300, 0.3, 0.1, 2e-250, 1e-250]);
    let answer = solve_floats(&arcs, &[INF; 5], &cost, &[1.0, 0.0, 0.0, -1.0]);
    assert_eq!(answer.unwrap().flow, Floats(vec![1.0, 0.0, 1.0, 0.0, 1.0]));
}

#[test]
fn what_floats_cannot_resolve_is_refused() {
    assert_refused(solve_floats(&[(0, 1), (1, 0)], &[1e300, INF], &[-2.0, 1.0], &[0.1, -0.1]), "too wide a range");
    assert_refused(solve_floats(&[(0, 1)], &[INF], &[1e300], &[1e300, -1e300]), "more than a float64");
    assert_refused(solve_floats(&[(0, 1)], &[1.0], &[1.0], &[f64::NAN, 0.0]), "supply[0]");
}

#[test]
fn potentials_hold_when_nothing_flows() {
    let answer = solve_floats(&[(0, 1)], &[0.25], &[-3.0], &[0.0, 0.0]).unwrap();
    assert_eq!(answer.potentials, Floats(vec![-3.0, 0.0]));
}

#[test]
fn totals_are_exact_or_refused() {
    let most = UNBOUNDED - 1;
    let loops = |costs: &[i64]| {
        solve(&vec![(0, 0); costs.len()], Ints(vec![most; costs.len()]), Ints(costs.to_vec()), Ints(vec![0]))
    };
    assert_eq!(
        loops(&[i64::MIN, -most]).unwrap().cost,
        Total::Int((i128::from(i64::MIN) - i128::from(most)) * i128::from(most))
    );
    assert_refused(loops(&[-most; 3]), "2^127");

    let (arcs, cost) = ([(0, 1), (2, 3), (4, 5), (0, 0), (0, 0)], vec![most, most, most, -most, -most]);
    let cancelling = solve(&arcs, Ints(vec![most; 5]), Ints(cost), Ints([most, -most].repeat(3)));
    assert_eq!(cancelling.unwrap().cost, Total::Int(i128::from(most).pow(2)));
}

#[test]
fn what_an_int64_cannot_hold_is_refused() {
    let (most, open) = (UNBOUNDED - 1, || Ints(vec![UNBOUNDED; 5]));
    let merging = [(0, 2), (1, 2), (2, 3), (3, 4), (3, 5)];
    assert_refused(solve(&merging, open(), Ints(vec![1; 5]), Ints(vec![most, most, 0, 0, -most, -most])), "arc 2");
    let path = |cost| {
        solve(&[(0, 1), (1, 2), (2, 3), (3, 4), (4, 5)], open(), Ints(vec![cost; 5]), Ints(vec![1, 0, 0, 0, 0, -1]))
    };
    assert_eq!(path(most / 3).unwrap().cost, Total::Int(5 * i128::from(most / 3)));
    assert_refused(path(most / 2), "potentials");
}

#[test]
fn absent_columns_have_their_defaults() {
    let graph = Graph::new(None, vec![0, 0], vec![1, 1], true, ArcData::default()).unwrap();
    let send = |supply, method| min_cost_flow(&graph, &supply, method, &Control::default());
    assert_eq!(send(Ints(vec![2, -2]), Method::Auto).unwrap().flow, Ints(vec![1, 1]));
    assert_eq!(send(Floats(vec![2.0, -2.0]), Method::Auto).unwrap().flow, Floats(vec![1.0, 1.0]));
    assert!(matches!(send(Ints(vec![3, -3]), Method::Auto), Err(Error::Infeasible { .. })));
    assert_refused(send(Ints(vec![0]), Method::Auto), "supply has 1 entries");
    assert_refused(send(Ints(vec![0, 0]), Method::Madry), "electrical");
    assert_eq!(solve(&[], Ints(vec![]), Ints(vec![]), Ints(vec![])).unwrap().cost, Total::Int(0));
}
