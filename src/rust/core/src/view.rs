//! The storage seam: all that the method may ask of a prepared view.
//!
//! [`Prepared`] is the view for data in memory, dense or sparse. A caller whose data lie elsewhere
//! implements [`View`] by running a [`Prepared`] on each block, and combining the results. A view is
//! only ever called from the thread that owns the [`Exec`].

use crate::exec::Exec;
use crate::linalg::{Matrix, Ref};
use crate::prepared::Prepared;
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub samples: usize,
    /// The samples, less one for each direction that centring and covariates removed.
    pub dimension: usize,
    pub features: usize,
    /// A wide view is factored on the side of the samples, a tall one on that of the features.
    pub wide: bool,
    /// The share of cells that were missing, and have been filled.
    pub missing: f64,
    /// The view's sum of squares.
    pub energy: f64,
    /// The sum of squares that preparing removed. The data's rounding errors grow with it.
    pub removed_energy: f64,
}

impl Shape {
    /// The number of singular values.
    pub fn short(&self) -> usize {
        self.dimension.min(self.features)
    }

    pub fn long(&self) -> usize {
        self.dimension.max(self.features)
    }

    /// The stored lengths of the short and the long side.
    pub fn sides(&self) -> (usize, usize) {
        if self.wide {
            (self.samples, self.features)
        } else {
            (self.features, self.samples)
        }
    }
}

/// A prepared view `Y`, samples × features.
pub trait View {
    fn shape(&self) -> Shape;

    /// The view itself if it is in memory, where any thread may read any block of it.
    fn in_memory(&self) -> Option<&Prepared<'_>>;

    /// The lower triangle of the Gram matrix on the short side.
    fn gram(&self, exec: &Exec) -> Result<Matrix>;

    /// A triangle `R` with `RᵀR` equal to the Gram matrix, found without squaring the view.
    fn triangle(&self, exec: &Exec) -> Result<Matrix>;

    /// The Gram matrix times `thin`, without forming it.
    fn gram_times(&self, thin: Ref, exec: &Exec) -> Result<Matrix>;

    /// `Y · thin`
    fn times(&self, thin: Ref, exec: &Exec) -> Result<Matrix>;

    /// `Yᵀ · thin`
    fn transposed_times(&self, thin: Ref, exec: &Exec) -> Result<Matrix>;
}

/// `Y_iᵀ Y_j`, for the tall views at two places in a list.
pub type CrossProduct<'a> = &'a dyn Fn(usize, usize) -> Result<Matrix>;
