//! Which features carry a part: the jackstraw of Chung and Storey (2015).
//!
//! The scores were estimated from the features under test, so an F statistic is too large under the
//! null. Each round swaps a few features for ones that have no loading on the part, updates the
//! fit, and notes their statistics. Those make the null distribution.

mod observed;
mod update;

pub use update::Refit;

use observed::{f_statistic, Regressors};
use update::Workspace;

use crate::error::require;
use crate::exec::{chunks, Exec};
use crate::factored::Factored;
use crate::gaps::Gap;
use crate::linalg::{
    add_product, column_energy, cross, hstack, least_squares, nearest_frame, orthonormalise,
    product, project_out, Matrix, Ref,
};
use crate::prepare::Design;
use crate::prepared::Prepared;
use crate::random::{permutation, shuffle, stream, Stream};
use crate::{Error, Result};

const STAGE: &str = "Testing the features";

/// One feature in this many is swapped in a round. More would weaken the signal, and with it the test.
const SWAP_ONE_IN: usize = 20;
/// The most cells that a round swaps, which bounds its memory.
const SWAP_CELLS: usize = 1 << 22;

pub struct FeatureTest<'a> {
    pub view: usize,
    /// The fit's scores of each part that the view has a share in, with the individual part last.
    pub scores: Vec<Ref<'a>>,
    /// The tested one among `scores`, and one of its components or else all.
    pub part: usize,
    pub component: Option<usize>,
    /// The least number of null statistics.
    pub nulls: usize,
    pub seed: u64,
}

/// For each active feature.
pub struct Tested {
    pub statistics: Vec<f64>,
    pub p_values: Vec<f64>,
}

/// A regression of features on a view's components, with the tested ones last.
struct Regression {
    components: Matrix,
    basis: Matrix,
    tested: usize,
    residual_freedom: usize,
}

impl Regression {
    fn statistics(&self, features: &Matrix) -> Vec<f64> {
        let along = cross(self.basis.as_ref(), features.as_ref());
        let first = along.nrows() - self.tested;
        let statistic = |(j, total): (usize, f64)| {
            let (explained, gain) =
                (along.col(j).squared_norm_l2(), along.get(first.., j).squared_norm_l2());
            f_statistic(total, explained, gain, self.tested, self.residual_freedom)
        };
        column_energy(features).into_iter().enumerate().map(statistic).collect()
    }

    /// Features with the same loadings on the other components, none on the tested ones, and their
    /// observed residuals in a random order.
    fn nulls(
        &self,
        inverse: Ref,
        features: Ref,
        gaps: &[&[Gap]],
        design: Design,
        rng: &mut Stream,
    ) -> Matrix {
        let mut residuals = project_out(features, self.basis.as_ref());
        for (j, gaps) in gaps.iter().enumerate() {
            let column = residuals.col_as_slice_mut(j);
            // The residuals have lost the fitted dimensions, and will spread over all of them.
            let spread = (column.len() - gaps.len()).saturating_sub(design.0.ncols().min(1));
            let held = self.residual_freedom.saturating_sub(gaps.len()).max(1);
            shuffle_observed(column, gaps, rng);
            column.iter_mut().for_each(|x| *x *= (spread as f64 / held as f64).sqrt());
        }
        let mut nulls = project_out(residuals.as_ref(), design.0);
        let others = self.components.ncols() - self.tested;
        let loadings =
            product(inverse.subrows(0, others), cross(self.components.as_ref(), features).as_ref());
        add_product(nulls.as_mut(), 1.0, self.components.subcols(0, others), loadings.as_ref());
        nulls
    }
}

/// Gathers the observed cells at the end, shuffles them, and puts them back.
fn shuffle_observed(column: &mut [f64], gaps: &[Gap], rng: &mut Stream) {
    let swaps = gaps.iter().map(|gap| gap.sample).enumerate();
    swaps.clone().for_each(|(front, gap)| column.swap(front, gap));
    shuffle(&mut column[gaps.len()..], rng);
    swaps.rev().for_each(|(front, gap)| column.swap(front, gap));
}

impl FeatureTest<'_> {
    fn regression(&self, parts: &[Ref], dimension: usize) -> Regression {
        let own = parts[self.part];
        let tested = self.component.map_or(0..own.ncols(), |j| j..j + 1);
        let mut columns: Vec<Ref> = parts.to_vec();
        columns[self.part] = own.get(.., ..tested.start);
        columns.extend([own.get(.., tested.end..), own.get(.., tested.clone())]);
        let components = hstack(own.nrows(), columns);
        Regression {
            basis: orthonormalise(components.clone()),
            tested: tested.len(),
            residual_freedom: dimension - components.ncols(),
            components,
        }
    }

    fn check(&self, data: &Factored) -> Result<()> {
        let rank = self.scores.get(self.part).map_or(0, |scores| scores.ncols());
        let total: usize = self.scores.iter().map(|scores| scores.ncols()).sum();
        let fits = self.scores.iter().all(|scores| scores.nrows() == data.factors[0].shape.samples);
        require(self.view < data.views.len() && fits && total < data.dimension(), "the fit")?;
        require(self.component.unwrap_or(0) < rank, "the tested part")
    }

    pub fn run(
        &self,
        data: &Factored,
        design: Design,
        refit: &Refit,
        exec: &Exec,
    ) -> Result<Tested> {
        self.check(data)?;
        let view = data.views[self.view]
            .in_memory()
            .ok_or(Error::Malformed { what: "the tested view" })?;
        let dimension = data.dimension();
        let (n, p) = (view.shape.samples, view.shape.features);
        let observed = self.regression(&self.scores, dimension);
        let incomplete = (view.shape.missing > 0.0)
            .then(|| Regressors::new(design, observed.basis.as_ref(), observed.tested));
        let blocks = chunks(0..p, SWAP_CELLS / 16 / n);
        let statistics = exec.map(STAGE, blocks.len(), |block| {
            let mut features = Matrix::new();
            view.read(0..n, blocks[block].clone(), &mut features);
            let Some(regressors) = &incomplete else { return Ok(observed.statistics(&features)) };
            let gaps: Vec<_> = blocks[block].clone().map(|j| view.filled(j)).collect();
            Ok(regressors.fit_all(&mut features, &gaps))
        })?;

        let workspace = Workspace::new(data, self.view, refit, exec)?;
        let reference = workspace.coordinates(self.scores[self.part]);
        let gram = cross(observed.components.as_ref(), observed.components.as_ref());
        let inverse =
            least_squares(gram.as_ref(), Matrix::identity(gram.nrows(), gram.nrows()).as_ref())?;
        let swapped = (p / SWAP_ONE_IN).min(SWAP_CELLS / n).max(1);
        let round = |index: usize| {
            let mut rng = stream(self.seed, index);
            let chosen = &permutation(p, &mut rng)[..swapped];
            let gaps: Vec<_> = chosen.iter().map(|&j| view.filled(j)).collect();
            // Gaps follow the feature's own regression, before its residuals are permuted and after.
            let refilled = |mut features: Matrix| match &incomplete {
                None => features,
                Some(regressors) => {
                    regressors.fit_all(&mut features, &gaps);
                    project_out(features.as_ref(), design.0)
                }
            };
            let old = read_features(view, chosen);
            let fitted = refilled(old.clone());
            let mut new = refilled(observed.nulls(
                inverse.as_ref(),
                fitted.as_ref(),
                &gaps,
                design,
                &mut rng,
            ));
            let (mut parts, inside) = workspace.swap(old.as_ref(), new.as_ref())?;
            // A component is taken as it was estimated, so turn the new part to match the old.
            let own = &parts[self.part];
            let turn = nearest_frame(
                cross(own.subrows(0, reference.nrows()), reference.as_ref()).as_ref(),
            )?;
            parts[self.part] = product(own.as_ref(), turn.as_ref());
            let parts: Vec<Ref> = parts.iter().map(Matrix::as_ref).collect();
            let updated = self.regression(&parts, dimension);
            if incomplete.is_none() {
                return Ok(updated.statistics(&inside));
            }
            let basis = workspace.in_samples(updated.basis.as_ref(), new.as_ref());
            Ok(Regressors::new(design, basis.as_ref(), updated.tested).fit_all(&mut new, &gaps))
        };
        let nulls = exec.map(STAGE, self.nulls.div_ceil(swapped), round)?;
        Ok(rank_among(statistics.concat(), nulls.concat()))
    }
}

fn read_features(view: &Prepared, chosen: &[usize]) -> Matrix {
    let n = view.shape.samples;
    let (mut features, mut column) = (Matrix::zeros(n, chosen.len()), Matrix::new());
    for (j, &feature) in chosen.iter().enumerate() {
        view.read(0..n, feature..feature + 1, &mut column);
        features.col_mut(j).copy_from(column.col(0));
    }
    features
}

fn rank_among(statistics: Vec<f64>, mut nulls: Vec<f64>) -> Tested {
    nulls.sort_by(f64::total_cmp);
    let p_value = |statistic: &f64| {
        let as_large = nulls.len() - nulls.partition_point(|null| null < statistic);
        (as_large + 1) as f64 / (nulls.len() + 1) as f64
    };
    Tested { p_values: statistics.iter().map(p_value).collect(), statistics }
}
