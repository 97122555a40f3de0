use rand::RngExt;

use super::*;
use crate::Error;
use crate::graph::BipartiteGraph;

/// The size and the cost of `multiplicity`, and each row's and column's use, if it is a matching.
fn measure(given: MatchingProblem, cost: &[i64], multiplicity: &[i64]) -> Option<(i128, i128, [Vec<i64>; 2])> {
    let (mut rows, mut cols) = (vec![0; given.row_capacity.len()], vec![0; given.col_capacity.len()]);
    for (edge, &count) in multiplicity.iter().enumerate() {
        rows[given.graph.rows()[edge] as usize] += count;
        cols[given.graph.cols()[edge] as usize] += count;
    }
    let within =
        |used: &[i64], capacity: &[i64]| used.iter().zip(capacity).all(|(used, most)| (0..=*most).contains(used));
    let fits = within(&rows, given.row_capacity)
        && within(&cols, given.col_capacity)
        && within(multiplicity, given.edge_capacity.unwrap_or(multiplicity));
    let total: i64 = multiplicity.iter().zip(cost).map(|(count, cost)| count * cost).sum();
    fits.then(|| (multiplicity.iter().sum::<i64>().into(), total.into(), [rows, cols]))
}

/// The largest size and its least cost, if no edge can be used more than twice.
fn brute_force(given: MatchingProblem, cost: &[i64]) -> (i128, i128) {
    let digits = |code: i64| (0..cost.len() as u32).map(|edge| code / 3_i64.pow(edge) % 3).collect::<Vec<_>>();
    let all = (0..3_i64.pow(cost.len() as u32)).filter_map(|code| measure(given, cost, &digits(code)));
    all.map(|(size, total, _)| (size, total)).min_by_key(|&(size, total)| (-size, total)).unwrap()
}

fn assert_proved(given: MatchingProblem, cost: &[i64], answer: &MinCostMatching) {
    let (Numbers::Ints(rows), Numbers::Ints(cols)) = (&answer.row_potentials, &answer.col_potentials) else {
        panic!("float potentials");
    };
    let (size, total, used) = measure(given, cost, &answer.matching.multiplicity).unwrap();
    assert_eq!((answer.matching.size, answer.cost), (size, Total::Int(total)));
    assert_eq!((size, total), brute_force(given, cost));
    for (edge, &count) in answer.matching.multiplicity.iter().enumerate() {
        let reduced = cost[edge] - rows[given.graph.rows()[edge] as usize] + cols[given.graph.cols()[edge] as usize];
        assert!(reduced <= 0 || count == 0);
        assert!(reduced >= 0 || given.edge_capacity.is_some_and(|capacity| count == capacity[edge]));
    }
    for (potentials, used, capacity, sign) in
        [(rows, &used[0], given.row_capacity, 1), (cols, &used[1], given.col_capacity, -1)]
    {
        for spare in (0..used.len()).filter(|&vertex| used[vertex] < capacity[vertex]) {
            assert!(
                (0..used.len())
                    .all(|vertex| used[vertex] == 0 || sign * potentials[spare] >= sign * potentials[vertex])
            );
        }
    }
}

/// The crowded side wants more than the other set, and the edges that lead elsewhere, can take.
fn assert_crowded(given: MatchingProblem, fill: MatchingFill, rows: &[u32], cols: &[u32]) {
    let sum = |set: &[u32], capacity: &[i64]| set.iter().map(|&v| i128::from(capacity[v as usize])).sum::<i128>();
    let (wanted, offered) = (sum(rows, given.row_capacity), sum(cols, given.col_capacity));
    let escapes = |&edge: &usize| {
        (rows.contains(&given.graph.rows()[edge]), cols.contains(&given.graph.cols()[edge]))
            == (fill == MatchingFill::Rows, fill == MatchingFill::Cols)
    };
    let capacity = |edge: usize| i128::from(given.edge_capacity.map_or(UNBOUNDED, |capacity| capacity[edge]));
    let elsewhere: i128 = (0..given.graph.m()).filter(escapes).map(capacity).sum();
    let (wanted, offered) = if fill == MatchingFill::Rows { (wanted, offered) } else { (offered, wanted) };
    assert!(wanted > offered + elsewhere);
}

#[test]
fn matchings_are_the_cheapest_of_the_largest() {
    for seed in 0..1500 {
        let rng = &mut Control::default().generator(seed);
        let (rows, cols, m) = (rng.random_range(1..5), rng.random_range(1..5), rng.random_range(0..7));
        let (unit, limit_edges) = (rng.random_bool(0.5), rng.random_bool(0.3));
        let mut draw = |count: usize, values: &[i64]| -> Vec<i64> {
            (0..count).map(|_| values[rng.random_range(0..values.len())]).collect()
        };
        let [row_of, col_of] =
            [rows, cols].map(|count| draw(m, &[0, 1, 2, 3][..count]).iter().map(|&v| v as u32).collect());
        let (cost, edge_capacity) = (draw(m, &[-7, -1, 0, 1, 2, 5, 1 << 40]), draw(m, &[0, 1, 1, 2]));
        let row_capacity = draw(rows, if unit { &[1] } else { &[0, 1, 2] });
        let col_capacity = draw(cols, if unit { &[1] } else { &[0, 1, 2, UNBOUNDED] });
        let graph = BipartiteGraph::new(Some((rows, cols)), row_of, col_of, Some(Numbers::Ints(cost.clone()))).unwrap();
        let edge_capacity = limit_edges.then_some(&edge_capacity[..]);
        let given =
            MatchingProblem { graph: &graph, row_capacity: &row_capacity, col_capacity: &col_capacity, edge_capacity };
        let fill = [None, Some(MatchingFill::Rows), Some(MatchingFill::Cols)][seed as usize % 3];
        let method = [Method::Combinatorial, Method::Electrical][seed as usize % 2];
        match (min_cost_matching(given, fill, method, &Control::default()), fill) {
            (Ok(answer), _) => {
                assert_proved(given, &cost, &answer);
                let side = fill.map(|fill| if fill == MatchingFill::Rows { &row_capacity } else { &col_capacity });
                assert!(side.is_none_or(|side| is_filled(side, answer.matching.size)));
            }
            (Err(Error::Unmatchable { rows, cols, .. }), Some(fill)) => assert_crowded(given, fill, &rows, &cols),
            (Err(error), _) => panic!("{error} with seed {seed}"),
        }
    }
}

#[test]
fn float_costs_give_a_float_total() {
    let cost = Numbers::Floats(vec![0.1, 0.25, 0.25, 1e18]);
    let graph = BipartiteGraph::new(None, vec![0, 0, 1, 1], vec![0, 1, 0, 1], Some(cost)).unwrap();
    let given = MatchingProblem { graph: &graph, row_capacity: &[1, 1], col_capacity: &[1, 1], edge_capacity: None };
    let answer = min_cost_matching(given, Some(MatchingFill::Rows), Method::Auto, &Control::default()).unwrap();
    assert_eq!((answer.cost, answer.matching.pairs), (Total::Float(0.5), vec![[0, 1], [1, 0]]));
}
