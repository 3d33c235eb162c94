//! The paper's estimator: truncate each view, and compare the subspaces.

use crate::common::common_directions;
use crate::exec::Exec;
use crate::linalg::{left_singular, project_out, Matrix, Pairs, Ref};
use crate::sharing::{union, Estimator, Shared, Size};
use crate::spectrum::{pairs, Spectrum};
use crate::Result;

pub struct Spectral<'a> {
    /// The marginal bases, in any common coordinates.
    pub bases: &'a [Matrix],
    /// Each pair's spectrum. Only estimating a part's size reads them.
    pub spectra: &'a [Spectrum],
    /// Of sample space.
    pub dimension: usize,
}

/// What is left of a marginal basis after the orthonormal `shared` directions.
fn remainder(marginal: Ref, shared: Ref) -> Result<Matrix> {
    if shared.ncols() == 0 {
        return Ok(marginal.to_owned());
    }
    let mut vectors = left_singular(project_out(marginal, shared).as_ref())?.vectors;
    vectors.truncate(marginal.nrows(), marginal.ncols().saturating_sub(shared.ncols()));
    Ok(vectors)
}

impl Spectral<'_> {
    /// How many directions every pair of `views` allows, and the smallest of their thresholds.
    fn allowance(
        &self,
        views: &[usize],
        bases: &[Matrix],
        removed: usize,
        level: f64,
    ) -> Result<(usize, f64)> {
        let (mut allowed, mut threshold) = (usize::MAX, 1.0f64);
        for (&(i, j), whole) in pairs(self.bases.len()).iter().zip(self.spectra) {
            let (Ok(a), Ok(b)) = (views.binary_search(&i), views.binary_search(&j)) else {
                continue;
            };
            let (count, cut) = if views.len() == self.bases.len() {
                (whole.joint_rank(), whole.threshold())
            } else {
                // Subsets are many, so here a cosine must also pass its test.
                let left = Spectrum::new(
                    bases[a].as_ref(),
                    bases[b].as_ref(),
                    self.dimension - removed,
                    whole.epsilon1,
                )?;
                let significant = left.p_values.iter().filter(|&&p| p <= level).count();
                (left.joint_rank().min(significant), left.threshold())
            };
            (allowed, threshold) = (allowed.min(count), threshold.min(cut));
        }
        Ok((allowed, threshold))
    }
}

impl Estimator for Spectral<'_> {
    fn coordinates(&self) -> usize {
        self.bases[0].nrows()
    }

    /// Each pair may share a direction of its own while nothing is common to all. A common
    /// direction's eigenvalue is near `t^K` or above, for the smallest threshold `t`, so with three
    /// views or more, half of that is required.
    fn shared(&self, views: &[usize], removed: Ref, size: Size, exec: &Exec) -> Result<Shared> {
        let left = |&k: &usize| remainder(self.bases[k].as_ref(), removed);
        let bases = views.iter().map(left).collect::<Result<Vec<_>>>()?;
        let (rank, least) = match size {
            Size::Fixed { rank, .. } => (rank, f64::MIN),
            Size::Estimated { level } => {
                let (allowed, threshold) = self.allowance(views, &bases, removed.ncols(), level)?;
                (
                    allowed,
                    if views.len() > 2 {
                        0.5 * threshold.powi(views.len() as i32)
                    } else {
                        f64::MIN
                    },
                )
            }
        };
        let Pairs { mut values, mut vectors } = match rank {
            0 => Pairs { values: vec![], vectors: Matrix::zeros(self.coordinates(), 0) },
            _ => common_directions(&bases, exec)?,
        };
        values.truncate(rank);
        values.retain(|&value| value > least);
        vectors.truncate(self.coordinates(), values.len());
        Ok(Shared { views: views.to_vec(), vectors, strengths: values, faint: 0 })
    }

    fn individual(&self, view: usize, parts: &[&Shared]) -> Result<Matrix> {
        remainder(self.bases[view].as_ref(), union(self.coordinates(), parts)?.as_ref())
    }
}
