//! Every kind of search against the costs read one by one.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

const SHAPE: [usize; 2] = [150, 700];

fn random(rng: &mut Xoshiro256PlusPlus, dimensions: usize, metric: Metric, spread: f64) -> PairCosts<'static> {
    let mut coordinate = |at: usize| 0.01 + spread * rng.random_range(-1.5..1.5) * (1 + at % 2) as f64;
    let [x, y] = SHAPE.map(|count| Values::from(Vec::from_iter((0..count * dimensions).map(&mut coordinate))));
    PairCosts::between(&x, &y, dimensions, metric).unwrap()
}

fn assert_least_sums(costs: &PairCosts, rng: &mut Xoshiro256PlusPlus, scale: f64) {
    let (rows, cols) = costs.shape();
    let potential = |col: usize| if col.is_multiple_of(7) { f64::INFINITY } else { scale * rng.random::<f64>() };
    let potentials = Vec::from_iter((0..cols).map(potential));
    let least =
        |row| (0..cols).map(|col| costs.unless_hidden(row, col) + potentials[col]).fold(f64::INFINITY, f64::min);
    let found = costs.least_sums(&potentials, |_| f64::INFINITY, &Control::default()).unwrap();
    assert_eq!(found, Vec::from_iter((0..rows).map(least)));
}

#[test]
fn searches_miss_no_pair() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(0);
    let hidden = Arc::new(PairSet::new(SHAPE[0], (0..30_000).map(|at| [at % 150, at / 150 * 3]).collect()));
    let metrics = [Metric::SqEuclidean, Metric::Euclidean, Metric::CityBlock, Metric::Chebyshev, Metric::Cosine];
    let kinds = metrics.into_iter().flat_map(|metric| [(metric, 3), (metric, 33)]).chain([(Metric::Haversine, 2)]);
    for ((metric, dimensions), spread) in kinds.flat_map(|kind| [(kind, 1.0), (kind, 1e-7)]) {
        let all = random(rng, dimensions, metric, spread);
        let scale = all.at(0, 0);
        let near = all.within(scale).unwrap();
        for costs in [all.clone(), all.negated(), near.in_boxes(), near.in_boxes().negated(), near] {
            let hiding = costs.without(Arc::clone(&hidden));
            [&costs, &hiding, &hiding.transposed()].into_iter().for_each(|costs| assert_least_sums(costs, rng, scale));
        }
    }
}

#[test]
fn the_bounds_on_a_sphere_hold_at_every_distance() {
    let angles =
        (0..2000).map(|step| 1e-12 * 1.0145f64.powi(step)).flat_map(|angle| [angle, std::f64::consts::PI - angle]);
    let y = Values::from(Vec::from_iter(angles.flat_map(|angle| [0.0, angle])));
    let sphere = Sphere::new([&Values::from(vec![0.0, 0.0]), &y], 2).unwrap();
    let [mut low, mut high] = [vec![0.0; 4000], vec![0.0; 4000]];
    sphere.bounds(0..1, 0..4000, -1.0, &mut low);
    sphere.bounds(0..1, 0..4000, 1.0, &mut high);
    for col in 0..4000 {
        assert!((low[col]..=high[col]).contains(&sphere.at(0, col)) && high[col] - low[col] < 1e-6, "{col}");
    }
}
