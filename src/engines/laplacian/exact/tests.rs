use rand::RngExt;

use super::*;
use crate::engines::laplacian::Renumbering;

/// Edges with their conductances, in the topology's numbering.
struct Factored {
    ends: Vec<[u32; 2]>,
    conductance: Vec<f64>,
    ground: Vec<f64>,
    factor: ExactFactor,
}

fn factored(n: usize, edges: &[(usize, usize, f64)], ground: f64, control: &Control) -> Factored {
    let (tails, heads): (Vec<u32>, Vec<u32>) = edges.iter().map(|edge| (edge.0 as u32, edge.1 as u32)).unzip();
    let (renumbering, topology) = Renumbering::new(n, &tails, &heads, control).unwrap();
    let (mut conductance, ground) = (vec![0.0; topology.ends().len()], vec![ground; n]);
    renumbering.sum_by_edge(|arc| edges[arc].2, &mut conductance, control);
    let mut factor = ExactFactor::plan(&topology, Ordering::BySize, 1e12, control).unwrap().unwrap();
    factor.factor(&conductance, &ground, control).unwrap();
    Factored { ends: topology.ends().to_vec(), conductance, ground, factor }
}

/// A grid with holes, some diagonals, and a hub.
fn mesh(side: usize, kept: f64, control: &Control) -> Vec<(usize, usize, f64)> {
    let (mut edges, mut rng) = (Vec::new(), control.generator(side as u64));
    for cell in (0..side * (side - 1)).filter(|cell| cell % side != side - 1) {
        for (other, chance) in [(cell + 1, kept), (cell + side, kept), (cell + side + 1, 0.2), (side * side - 1, 0.02)]
        {
            if rng.random_bool(chance) {
                edges.push((cell, other, 10f64.powf(rng.random_range(-2.0..2.0))));
            }
        }
    }
    edges
}

#[test]
fn a_solve_meets_its_supply_in_any_order_and_on_any_threads() {
    for (side, kept, threads) in [(2, 1.0, 1), (9, 0.5, 1), (60, 0.9, 1), (190, 0.5, 2), (170, 1.0, 3), (200, 0.8, 2)] {
        for ground in [0.0, 0.01] {
            let (n, control) = (side * side, &Control::default().with_threads(threads).unwrap());
            let system = factored(n, &mesh(side, kept, control), ground, control);
            let outflow = |potentials: &[[f64; 1]]| {
                let mut out: Vec<[f64; 1]> =
                    potentials.iter().zip(&system.ground).map(|([x], tie)| [x * tie]).collect();
                for (&[a, b], weight) in system.ends.iter().zip(&system.conductance) {
                    let flow = weight * (potentials[a as usize][0] - potentials[b as usize][0]);
                    (out[a as usize][0], out[b as usize][0]) = (out[a as usize][0] + flow, out[b as usize][0] - flow);
                }
                out
            };
            let supply = outflow(&(0..n).map(|vertex| [(vertex as f64).sin()]).collect::<Vec<_>>());
            let mut potentials = supply.clone();
            let [energy] = system.factor.solve(&mut potentials, &mut Vec::new(), control);
            assert!(outflow(&potentials).iter().zip(&supply).all(|([a], [b])| (a - b).abs() < 1e-8), "{side}");
            let work: f64 = potentials.iter().zip(&supply).map(|([a], [b])| a * b).sum();
            assert!((energy - work).abs() <= 1e-9 * work);
        }
    }
}

#[test]
fn resistances_along_a_chain_of_cliques_survive_any_range() {
    let (control, size, links) = (&Control::default(), 90, [1e-60, 1e-200, 1e-9]);
    let clique = |first: usize| (0..size).flat_map(move |a| (0..a).map(move |b| (first + a, first + b, 1.0)));
    let bridges = links.iter().enumerate().map(|(index, &link)| (index * size, (index + 1) * size, link));
    let system = factored(
        4 * size,
        &(0..4).flat_map(|index| clique(index * size)).chain(bridges).collect::<Vec<_>>(),
        0.0,
        control,
    );
    let inside = 2.0 / size as f64;
    let cases = [([1, 2], inside), ([91, 92], inside), ([181, 182], inside), ([271, 272], inside), ([1, 91], 1e60)];
    let cases = [&cases[..], &[([1, 271], 1e200), ([181, 271], 1e9 + 2.0 * inside)]].concat();
    let together =
        system.factor.resistances(&cases.iter().map(|case| case.0).collect::<Vec<_>>(), 1e-10, control).unwrap();
    for ((pair, wanted), together) in cases.into_iter().zip(together) {
        let alone = system.factor.resistances(&[pair], 1e-10, control).unwrap()[0];
        let widely = system.factor.resistance_widely(pair.map(|end| end as usize), control).unwrap();
        assert!([alone, together, widely].iter().all(|found| (found / wanted - 1.0).abs() < 1e-10), "{pair:?}");
    }
}

#[test]
fn an_expander_gets_no_plan() {
    let (n, control) = (40_000, &Control::default());
    let mut rng = control.generator(0);
    let [tails, heads] = [0; 2].map(|_| (0..4 * n).map(|_| rng.random_range(0..n as u32)).collect::<Vec<_>>());
    let (_, topology) = Renumbering::new(n, &tails, &heads, control).unwrap();
    assert!(ExactFactor::plan(&topology, Ordering::BySize, 1e10, control).unwrap().is_none());
}
