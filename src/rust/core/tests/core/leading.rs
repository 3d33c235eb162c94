use ppd_core::bootstrap::TOLERANCE;
use ppd_core::leading::UpdatedGram;
use ppd_core::linalg::eigen;
use ppd_core::marchenko_pastur::quantile;
use ppd_core::random::stream;
use proptest::prelude::*;

use crate::fixture::{diagonal, distance, haar, seeded};

proptest! {
    #![proptest_config(seeded(150))]

    /// Signals run from far below the noise to thousands of times above it.
    #[test]
    fn the_filter_finds_what_a_dense_solver_does(
        m in 60usize..200,
        aspect in prop::sample::select(vec![1usize, 2, 50]),
        exponents in prop::collection::vec(prop_oneof![-3.0..0.5f64, -0.5..3.5f64], 1..12),
        seed: u64,
    ) {
        let (mut rng, rank, beta) = (stream(seed, 0), exponents.len(), 1.0 / aspect as f64);
        let noise: Vec<f64> = (0..m).map(|i| quantile(beta, 1.0 - (i as f64 + 0.5) / m as f64).sqrt()).collect();
        let sizes: Vec<f64> = exponents.iter().map(|exponent| 10f64.powf(*exponent)).collect();
        let (truth, frame) = (haar(m, rank, &mut rng), haar(m * aspect, rank, &mut rng));
        let (u, overlap) = (&truth * diagonal(&sizes), frame.subrows(0, m));
        let w = diagonal(&noise) * overlap;
        let dense = diagonal(&noise) * diagonal(&noise) + &u * u.transpose() + &u * w.transpose() + &w * u.transpose();

        let expected = eigen(dense.as_ref()).unwrap().vectors;
        let found = UpdatedGram::replicate(&noise, u.as_ref(), overlap).leading(truth.as_ref(), TOLERANCE).unwrap();
        let error = distance(found.as_ref(), expected.subcols(0, rank));
        prop_assert!(error < 5.0 * TOLERANCE, "{error}");
    }
}
