use rand::RngExt;

use super::centrality::totals_by_solves;
use super::edges::by_projection;
use super::pairwise::{Nodes, Pairwise};
use super::places::all_pairs;
use super::resistance::{between_pairs, in_a_circuit_each};
use super::superposition::{Superposition, Traffic};
use super::wires::Wires;
use crate::base::control::Control;
use crate::engines::laplacian::Dipole;
use crate::policy::FactorPlan;

/// A square grid with conductances over so many decades.
fn mesh(side: u32, decades: f64, control: &Control) -> Wires<'static> {
    let across = (0..side * side).filter(|cell| cell % side > 0).map(|cell| (cell, cell - 1));
    let (tails, heads): (Vec<u32>, Vec<u32>) =
        across.chain((side..side * side).map(|cell| (cell, cell - side))).unzip();
    let mut rng = control.generator(1);
    let conductance = tails.iter().map(|_| 10f64.powf(rng.random_range(0.0..decades))).collect();
    Wires { n: (side * side) as usize, tails: tails.into(), heads: heads.into(), conductance }
}

#[track_caller]
fn assert_close(found: &[f64], wanted: &[f64], share: f64, amount: f64) {
    assert_eq!(found.len(), wanted.len());
    for (found, wanted) in found.iter().zip(wanted) {
        assert!((found - wanted).abs() <= share * wanted.abs() + amount, "{found} is not {wanted}");
    }
}

#[test]
fn columns_in_any_number_of_batches_give_the_sum_over_pairs() {
    let control = &Control::default();
    let wires = &mesh(9, 2.0, control);
    let totals = |batch, traffic: &Traffic| {
        Superposition { wires, tolerance: 1e-10, batch, advance: &|_| Ok(()), control }.totals(traffic).unwrap()
    };
    for count in [3, 4, 5, 8, 11, 17, 23] {
        let terminals: Vec<u32> = (0..count).map(|index| index * 7 % 81).collect();
        let pairs: Vec<[u32; 2]> =
            all_pairs(terminals.len()).map(|pair| pair.map(|own| terminals[own as usize])).collect();
        let mut wanted = vec![0.0; wires.m()];
        for &pair in &pairs {
            wanted.iter_mut().zip(totals(4, &Traffic::Listed(vec![pair]))).for_each(|(sum, own)| *sum += own);
        }
        for batch in [4, 8, 64] {
            assert_close(&totals(batch, &Traffic::AllPairsOf(terminals.clone())), &wanted, 0.0, 1e-7);
            assert_close(&totals(batch, &Traffic::Listed(pairs.clone())), &wanted, 0.0, 1e-7);
        }
    }
}

#[test]
fn the_reduction_to_rims_agrees_with_a_circuit_for_each_pair() {
    for (side, threads, shorts) in [(12, 1, 0), (140, 2, 0), (170, 3, 0), (140, 2, 40)] {
        let control = &Control::default().with_threads(threads).unwrap();
        let mut wires = mesh(side, 3.0, control);
        (0..shorts).for_each(|index| wires.conductance.to_mut()[index * index * 13] = f64::INFINITY);
        let wires = &wires;
        let block = |corner: u32| (0..3).flat_map(|row| corner + row * side..corner + row * side + 3).collect();
        let places = [block(0), block(3), block(side * 5 + 6), vec![side * side - 1], block(side * 8)];
        let pairs: Vec<[u32; 2]> = all_pairs(places.len()).collect();
        let nodes = Nodes::new(wires, &places, &pairs);
        let pairwise = Pairwise::new(wires, &nodes, &places, &pairs, control).unwrap().expect("it pays");
        let wanted = in_a_circuit_each(wires, &places, &pairs, 1e-10, control).unwrap();
        assert_close(&pairwise.resistances(control).unwrap(), &wanted, 1e-8, 0.0);
        let sums = &mut vec![0.0; wires.n];
        assert_eq!(pairwise.add_currents(wires, 1e-30, sums, control).unwrap().len(), pairs.len());
        assert!(sums.iter().all(|&sum| sum == 0.0));
        assert!(pairwise.add_currents(wires, 1e-8, sums, control).unwrap().is_empty());
    }
}

#[test]
fn places_that_shorts_join_keep_the_reduction_to_rims() {
    let side = 140;
    let control = &Control::default();
    let mut wires = mesh(side, 3.0, control);
    let block = |corner: u32| (0..3).flat_map(|row| corner + row * side..corner + row * side + 3).collect();
    let places = [block(0), block(6), block(12), block(side * 9), block(side * 40 + 7)];
    // Shorts join the first two places twice, and the second to the third.
    for first in [1, side - 1 + 2, 2 * (side - 1) + 8] {
        wires.conductance.to_mut()[first as usize..][..5].fill(f64::INFINITY);
    }
    let wires = &wires;
    let mut pairs: Vec<[u32; 2]> = all_pairs(places.len()).collect();
    let nodes = Nodes::new(wires, &places, &pairs);
    assert_eq!(Vec::from_iter(pairs.extract_if(.., |&mut pair| nodes.touch(pair))), [[0, 1], [1, 2]]);
    let pairwise = Pairwise::new(wires, &nodes, &places, &pairs, control).unwrap().expect("it pays");
    let wanted = in_a_circuit_each(wires, &places, &pairs, 1e-10, control).unwrap();
    assert_close(&pairwise.resistances(control).unwrap(), &wanted, 1e-8, 0.0);
    assert!(pairwise.add_currents(wires, 1e-8, &mut vec![0.0; wires.n], control).unwrap().is_empty());
}

#[test]
fn iterating_agrees_with_the_exact_factor() {
    let control = &Control::default();
    let wires = &mesh(12, 3.0, control);
    let [mut iterated, mut exact] = [0.0, 1e12]
        .map(|most_work| wires.circuit_with(&[], FactorPlan { most_work, wants_fronts: true }, control).unwrap());
    assert!(exact.is_exact() && !iterated.is_exact());
    let edges: Vec<[u32; 2]> = wires.ends().collect();
    let wanted = between_pairs(&mut exact, &edges, 1e-10, control).unwrap();
    assert_close(&between_pairs(&mut iterated, &edges, 1e-10, control).unwrap(), &wanted, 1e-7, 0.0);
    assert_close(&by_projection(wires, &mut iterated, 800.0, 0.3, control).unwrap(), &wanted, 0.3, 0.0);
    let wanted = exact.total_resistances(control).unwrap().unwrap();
    assert_close(&totals_by_solves(&mut iterated, control).unwrap(), &wanted, 1e-7, 0.0);
}

#[test]
fn a_dipole_moves_nothing_beyond_a_weak_bridge() {
    let control = &Control::default();
    let half = mesh(10, 1.0, control);
    let doubled = |ends: &[u32], bridge: u32| ends.iter().flat_map(|&end| [end, end + 100]).chain([bridge]).collect();
    let conductance = half.conductance.iter().flat_map(|&weight| [weight; 2]).chain([2e-11]).collect();
    let wires = Wires { n: 200, tails: doubled(&half.tails, 55), heads: doubled(&half.heads, 177), conductance };
    for most_work in [0.0, 1e12] {
        let mut circuit = wires.circuit_with(&[], FactorPlan { most_work, wants_fronts: true }, control).unwrap();
        let dipoles = [Dipole { ends: [3, 4], current: [1.0, 0.0] }, Dipole { ends: [103, 104], current: [0.0, 1.0] }];
        let found = circuit.solve_dipoles(&dipoles, 1e-10, control).unwrap();
        assert_close(&[found[150][0], found[50][1]], &[found[55][0], found[177][1]], 0.0, 1e-10);
    }
}
