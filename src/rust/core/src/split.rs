//! From the joint basis to every part's scores and loadings.

use crate::exec::Exec;
use crate::factor::Factor;
use crate::linalg::{
    column_signs, cross, eigen, hstack, left_singular, orthonormalise, product, project_out,
    scale_columns, split_columns, triangular_factor, Matrix, Ref,
};
use crate::view::View;
use crate::Result;

/// Joint eigenvalues this close are tied, as they are without noise, and give no order.
const TIED: f64 = 1e-9;

/// An orthonormal basis of sample space, and the loadings of each view that has a share in it.
pub struct Part {
    pub scores: Matrix,
    pub loadings: Vec<Matrix>,
}

/// A view's estimated signal as a linear map, which places new samples: `scores = Y · weights`.
pub struct Marginal {
    pub scores: Matrix,
    pub weights: Matrix,
}

pub struct Split {
    pub joint: Part,
    pub individual: Vec<Part>,
    pub marginal: Vec<Marginal>,
}

impl Part {
    fn turn(&mut self, first: usize, rotation: Ref) {
        for matrix in std::iter::once(&mut self.scores).chain(&mut self.loadings) {
            let turned = product(matrix.subcols(first, rotation.nrows()), rotation);
            matrix.subcols_mut(first, rotation.nrows()).copy_from(turned);
        }
    }

    /// Makes each component's largest score positive.
    fn fix_signs(&mut self) {
        let signs = column_signs(&self.scores);
        for matrix in std::iter::once(&mut self.scores).chain(&mut self.loadings) {
            *matrix = scale_columns(std::mem::replace(matrix, Matrix::new()), |j| signs[j]);
        }
    }

    /// Orders a part of one view by the variance that its components explain.
    fn order_by_variance(&mut self) -> Result<()> {
        let triangle = triangular_factor(self.loadings[0].as_ref());
        self.turn(0, left_singular(triangle.transpose())?.vectors.as_ref());
        Ok(())
    }

    /// Orders each run of tied components by the shares of the views' energies that they explain.
    fn break_ties(&mut self, eigenvalues: &[f64], energies: &[f64]) -> Result<()> {
        let mut first = 0;
        for run in eigenvalues.chunk_by(|a, b| a - b < TIED).map(<[f64]>::len) {
            if run > 1 {
                let mut shares = Matrix::zeros(run, run);
                for (loadings, energy) in self.loadings.iter().zip(energies) {
                    let tied = loadings.subcols(first, run);
                    shares += cross(tied, tied) * faer::Scale(1.0 / energy);
                }
                self.turn(first, eigen(shares.as_ref())?.vectors.as_ref());
            }
            first += run;
        }
        Ok(())
    }
}

/// What is left of a marginal basis after the orthonormal `shared` directions.
pub fn remainder(marginal: Ref, shared: Ref) -> Result<Matrix> {
    let mut vectors = left_singular(project_out(marginal, shared).as_ref())?.vectors;
    vectors.truncate(marginal.nrows(), marginal.ncols().saturating_sub(shared.ncols()));
    Ok(vectors)
}

/// The bases of a fit, before their loadings are known.
pub struct Bases {
    pub joint: Matrix,
    /// The strength of each joint direction, largest first.
    pub eigenvalues: Vec<f64>,
    pub individual: Vec<Matrix>,
    pub marginal: Vec<Matrix>,
}

/// Reads each view once, for all its loadings.
pub fn split(views: &[&dyn View], factors: &[Factor], bases: Bases, exec: &Exec) -> Result<Split> {
    let joint = Part { scores: bases.joint, loadings: vec![] };
    let mut split = Split { joint, individual: vec![], marginal: vec![] };
    for (k, (own, scores)) in bases.individual.into_iter().zip(bases.marginal).enumerate() {
        let parts = [split.joint.scores.as_ref(), own.as_ref(), scores.as_ref()];
        let all = views[k].transposed_times(hstack(own.nrows(), parts).as_ref(), exec)?;
        let loadings = split_columns(all.as_ref(), parts.map(|part| part.ncols()));
        split.joint.loadings.push(loadings[0].to_owned());

        let mut individual = Part { scores: own, loadings: vec![loadings[1].to_owned()] };
        individual.order_by_variance()?;
        individual.fix_signs();
        split.individual.push(individual);

        let weights =
            scale_columns(orthonormalise(loadings[2].to_owned()), |j| 1.0 / factors[k].values[j]);
        split.marginal.push(Marginal { scores, weights });
    }
    let energies: Vec<f64> =
        factors.iter().map(|factor| factor.values.iter().map(|d| d * d).sum()).collect();
    split.joint.break_ties(&bases.eigenvalues, &energies)?;
    split.joint.fix_signs();
    Ok(split)
}
