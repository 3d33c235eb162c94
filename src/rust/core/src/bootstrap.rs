//! The rotational bootstrap: how far noise moves the product of two projections.

use crate::exec::Exec;
use crate::linalg::{
    add_product, cross, hstack, orthonormalise, product, spectral_norm, split_columns,
    triangular_factor, vstack, Matrix, Ref,
};
use crate::random::{folded_gaussian, folded_haar, stream, Stream};
use crate::replicate::Model;
use crate::spectrum::pairs;
use crate::Result;

/// The angle to which a replicate's eigenvectors are found. ε₁ needs three digits.
pub const TOLERANCE: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct Bootstrap {
    pub replicates: usize,
    pub seed: u64,
    /// Keep the observed angles between the views. Otherwise their bases are drawn independently.
    pub aligned: bool,
}

/// One pair's errors in one replicate.
#[derive(Clone, Copy, Debug, Default)]
pub struct Draw {
    pub epsilon1: f64,
    pub epsilon2: f64,
}

/// A view's true and estimated bases in one replicate.
pub struct Outcome {
    truth: Matrix,
    estimate: Matrix,
    /// The estimate's coordinates: along the truth, and then along what it adds to the truth.
    coordinates: Matrix,
}

impl Outcome {
    pub fn new(truth: Matrix, estimate: Matrix) -> Self {
        let along = cross(truth.as_ref(), estimate.as_ref());
        let mut rest = estimate.clone();
        add_product(rest.as_mut(), -1.0, truth.as_ref(), along.as_ref());
        let coordinates = vstack(along.as_ref(), triangular_factor(rest.as_ref()).as_ref());
        Self { truth, estimate, coordinates }
    }

    /// ε₂ is the norm of `P̂_i P̂_j − P_i P_j`, and ε₁ that of its block between the true bases.
    pub fn against(&self, other: &Self) -> Result<Draw> {
        let (rows, columns) = (self.truth.ncols(), other.truth.ncols());
        let estimated = cross(self.estimate.as_ref(), other.estimate.as_ref());
        let halfway = product(self.coordinates.as_ref(), estimated.as_ref());
        let mut change = product(halfway.as_ref(), other.coordinates.transpose());
        add_product(
            change.get_mut(..rows, ..columns),
            -1.0,
            self.truth.transpose(),
            other.truth.as_ref(),
        );
        Ok(Draw {
            epsilon1: spectral_norm(change.get(..rows, ..columns))?,
            epsilon2: spectral_norm(change.as_ref())?,
        })
    }
}

/// Draws the true bases of a replicate.
struct Rotation {
    dimension: usize,
    in_frame: usize,
    ranks: Vec<usize>,
    /// The observed bases side by side, in coordinates of their common span.
    observed: Matrix,
}

impl Rotation {
    fn new(models: &[Model]) -> Self {
        let first = &models[0];
        let in_frame = first.placement.dimension(first.shape.short());
        let bases: Vec<Matrix> = models
            .iter()
            .map(|model| orthonormalise(model.placement.leading(model.shape.short(), model.rank())))
            .collect();
        let mut observed =
            triangular_factor(hstack(in_frame, bases.iter().map(Matrix::as_ref)).as_ref());
        for i in 0..observed.nrows() {
            if observed[(i, i)] < 0.0 {
                observed.row_mut(i).iter_mut().for_each(|x| *x = -*x);
            }
        }
        let ranks = models.iter().map(Model::rank).collect();
        Self { dimension: first.shape.dimension, in_frame, ranks, observed }
    }

    fn draw(&self, aligned: bool, rng: &mut Stream) -> Vec<Matrix> {
        let split = |all: &Matrix, finish: fn(Ref) -> Matrix| {
            split_columns(all.as_ref(), self.ranks.iter().copied())
                .into_iter()
                .map(finish)
                .collect()
        };
        let (span, total) = self.observed.shape();
        if aligned {
            let turned = folded_haar(self.dimension, self.in_frame, span, rng);
            split(&product(turned.as_ref(), self.observed.as_ref()), |basis| basis.to_owned())
        } else {
            let independent = folded_gaussian(self.dimension, self.in_frame, total, rng);
            split(&independent, |basis| orthonormalise(basis.to_owned()))
        }
    }
}

impl Bootstrap {
    /// The draws of each pair, in the order of [`pairs`].
    pub fn run(&self, models: &[Model], exec: &Exec) -> Result<Vec<Vec<Draw>>> {
        let (rotation, pairs) = (Rotation::new(models), pairs(models.len()));
        let replicate = |index: usize| -> Result<Vec<Draw>> {
            let mut rng = stream(self.seed, index);
            let mut outcomes = vec![];
            for (model, truth) in models.iter().zip(rotation.draw(self.aligned, &mut rng)) {
                let features = model.draw_features(&mut rng);
                let estimate = model.estimate(truth.as_ref(), features.as_ref(), TOLERANCE)?;
                outcomes.push(Outcome::new(truth, estimate));
            }
            pairs.iter().map(|&(i, j)| outcomes[i].against(&outcomes[j])).collect()
        };
        let mut draws = vec![vec![]; pairs.len()];
        exec.fold("Bootstrapping", self.replicates, replicate, |_, replicate| {
            draws.iter_mut().zip(replicate).for_each(|(pair, draw)| pair.push(draw));
            Ok(())
        })?;
        Ok(draws)
    }
}
