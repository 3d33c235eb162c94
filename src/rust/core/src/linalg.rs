//! The dense operations that the method needs, on faer. All run on the calling thread, accept empty
//! matrices, and put the largest values first.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};

use crate::small_eigen::small_eigen;
use crate::{Error, Result};

pub type Matrix = Mat<f64>;
pub type Ref<'a> = MatRef<'a, f64>;
pub type Mut<'a> = MatMut<'a, f64>;

/// `out += alpha · a b`
pub fn add_product(out: Mut, alpha: f64, a: Ref, b: Ref) {
    matmul(out, Accum::Add, a, b, alpha, Par::Seq);
}

/// `a b`
pub fn product(a: Ref, b: Ref) -> Matrix {
    let mut out = Mat::zeros(a.nrows(), b.ncols());
    matmul(out.as_mut(), Accum::Replace, a, b, 1.0, Par::Seq);
    out
}

/// `aᵀ b`
pub fn cross(a: Ref, b: Ref) -> Matrix {
    product(a.transpose(), b)
}

/// Adds `a aᵀ` to the lower triangle of `out`.
pub fn add_gram(out: Mut, a: Ref) {
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(out, lower, Accum::Add, a, full, a.transpose(), full, 1.0, Par::Seq);
}

/// `a` less its projection on the orthonormal `basis`.
pub fn project_out(a: Ref, basis: Ref) -> Matrix {
    let mut rest = a.to_owned();
    add_product(rest.as_mut(), -1.0, basis, cross(basis, a).as_ref());
    rest
}

/// The matrices side by side. Each has `nrows` rows.
pub fn hstack<'a>(nrows: usize, parts: impl IntoIterator<Item = Ref<'a>>) -> Matrix {
    let parts: Vec<Ref> = parts.into_iter().collect();
    let mut out = Mat::zeros(nrows, parts.iter().map(|part| part.ncols()).sum());
    let mut start = 0;
    for part in parts {
        out.subcols_mut(start, part.ncols()).copy_from(part);
        start += part.ncols();
    }
    out
}

/// The inverse of [`hstack`].
pub fn split_columns(a: Ref<'_>, widths: impl IntoIterator<Item = usize>) -> Vec<Ref<'_>> {
    let mut start = 0;
    let next = |width| {
        start += width;
        a.subcols(start - width, width)
    };
    widths.into_iter().map(next).collect()
}

pub fn vstack(top: Ref, bottom: Ref) -> Matrix {
    let mut out = Mat::zeros(top.nrows() + bottom.nrows(), top.ncols());
    out.subrows_mut(0, top.nrows()).copy_from(top);
    out.subrows_mut(top.nrows(), bottom.nrows()).copy_from(bottom);
    out
}

/// Multiplies column `j` by `factor(j)`.
pub fn scale_columns(mut a: Matrix, factor: impl Fn(usize) -> f64) -> Matrix {
    for j in 0..a.ncols() {
        let factor = factor(j);
        a.col_as_slice_mut(j).iter_mut().for_each(|x| *x *= factor);
    }
    a
}

/// Multiplies row `i` by `factors[i]`.
pub fn scale_rows(mut a: Matrix, factors: &[f64]) -> Matrix {
    for j in 0..a.ncols() {
        a.col_as_slice_mut(j).iter_mut().zip(factors).for_each(|(x, factor)| *x *= factor);
    }
    a
}

/// The sum of `term` over a slice, in eight lanes so that it vectorises.
pub fn sum_by(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let mut lanes = [0.0; 8];
    let groups = values.chunks_exact(8);
    let rest: f64 = groups.remainder().iter().map(|&x| term(x)).sum();
    for group in groups {
        lanes.iter_mut().zip(group).for_each(|(lane, &x)| *lane += term(x));
    }
    lanes.iter().sum::<f64>() + rest
}

/// Each column's sum of squares.
pub fn column_energy(a: &Matrix) -> Vec<f64> {
    (0..a.ncols()).map(|j| sum_by(a.col_as_slice(j), |x| x * x)).collect()
}

/// The sign for each column that makes its largest entry positive.
pub fn column_signs(a: &Matrix) -> Vec<f64> {
    let larger = |best: f64, &x: &f64| if x.abs() > best.abs() { x } else { best };
    (0..a.ncols()).map(|j| a.col_as_slice(j).iter().fold(0.0, larger).signum()).collect()
}

/// Eigenvalues or singular values, with their vectors as columns.
pub struct Pairs {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

fn finite(a: Ref, step: &'static str) -> Result<Error> {
    let error = Error::Numerical { step };
    if a.is_all_finite() {
        Ok(error)
    } else {
        Err(error)
    }
}

/// The eigendecomposition of the symmetric matrix whose lower triangle is in `a`.
pub fn eigen(a: Ref) -> Result<Pairs> {
    if a.nrows() == 0 {
        return Ok(Pairs { values: vec![], vectors: Mat::zeros(0, 0) });
    }
    let failure = finite(a, "an eigendecomposition")?;
    if let Some(pairs) = small_eigen(a, true) {
        return Ok(pairs);
    }
    let parts = a.self_adjoint_eigen(Side::Lower).map_err(|_| failure)?;
    Ok(Pairs {
        values: parts.S().column_vector().iter().rev().copied().collect(),
        vectors: parts.U().reverse_cols().to_owned(),
    })
}

/// The singular values and left singular vectors.
pub fn left_singular(a: Ref) -> Result<Pairs> {
    if a.nrows().min(a.ncols()) == 0 {
        return Ok(Pairs { values: vec![], vectors: Mat::zeros(a.nrows(), 0) });
    }
    let failure = finite(a, "a singular value decomposition")?;
    let parts = a.thin_svd().map_err(|_| failure)?;
    Ok(Pairs {
        values: parts.S().column_vector().iter().copied().collect(),
        vectors: parts.U().to_owned(),
    })
}

/// Columns of about unit length that differ by less than this span the same direction.
const SAME_DIRECTION: f64 = 1e-10;

/// An orthonormal basis of the span of columns of about unit length.
pub fn range_basis(a: Ref) -> Result<Matrix> {
    let Pairs { values, mut vectors } = left_singular(a)?;
    vectors.truncate(a.nrows(), values.iter().filter(|&&value| value > SAME_DIRECTION).count());
    Ok(vectors)
}

/// The shortest `x` that brings `a x` nearest to `b`, for columns of `a` of about unit length.
pub fn least_squares(a: Ref, b: Ref) -> Result<Matrix> {
    if a.nrows().min(a.ncols()) == 0 {
        return Ok(Mat::zeros(a.ncols(), b.ncols()));
    }
    let failure = finite(a, "a regression")?;
    let parts = a.thin_svd().map_err(|_| failure)?;
    let invert = |&value: &f64| if value > SAME_DIRECTION { 1.0 / value } else { 0.0 };
    let inverses: Vec<f64> = parts.S().column_vector().iter().map(invert).collect();
    Ok(product(parts.V(), scale_rows(cross(parts.U(), b), &inverses).as_ref()))
}

/// The matrix with orthonormal columns that is nearest to `a`.
pub fn nearest_frame(a: Ref) -> Result<Matrix> {
    let failure = finite(a, "a rotation")?;
    let parts = a.thin_svd().map_err(|_| failure)?;
    Ok(product(parts.U(), parts.V().transpose()))
}

pub fn singular_values(a: Ref) -> Result<Vec<f64>> {
    if a.nrows().min(a.ncols()) == 0 {
        return Ok(vec![]);
    }
    let failure = finite(a, "a singular value decomposition")?;
    a.singular_values().map_err(|_| failure)
}

/// The largest singular value.
pub fn spectral_norm(a: Ref) -> Result<f64> {
    let size = a.norm_max();
    if size == 0.0 {
        return Ok(0.0);
    }
    let failure = finite(a, "a spectral norm")?;
    let wide = if a.nrows() <= a.ncols() { a } else { a.transpose() };
    let unit = scale_columns(wide.to_owned(), |_| 1.0 / size);
    let gram = product(unit.as_ref(), unit.transpose());
    let values = match small_eigen(gram.as_ref(), false) {
        Some(pairs) => pairs.values,
        None => gram.self_adjoint_eigenvalues(Side::Lower).map_err(|_| failure)?,
    };
    Ok(size * values.into_iter().fold(0.0, f64::max).sqrt())
}

/// `R` of `a = Q R`, with `min(rows, columns)` rows.
pub fn triangular_factor(a: Ref) -> Matrix {
    if a.nrows().min(a.ncols()) == 0 {
        return Mat::zeros(0, a.ncols());
    }
    a.qr().thin_R().to_owned()
}

/// Below this relative pivot, Cholesky's method on a Gram matrix loses more than three digits.
const SOUND_PIVOT: f64 = 0.05;

/// `L` of `aᵀa = L Lᵀ`, and its smallest pivot relative to its column's length.
fn gram_cholesky(a: Ref) -> Option<(Matrix, f64)> {
    let gram = cross(a, a);
    let lower = gram.llt(Side::Lower).ok()?.L().to_owned();
    let pivot = (0..a.ncols()).map(|j| lower[(j, j)] / gram[(j, j)].sqrt()).fold(1.0, f64::min);
    Some((lower, pivot))
}

/// As [`triangular_factor`], up to the signs of its rows, and faster for a thin `a` of moderate size.
pub fn gram_root(a: Ref) -> Matrix {
    match (a.ncols() > 0).then(|| gram_cholesky(a)).flatten() {
        Some((lower, pivot)) if pivot >= SOUND_PIVOT => lower.transpose().to_owned(),
        _ => triangular_factor(a),
    }
}

/// An orthonormal basis of all that is orthogonal to the orthonormal `basis`.
pub fn complement(basis: Ref) -> Matrix {
    let (n, taken) = basis.shape();
    if taken == 0 {
        return Mat::identity(n, n);
    }
    basis.qr().compute_Q().subcols(taken, n - taken).to_owned()
}

/// `Q` of `a = Q R` where `R` has a positive diagonal, as Gram-Schmidt would give it.
///
/// Cholesky QR is several times faster than Householder's, but loses `eps / pivot²` of
/// orthogonality. So it runs twice after a small pivot, and gives way after a tiny one.
pub fn orthonormalise(mut a: Matrix) -> Matrix {
    const ENOUGH_TWICE: f64 = 1e-6;
    if a.ncols() == 0 {
        return a;
    }
    for _ in 0..2 {
        let Some((lower, pivot)) = gram_cholesky(a.as_ref()) else { break };
        if pivot < ENOUGH_TWICE {
            break;
        }
        if pivot >= SOUND_PIVOT {
            // A product with the inverse is as exact here, and faster than solving.
            let mut inverse = Mat::identity(a.ncols(), a.ncols());
            solve_lower_triangular_in_place(lower.as_ref(), inverse.as_mut(), Par::Seq);
            return product(a.as_ref(), inverse.transpose());
        }
        solve_lower_triangular_in_place(lower.as_ref(), a.as_mut().transpose_mut(), Par::Seq);
    }
    let qr = a.qr();
    scale_columns(qr.compute_thin_Q(), |j| qr.thin_R()[(j, j)].signum())
}

/// The root of an increasing function, to rounding.
pub fn bisect(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..f64::MANTISSA_DIGITS + 4 {
        let middle = 0.5 * (low + high);
        if function(middle) >= 0.0 {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}
