//! Centring, covariates and scaling: each feature is measured once.

use std::ops::Range;

use crate::error::require;
use crate::exec::{chunks, Exec};
use crate::linalg::{sum_by, Matrix, Ref};
use crate::storage::Storage;
use crate::view::Shape;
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
    /// An unscaled view is divided by this power of two, which keeps its numbers near 1.
    pub unit: f64,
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
            unit: if scaled {
                1.0
            } else {
                power_of_two(features.iter().map(|feature| feature.spread).fold(0.0, f64::max))
            },
        })
    }

    /// The features that are not set aside.
    pub fn active(&self) -> Vec<usize> {
        (0..self.spread.len()).filter(|&j| self.spread[j] > 0.0).collect()
    }

    pub fn divisor(&self, feature: usize) -> f64 {
        if self.scaled {
            self.spread[feature]
        } else {
            self.unit
        }
    }

    /// That of the prepared view, taken to have no filled cells.
    pub fn shape(&self, design: Design) -> Result<Shape> {
        let p = self.spread.len();
        require(self.center.len() == p, "the preparation")?;
        require(self.effects.shape() == (design.covariates().ncols(), p), "the covariate effects")?;
        let (active, samples, dimension) = (self.active(), design.0.nrows(), design.dimension());
        let (mut energy, mut removed_energy) = (0.0, 0.0);
        for &j in &active {
            let square = |x: f64| (x / self.divisor(j)).powi(2);
            energy += dimension as f64 * square(self.spread[j]);
            removed_energy += samples as f64 * square(self.center[j])
                + sum_by(self.effects.col_as_slice(j), square);
        }
        let features = active.len();
        Ok(Shape {
            samples,
            dimension,
            features,
            wide: dimension <= features,
            missing: 0.0,
            energy,
            removed_energy,
        })
    }
}
