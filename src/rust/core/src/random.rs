//! Random streams and uniformly random frames.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{ChiSquared, StandardNormal};

use crate::linalg::{orthonormalise, Matrix};

/// A named generator, so that a seed means the same on every platform and release of `rand`.
pub type Stream = Xoshiro256PlusPlus;

/// Task `index`'s own stream, which makes its draws independent of the thread that runs it.
pub fn stream(seed: u64, index: usize) -> Stream {
    let scrambled: u64 = Stream::seed_from_u64(seed).random();
    Stream::seed_from_u64(scrambled.wrapping_add(index as u64))
}

pub fn gaussian(nrows: usize, ncols: usize, rng: &mut Stream) -> Matrix {
    Matrix::from_fn(nrows, ncols, |_, _| rng.sample(StandardNormal))
}

/// A Gaussian `dimension × width` matrix with all but its first `top` rows folded into at most
/// `width` rows. The folded rows are Bartlett's triangle, which has their Gram matrix in law, so
/// the cost does not depend on `dimension`.
pub fn folded_gaussian(dimension: usize, top: usize, width: usize, rng: &mut Stream) -> Matrix {
    let rest = dimension - top;
    if rest <= width {
        return gaussian(dimension, width, rng);
    }
    Matrix::from_fn(top + width, width, |i, j| {
        if i < top + j {
            rng.sample(StandardNormal)
        } else if i == top + j {
            ChiSquared::new((rest - j) as f64).map_or(0.0, |law| rng.sample(law).sqrt())
        } else {
            0.0
        }
    })
}

/// A Haar `dimension × width` frame, folded as in [`folded_gaussian`].
pub fn folded_haar(dimension: usize, top: usize, width: usize, rng: &mut Stream) -> Matrix {
    orthonormalise(folded_gaussian(dimension, top, width, rng))
}

pub fn shuffle<T>(values: &mut [T], rng: &mut Stream) {
    rand::seq::SliceRandom::shuffle(values, rng);
}

/// A random order of `0..length`.
pub fn permutation(length: usize, rng: &mut Stream) -> Vec<usize> {
    let mut order: Vec<usize> = (0..length).collect();
    shuffle(&mut order, rng);
    order
}
