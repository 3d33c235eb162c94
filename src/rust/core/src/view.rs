//! The storage seam: all that the method may ask of a prepared view.
//!
//! A kind of storage must offer blocks. The products have default forms that walk along the long
//! side in blocks, so a view is never copied. Storage that knows a better way overrides them.

use std::ops::Range;

use crate::exec::{chunks, Exec};
use crate::linalg::{add_gram, add_product, cross, triangular_factor, vstack, Matrix, Ref};
use crate::Result;

/// The long side of a block: enough for a matrix product to run at full speed from the cache.
const BLOCK: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub samples: usize,
    /// The samples, less one for each direction that centring and covariates removed.
    pub dimension: usize,
    pub features: usize,
    /// The share of cells that were missing, and have been filled.
    pub missing: f64,
}

impl Shape {
    /// A wide view is factored on the side of the samples, a tall one on that of the features.
    pub fn is_wide(&self) -> bool {
        self.dimension <= self.features
    }

    /// The number of singular values.
    pub fn short(&self) -> usize {
        self.dimension.min(self.features)
    }

    pub fn long(&self) -> usize {
        self.dimension.max(self.features)
    }

    /// The stored lengths of the short and the long side.
    pub fn sides(&self) -> (usize, usize) {
        if self.is_wide() {
            (self.samples, self.features)
        } else {
            (self.features, self.samples)
        }
    }
}

/// A prepared view `Y`, samples × features.
pub trait View: Sync {
    fn shape(&self) -> Shape;

    /// The Frobenius norm of what preparing removed. The data's rounding errors grow with it.
    fn removed_norm(&self) -> f64;

    /// Resizes `out`, and fills it with a block.
    fn read(&self, samples: Range<usize>, features: Range<usize>, out: &mut Matrix);

    /// The lower triangle of the Gram matrix on the short side.
    fn gram(&self, exec: &Exec) -> Result<Matrix> {
        let short = self.shape().sides().0;
        sum_panels(self, exec, "Reading a view", short, |sum, panel, _| {
            add_gram(sum.as_mut(), panel)
        })
    }

    /// A triangle `R` with `RᵀR` equal to the Gram matrix, found without squaring the view.
    fn triangle(&self, exec: &Exec) -> Result<Matrix> {
        let short = self.shape().sides().0;
        let absorb = |triangle: &mut Matrix, rows: Ref| {
            *triangle = triangular_factor(vstack(triangle.as_ref(), rows).as_ref());
        };
        let mut triangle = Matrix::zeros(0, short);
        Walk { stage: "Refining a view", block: BLOCK.max(2 * short) }.run(
            self,
            exec,
            |_| Matrix::zeros(0, short),
            |part, panel, _| absorb(part, panel.transpose()),
            |part, _| absorb(&mut triangle, part.as_ref()),
        )?;
        Ok(triangle)
    }

    /// `Y · thin`
    fn times(&self, thin: Ref, exec: &Exec) -> Result<Matrix> {
        multiply(self, thin, self.shape().is_wide(), exec)
    }

    /// `Yᵀ · thin`
    fn transposed_times(&self, thin: Ref, exec: &Exec) -> Result<Matrix> {
        multiply(self, thin, !self.shape().is_wide(), exec)
    }

    /// `Yᵀ · other`, for two tall views.
    fn cross(&self, other: &dyn View, exec: &Exec) -> Result<Matrix> {
        let width = other.shape().features;
        sum_panels(self, exec, "Comparing the views", width, |sum, panel, samples| {
            let mut block = Matrix::new();
            other.read(samples, 0..width, &mut block);
            add_product(sum.as_mut(), 1.0, panel, block.as_ref());
        })
    }
}

/// A pass along the long side of a view, in panels of short side × `block`.
struct Walk {
    stage: &'static str,
    block: usize,
}

impl Walk {
    /// Each task starts a result for its stretch, and updates it from each panel there.
    fn run<V: View + ?Sized>(
        &self,
        view: &V,
        exec: &Exec,
        start: impl Fn(&Range<usize>) -> Matrix + Sync,
        update: impl Fn(&mut Matrix, Ref, Range<usize>) + Sync,
        mut finish: impl FnMut(Matrix, Range<usize>),
    ) -> Result<()> {
        let shape = view.shape();
        let (short, long) = shape.sides();
        let stretches = chunks(0..long, self.block * (long / (16 * self.block)).clamp(1, 8));
        let task = |index: usize| {
            let (mut part, mut block) = (start(&stretches[index]), Matrix::new());
            for range in chunks(stretches[index].clone(), self.block) {
                if shape.is_wide() {
                    view.read(0..short, range.clone(), &mut block);
                    update(&mut part, block.as_ref(), range);
                } else {
                    view.read(range.clone(), 0..short, &mut block);
                    update(&mut part, block.transpose(), range);
                }
            }
            Ok(part)
        };
        exec.fold(self.stage, stretches.len(), task, |index, part| {
            finish(part, stretches[index].clone());
            Ok(())
        })
    }
}

/// The sum, short side × `width`, of a term for each panel.
fn sum_panels<V: View + ?Sized>(
    view: &V,
    exec: &Exec,
    stage: &'static str,
    width: usize,
    add: impl Fn(&mut Matrix, Ref, Range<usize>) + Sync,
) -> Result<Matrix> {
    let zeros = |_: &Range<usize>| Matrix::zeros(view.shape().sides().0, width);
    let mut total = Matrix::zeros(view.shape().sides().0, width);
    Walk { stage, block: BLOCK }.run(view, exec, zeros, add, |part, _| total += part)?;
    Ok(total)
}

/// The product with a thin matrix whose rows run along the long side, or along the short one.
fn multiply<V: View + ?Sized>(
    view: &V,
    thin: Ref,
    along_long: bool,
    exec: &Exec,
) -> Result<Matrix> {
    const STAGE: &str = "Projecting a view";
    let width = thin.ncols();
    if along_long {
        return sum_panels(view, exec, STAGE, width, |sum, panel, range| {
            add_product(sum.as_mut(), 1.0, panel, thin.get(range, ..));
        });
    }
    let mut out = Matrix::zeros(view.shape().sides().1, width);
    Walk { stage: STAGE, block: BLOCK }.run(
        view,
        exec,
        |stretch| Matrix::with_capacity(stretch.len(), width),
        |part, panel, range| {
            let filled = part.nrows();
            part.resize_with(filled + range.len(), width, |_, _| 0.0);
            part.subrows_mut(filled, range.len()).copy_from(cross(panel, thin));
        },
        |part, stretch| out.get_mut(stretch, ..).copy_from(part),
    )?;
    Ok(out)
}
