//! Centring, covariates and scaling: measured in one pass, and applied as blocks are read.

use std::ops::Range;

use crate::error::require;
use crate::exec::{chunks, Exec};
use crate::linalg::{add_product, sum_by, Matrix, Ref};
use crate::storage::Storage;
use crate::view::{Shape, View};
use crate::{Error, Result};

/// A feature counts as zero once preparing it leaves less than this share of its size. What is
/// left then is rounding, which scaling would blow up into noise.
const VANISHED: f64 = 256.0 * f64::EPSILON;

/// Beyond these spreads, a reciprocal or a singular value may overflow.
const SAFE_RANGE: Range<f64> = 1e-304..1e304;

/// Cells that one task measures.
const TASK_CELLS: usize = 1 << 17;

/// What is removed from every view: an orthonormal basis, samples × directions. It is empty without
/// centring. Otherwise its first column is constant, and the others span the covariates.
#[derive(Clone, Copy)]
pub struct Design<'a>(pub Ref<'a>);

impl<'a> Design<'a> {
    /// The dimensions of sample space that are left.
    pub fn dimension(&self) -> usize {
        self.0.nrows().saturating_sub(self.0.ncols())
    }

    fn centres(&self) -> bool {
        self.0.ncols() > 0
    }

    pub fn covariates(&self) -> Ref<'a> {
        self.0.get(.., self.0.ncols().min(1)..)
    }
}

/// A prepared feature is `(raw − center − covariates · effects) / divisor`.
pub struct Preparation {
    pub center: Vec<f64>,
    /// Covariates × features.
    pub effects: Matrix,
    /// Each feature's root mean square before scaling. It is 0 for one that is set aside.
    pub spread: Vec<f64>,
    pub scaled: bool,
}

/// The nearest power of two below `x`, by which division is exact.
fn power_of_two(x: f64) -> f64 {
    2f64.powi((x.log2().floor() as i32).clamp(-1000, 1000))
}

struct Feature {
    center: f64,
    effects: Vec<f64>,
    spread: f64,
}

/// Measures a column, or gives `None` if it holds a cell that is not finite.
fn measure(column: &mut [f64], design: Design) -> Option<Feature> {
    let n = column.len() as f64;
    let size = sum_by(column, |x| x.abs() * (1.0 / n));
    if !size.is_finite() && !column.iter().all(|x| x.is_finite()) {
        return None;
    }
    let size = size.min(f64::MAX);
    // Work near 1, so that no square overflows or vanishes.
    let unit = power_of_two(size);
    column.iter_mut().for_each(|x| *x *= 1.0 / unit);
    let mut center = 0.0;
    if design.centres() {
        let rough = sum_by(column, |x| x) / n;
        center = rough + sum_by(column, |x| x - rough) / n;
    }
    let mut effects = vec![];
    for direction in design.covariates().col_iter() {
        let effect: f64 = direction.iter().zip(&*column).map(|(q, x)| q * (x - center)).sum();
        column.iter_mut().zip(direction.iter()).for_each(|(x, q)| *x -= effect * q);
        effects.push(effect * unit);
    }
    let energy = sum_by(column, |x| (x - center) * (x - center));
    let spread = unit * (energy / design.dimension() as f64).sqrt();
    let spread = if spread > VANISHED * size { spread } else { 0.0 };
    Some(Feature { center: center * unit, effects, spread })
}

/// Counts the missing cells, or else the infinite ones.
fn bad_cells(storage: &dyn Storage) -> Error {
    let mut column = vec![0.0; storage.n_samples()];
    let (mut missing, mut infinite) = ((0, 0, 0), (0, 0, 0));
    for feature in 0..storage.n_features() {
        storage.read(0..column.len(), feature, &mut column);
        for (sample, x) in column.iter().enumerate().filter(|(_, x)| !x.is_finite()) {
            let tally = if x.is_nan() { &mut missing } else { &mut infinite };
            *tally =
                if tally.0 == 0 { (1, sample, feature) } else { (tally.0 + 1, tally.1, tally.2) };
        }
    }
    match (missing, infinite) {
        ((0, ..), (count, sample, feature)) => Error::Infinite { count, sample, feature },
        ((count, sample, feature), _) => Error::Missing { count, sample, feature },
    }
}

impl Preparation {
    pub fn measure(
        storage: &dyn Storage,
        design: Design,
        scaled: bool,
        exec: &Exec,
    ) -> Result<Self> {
        let n = storage.n_samples();
        require(design.0.nrows() == n && design.0.ncols() < n, "the design")?;
        let tasks = chunks(0..storage.n_features(), TASK_CELLS / n);
        let measured = exec.map("Checking the features", tasks.len(), |task| {
            let mut column = vec![0.0; n];
            let one = |feature| {
                storage.read(0..n, feature, &mut column);
                measure(&mut column, design)
            };
            Ok(tasks[task].clone().map(one).collect::<Option<Vec<_>>>())
        })?;
        let measured: Option<Vec<_>> = measured.into_iter().collect();
        let features: Vec<_> =
            measured.ok_or_else(|| bad_cells(storage))?.into_iter().flatten().collect();
        let extreme =
            |feature: &Feature| feature.spread != 0.0 && !SAFE_RANGE.contains(&feature.spread);
        if let Some(feature) = features.iter().position(extreme) {
            return Err(Error::Extreme { feature });
        }
        let n_covariates = design.covariates().ncols();
        Ok(Self {
            center: features.iter().map(|feature| feature.center).collect(),
            effects: Matrix::from_fn(n_covariates, features.len(), |i, j| features[j].effects[i]),
            spread: features.iter().map(|feature| feature.spread).collect(),
            scaled,
        })
    }

    /// The core works on an unscaled view divided by this, which keeps its numbers near 1.
    pub fn unit(&self) -> f64 {
        if self.scaled {
            1.0
        } else {
            power_of_two(self.spread.iter().copied().fold(0.0, f64::max))
        }
    }

    /// The features that are not set aside.
    pub fn active(&self) -> Vec<usize> {
        (0..self.spread.len()).filter(|&j| self.spread[j] > 0.0).collect()
    }
}

/// Storage and its preparation, seen as a [`View`] of the active features.
pub struct Prepared<'a> {
    pub storage: &'a dyn Storage,
    pub design: Design<'a>,
    pub active: Vec<usize>,
    /// These three are for the active features alone. `weights` are the divisors' reciprocals.
    pub center: Vec<f64>,
    pub effects: Matrix,
    pub weights: Vec<f64>,
    missing: f64,
}

impl<'a> Prepared<'a> {
    pub fn new(storage: &'a dyn Storage, design: Design<'a>, how: &Preparation) -> Result<Self> {
        let p = storage.n_features();
        require(design.0.nrows() == storage.n_samples(), "the design")?;
        require(how.center.len() == p && how.spread.len() == p, "the preparation")?;
        require(how.effects.shape() == (design.covariates().ncols(), p), "the covariate effects")?;
        let (active, unit) = (how.active(), how.unit());
        let weight = |&j: &usize| 1.0 / if how.scaled { how.spread[j] } else { unit };
        let filled: usize = active.iter().map(|&j| storage.n_filled(j)).sum();
        Ok(Self {
            missing: filled as f64 / (storage.n_samples() * active.len()).max(1) as f64,
            storage,
            design,
            center: active.iter().map(|&j| how.center[j]).collect(),
            effects: Matrix::from_fn(how.effects.nrows(), active.len(), |i, j| {
                how.effects[(i, active[j])]
            }),
            weights: active.iter().map(weight).collect(),
            active,
        })
    }

    /// What is subtracted from a cell of an active feature.
    pub fn removed(&self, sample: usize, feature: usize) -> f64 {
        self.center[feature] + self.design.covariates().row(sample) * self.effects.col(feature)
    }
}

impl View for Prepared<'_> {
    fn shape(&self) -> Shape {
        Shape {
            samples: self.storage.n_samples(),
            dimension: self.design.dimension(),
            features: self.active.len(),
            missing: self.missing,
        }
    }

    fn removed_norm(&self) -> f64 {
        let n = self.storage.n_samples() as f64;
        let energy = |j: usize| {
            let effects = sum_by(self.effects.col_as_slice(j), |x| (x * self.weights[j]).powi(2));
            n * (self.center[j] * self.weights[j]).powi(2) + effects
        };
        (0..self.active.len()).map(energy).sum::<f64>().sqrt()
    }

    fn read(&self, samples: Range<usize>, features: Range<usize>, out: &mut Matrix) {
        out.resize_with(samples.len(), features.len(), |_, _| 0.0);
        for (column, j) in features.clone().enumerate() {
            let column = out.col_as_slice_mut(column);
            self.storage.read(samples.clone(), self.active[j], column);
            let (center, weight) = (self.center[j], self.weights[j]);
            column.iter_mut().for_each(|x| *x = (*x - center) * weight);
        }
        if self.effects.nrows() > 0 {
            let effects = self.effects.get(.., features.clone()).to_owned();
            let effects =
                crate::linalg::scale_columns(effects, |j| self.weights[features.start + j]);
            add_product(
                out.as_mut(),
                -1.0,
                self.design.covariates().get(samples, ..),
                effects.as_ref(),
            );
        }
    }
}
