use rand::RngExt;

use super::*;
use crate::base::control::{Control, Generator, Stats};
use crate::policy::FactorPlan;

struct Network {
    n: usize,
    tails: Vec<u32>,
    heads: Vec<u32>,
    conductance: Vec<f64>,
}

impl Network {
    fn new(n: usize, edges: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        let (tails, heads, conductance) =
            edges.into_iter().map(|(a, b, weight)| (a as u32, b as u32, weight)).collect();
        Self { n, tails, heads, conductance }
    }

    /// Vertices are scrambled, so that the renumbering has to find the grid.
    fn grid(side: usize, mut weight: impl FnMut(bool) -> f64) -> Self {
        let name = |row: usize, col: usize| (row * side + col) * 7919 % (side * side);
        let mut edges = Vec::new();
        for (row, col) in (0..side).flat_map(|row| (1..side).map(move |col| (row, col))) {
            edges.push((name(row, col - 1), name(row, col), weight(true)));
            edges.push((name(col - 1, row), name(col, row), weight(false)));
        }
        Self::new(side * side, edges)
    }

    /// A random tree and random edges, loops and repeats among them.
    fn expander(n: usize, m: usize, decades: f64, generator: &mut Generator) -> Self {
        let edge = |edge: usize| {
            let a = if edge + 1 < n { edge + 1 } else { generator.random_range(1..n) };
            (a, generator.random_range(0..if edge + 1 < n { a } else { n }), spread(decades, generator))
        };
        Self::new(n, (0..m).map(edge))
    }

    fn star_of_cliques(cliques: usize, size: usize) -> Self {
        let clique = |first: usize| (0..size).flat_map(move |a| (0..a).map(move |b| (first + a, first + b, 1.0)));
        let firsts = (0..cliques).map(|clique| 1 + clique * size);
        Self::new(1 + cliques * size, firsts.clone().flat_map(clique).chain(firsts.map(|first| (0, first, 1.0))))
    }

    /// The relative residual of the flows that `drop` drives.
    fn residual(&self, supply: &[f64], drop: impl Fn(u32, u32) -> f64) -> f64 {
        let mut left = supply.to_vec();
        for ((&tail, &head), conductance) in self.tails.iter().zip(&self.heads).zip(&self.conductance) {
            let flow = conductance * drop(tail, head);
            left[tail as usize] -= flow;
            left[head as usize] += flow;
        }
        let square = |vector: &[f64]| vector.iter().map(|entry| entry * entry).sum::<f64>();
        (square(&left) / square(supply)).sqrt()
    }

    /// Solves for a random supply, checks the answer, and returns it with the iterations that it took.
    fn solve(&self, threads: usize) -> (Vec<f64>, u64) {
        let (control, mut stats) = (Control::default().with_threads(threads).unwrap(), Stats::default());
        let supply = balanced(self.n, &mut control.generator(7));
        let mut circuit =
            Circuit::new(self.n, &self.tails, &self.heads, &self.conductance, &[], FactorPlan::default(), &control)
                .unwrap();
        let potentials = circuit.solve::<1>(supply.as_chunks().0, 1e-8, &control, &mut stats).unwrap();
        assert!(self.residual(&supply, |tail, head| potentials.drop_between(tail, head)[0]) <= 1.01e-8);
        ((0..self.n).map(|vertex| potentials.at(vertex)[0]).collect(), stats.cg_iterations)
    }

    fn system(&self, control: &Control) -> LaplacianSystem {
        let (renumbering, topology) = Renumbering::new(self.n, &self.tails, &self.heads, control).unwrap();
        let (edges, mut system) = (topology.ends().len(), LaplacianSystem::new(topology));
        renumbering.sum_by_edge(|arc| self.conductance[arc], &mut system.conductance[..edges], control);
        system
    }
}

fn spread(decades: f64, generator: &mut Generator) -> f64 {
    10f64.powf(decades * (generator.random::<f64>() - 0.5))
}

fn balanced(n: usize, generator: &mut Generator) -> Vec<f64> {
    let supply: Vec<f64> = (0..n).map(|_| generator.random()).collect();
    let mean = supply.iter().sum::<f64>() / n as f64;
    supply.into_iter().map(|amount| amount - mean).collect()
}

fn iterations(system: &mut LaplacianSystem, control: &Control) -> usize {
    let mut vectors = SolveVectors::<1>::new(system.topology().n());
    vectors.residual = balanced(vectors.residual.len(), &mut control.generator(3)).as_chunks().0.to_vec();
    system.solve(&mut vectors, &|_, lane| lane.residual_square < 1e-14, control).unwrap()[0].iterations
}

#[test]
fn the_layout_keeps_every_arc_once_on_any_number_of_threads() {
    let network = Network::expander(9_000, 90_000, 0.0, &mut Control::default().generator(1));
    for threads in [1, 2, 5] {
        let control = Control::default().with_threads(threads).unwrap();
        let (renumbering, topology) = Renumbering::new(network.n, &network.tails, &network.heads, &control).unwrap();
        let mut seen: Vec<bool> = network.tails.iter().zip(&network.heads).map(|(tail, head)| tail == head).collect();
        for (edge, &ends) in topology.ends().iter().enumerate() {
            for arc in renumbering.arcs(edge).iter().map(|&arc| arc as usize) {
                let [a, b] =
                    [network.tails[arc], network.heads[arc]].map(|end| renumbering.position(end as usize) as u32);
                assert_eq!([a.min(b), a.max(b)], ends);
                assert!(!std::mem::replace(&mut seen[arc], true));
            }
        }
        assert!(!seen.contains(&false));
        let distinct: std::collections::HashSet<_> = topology.ends().iter().collect();
        assert_eq!((distinct.len(), topology.parts().len()), (topology.ends().len(), threads));
    }
}

#[test]
fn threads_agree_and_repeat_bit_for_bit() {
    let network = Network::grid(270, |_| 1.0);
    let (alone, _) = network.solve(1);
    for threads in [2, 3] {
        let (shared, iterations) = network.solve(threads);
        assert!(alone.iter().zip(&shared).all(|(a, b)| (a - b).abs() < 1e-5) && iterations < 60);
        assert_eq!(shared, network.solve(threads).0);
    }
}

#[test]
fn hard_families_converge_in_few_iterations() {
    let generator = &mut Control::default().generator(2);
    let families = [
        ("anisotropic grid", Network::grid(90, |across| if across { 1e6 } else { 1.0 }), 60),
        ("grid of 16 decades", Network::grid(90, |_| spread(16.0, generator)), 120),
        ("expander of 16 decades", Network::expander(5_000, 25_000, 16.0, generator), 300),
        ("star of cliques", Network::star_of_cliques(40, 30), 150),
        ("path", Network::new(30_000, (1..30_000).map(|vertex| (vertex - 1, vertex, 1.0))), 15),
    ];
    for (name, network, most) in families {
        let (_, iterations) = network.solve(2);
        assert!(iterations <= most, "{name} took {iterations} iterations");
    }
}

#[test]
fn an_expander_keeps_the_forest() {
    let control = Control::default();
    let mut system = Network::expander(6_000, 40_000, 2.0, &mut control.generator(4)).system(&control);
    system.factor(&control).unwrap();
    assert!(iterations(&mut system, &control) < 40);
    assert_eq!(system.preconditioner(), Some(Preconditioner::Forest));
}

#[test]
fn a_slow_forest_hands_over_to_cholesky() {
    let control = Control::default();
    let mut system = Network::grid(100, |_| 1.0).system(&control);
    system.factor_as(Preconditioner::Forest, &control).unwrap();
    assert!(iterations(&mut system, &control) < 200);
    assert_eq!(system.preconditioner(), Some(Preconditioner::Cholesky));
}

#[test]
fn a_block_gives_what_its_columns_give_alone() {
    let (control, stats) = (Control::default(), &mut Stats::default());
    let network = Network::grid(30, |across| if across { 3.0 } else { 1.0 });
    let supplies = [1e-200, 0.0, 1.0, 1e200].map(|size| {
        balanced(network.n, &mut control.generator(5)).iter().map(|amount| amount * size).collect::<Vec<_>>()
    });
    let mut circuit = Circuit::new(
        network.n,
        &network.tails,
        &network.heads,
        &network.conductance,
        &[],
        FactorPlan::default(),
        &control,
    )
    .unwrap();
    let block: Vec<[f64; 4]> = (0..network.n).map(|vertex| supplies.each_ref().map(|supply| supply[vertex])).collect();
    let together = circuit.solve(&block, 1e-10, &control, stats).unwrap().drop_between(1, 2);
    for (supply, together) in supplies.iter().zip(together) {
        let [alone] = circuit.solve::<1>(supply.as_chunks().0, 1e-10, &control, stats).unwrap().drop_between(1, 2);
        assert!((alone - together).abs() <= 1e-7 * alone.abs(), "{alone} against {together}");
    }
}

#[test]
fn the_multigrid_solves_smooth_grids_in_few_iterations_on_any_number_of_threads() {
    let generator = &mut Control::default().generator(6);
    for (threads, decades, ties) in [(1, 0.0, 0), (2, 0.0, 0), (3, 1.0, 0), (2, 1.0, 5_000)] {
        let control = Control::default().with_threads(threads).unwrap();
        let mut system = Network::grid(270, |_| spread(decades, generator)).system(&control);
        let edges = system.topology().ends().len();
        system.conductance[edges..].iter_mut().step_by(7).take(ties).for_each(|tie| *tie = spread(6.0, generator));
        system.prefer_multigrid();
        system.factor(&control).unwrap();
        let taken = iterations(&mut system, &control);
        assert!(taken <= 30, "{taken} iterations");
        assert_eq!(system.preconditioner(), Some(Preconditioner::Multigrid));
    }
}

#[test]
fn a_multigrid_that_loses_its_digits_hands_over_to_cholesky() {
    let control = Control::default();
    let generator = &mut control.generator(8);
    let mut system = Network::grid(100, |_| if generator.random_bool(0.4) { 1e20 } else { 1.0 }).system(&control);
    system.prefer_multigrid();
    system.factor(&control).unwrap();
    iterations(&mut system, &control);
    assert_eq!(system.preconditioner(), Some(Preconditioner::Cholesky));
}

#[test]
fn a_circuit_takes_the_multigrid_only_if_it_is_smooth() {
    let control = Control::default();
    let generator = &mut control.generator(9);
    for (decades, is_taken) in [(1.0, true), (5.0, false)] {
        let Network { n, tails, heads, conductance } = Network::grid(80, |_| spread(decades, generator));
        let mut circuit = Circuit::new(n, &tails, &heads, &conductance, &[], FactorPlan::default(), &control).unwrap();
        let block: Vec<[f64; 4]> =
            balanced(n, generator).into_iter().map(|amount| [amount, 0.0, -amount, 3.0 * amount]).collect();
        let drops = circuit.solve(&block, 1e-10, &control, &mut Stats::default()).unwrap().drop_between(1, 2);
        assert!(
            (drops[0] + drops[2]).abs() + drops[1].abs() + (3.0 * drops[0] - drops[3]).abs() < 1e-7 * drops[0].abs()
        );
        assert_eq!(circuit.insist_on_cholesky(&control).unwrap(), is_taken);
    }
}
