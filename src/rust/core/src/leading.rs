//! The leading eigenvectors of a Gram matrix that is diagonal plus low rank.
//!
//! Subspace iteration with a Chebyshev filter finds them at `O(m r)` for each product with a vector.

use crate::linalg::{
    add_product, column_energy, cross, eigen, hstack, orthonormalise, product, project_out,
    scale_columns, scale_rows, Matrix, Pairs, Ref,
};
use crate::Result;

/// A dense solver is faster until the matrix is about this many times as wide as the block.
const DENSE_RATIO: usize = 3;
/// A filter may favour one wanted vector over another by this factor, and leave both their digits.
const MAX_AMPLIFICATION: f64 = 1e9;
const MAX_DEGREE: usize = 40;
/// After this many filters the dense solver takes over, up to the size at which it can.
const MAX_DENSE: usize = 2000;
const MAX_ROUNDS: usize = 30;

#[derive(Clone)]
pub struct UpdatedGram {
    diagonal: Vec<f64>,
    /// `G = diag(diagonal) + left rightᵀ`
    left: Matrix,
    right: Matrix,
    /// No eigenvalue is below this.
    floor: f64,
}

impl UpdatedGram {
    /// `diag(diagonal) + added addedᵀ − removed removedᵀ`, which must have no negative eigenvalue.
    pub fn swapped(diagonal: Vec<f64>, added: Ref, removed: Ref) -> Self {
        Self {
            left: hstack(diagonal.len(), [added, removed]),
            right: hstack(diagonal.len(), [added, (-removed).as_ref()]),
            diagonal,
            floor: 0.0,
        }
    }

    /// `diag(e²) + u uᵀ + u wᵀ + w uᵀ` for `w = diag(e) · overlap`, where `overlap` is some rows of an
    /// orthonormal frame.
    pub fn replicate(noise: &[f64], u: Ref, overlap: Ref) -> Self {
        let w = scale_rows(overlap.to_owned(), noise);
        let diagonal: Vec<f64> = noise.iter().map(|e| e * e).collect();
        // G ⪰ diag(e)(I − overlap overlapᵀ)diag(e), and a column sum bounds the overlap's norm.
        let reach =
            cross(overlap, overlap).col_iter().map(|column| column.norm_l1()).fold(0.0, f64::max);
        let floor = diagonal.iter().copied().fold(f64::MAX, f64::min) * (1.0 - reach).max(0.0);
        Self { floor, ..Self::swapped(diagonal, (u + &w).as_ref(), w.as_ref()) }
    }

    fn times(&self, x: &Matrix) -> Matrix {
        let mut out = Matrix::zeros(x.nrows(), x.ncols());
        self.step(x, 1.0, 0.0, &mut out);
        out
    }

    /// `previous ← scale · (G − shift) x − previous`, a step of Chebyshev's recurrence.
    fn step(&self, x: &Matrix, scale: f64, shift: f64, previous: &mut Matrix) {
        for j in 0..x.ncols() {
            let terms = x.col_as_slice(j).iter().zip(&self.diagonal);
            for (out, (x, diagonal)) in previous.col_as_slice_mut(j).iter_mut().zip(terms) {
                *out = scale * (diagonal - shift) * x - *out;
            }
        }
        let inner = cross(self.right.as_ref(), x.as_ref());
        add_product(previous.as_mut(), scale, self.left.as_ref(), inner.as_ref());
    }

    /// Moves converged eigenvalues down to `target`, so that they stop dominating the filter.
    fn deflate(&mut self, vectors: Ref, values: &[f64], target: f64) {
        let moved = scale_columns(vectors.to_owned(), |j| target - values[j]);
        self.left = hstack(vectors.nrows(), [self.left.as_ref(), vectors]);
        self.right = hstack(vectors.nrows(), [self.right.as_ref(), moved.as_ref()]);
    }

    /// Damps the eigenvalues in `floor..ceiling`, and amplifies those above.
    fn filter(&self, x: Matrix, ceiling: f64, degree: usize) -> Matrix {
        let (middle, radius) = (0.5 * (ceiling + self.floor), 0.5 * (ceiling - self.floor));
        let mut current = Matrix::zeros(x.nrows(), x.ncols());
        self.step(&x, 1.0 / radius, middle, &mut current);
        let mut previous = x;
        for _ in 1..degree {
            self.step(&current, 2.0 / radius, middle, &mut previous);
            std::mem::swap(&mut current, &mut previous);
        }
        current
    }

    /// The logarithm of the filter's gain at `value`, for each degree.
    fn rate(&self, value: f64, ceiling: f64) -> f64 {
        (2.0 * (value - self.floor) / (ceiling - self.floor) - 1.0).max(1.0).acosh()
    }

    /// The best pairs within an orthonormal block, and the norms of their residuals.
    fn rayleigh_ritz(&self, block: &Matrix) -> Result<(Pairs, Vec<f64>)> {
        let image = self.times(block);
        let Pairs { values, vectors: turn } =
            eigen(cross(block.as_ref(), image.as_ref()).as_ref())?;
        let vectors = product(block.as_ref(), turn.as_ref());
        let mut residual = scale_columns(vectors.clone(), |j| -values[j]);
        add_product(residual.as_mut(), 1.0, image.as_ref(), turn.as_ref());
        let norms = column_energy(&residual).into_iter().map(f64::sqrt).collect();
        Ok((Pairs { values, vectors }, norms))
    }

    pub fn leading_dense(&self, rank: usize) -> Result<Matrix> {
        let mut gram = product(self.left.as_ref(), self.right.transpose());
        self.diagonal.iter().enumerate().for_each(|(i, value)| gram[(i, i)] += value);
        Ok(eigen(gram.as_ref())?.vectors.subcols(0, rank).to_owned())
    }

    /// As many leading eigenvectors as `start` has columns, each within an angle of `tolerance`.
    pub fn leading(&self, start: Ref, tolerance: f64) -> Result<Matrix> {
        let (m, rank) = start.shape();
        // Spare vectors make a gap below the block, even where there is none at the cut.
        let spare = (rank / 2).max(6);
        if m <= DENSE_RATIO * (rank + spare) {
            return self.leading_dense(rank);
        }
        match self.iterate(self.first_block(start, spare), rank, tolerance)? {
            Some(vectors) => Ok(vectors),
            None => self.leading_dense(rank),
        }
    }

    /// The start, and the axes of the largest noise values, which are its likeliest rivals.
    fn first_block(&self, start: Ref, spare: usize) -> Matrix {
        let mut axes: Vec<usize> = (0..start.nrows()).collect();
        axes.select_nth_unstable_by(spare, |&a, &b| self.diagonal[b].total_cmp(&self.diagonal[a]));
        let rivals = Matrix::from_fn(start.nrows(), spare, |i, j| f64::from(i == axes[j]));
        orthonormalise(hstack(start.nrows(), [start, rivals.as_ref()]))
    }

    fn iterate(&self, mut block: Matrix, rank: usize, tolerance: f64) -> Result<Option<Matrix>> {
        let m = block.nrows();
        let (mut gram, mut locked) = (self.clone(), Matrix::zeros(m, 0));
        for round in 0..MAX_ROUNDS {
            let (Pairs { values, vectors }, residuals) = gram.rayleigh_ritz(&block)?;
            let (wanted, ceiling) = (rank - locked.ncols(), values[values.len() - 1]);
            let error = |j: usize| residuals[j] / (values[j] - ceiling);
            let worst = (0..wanted).map(error).fold(0.0, f64::max);
            // The start itself is no answer: its distance from the answer is what is measured.
            let last_resort = m > MAX_DENSE && (round + 1 == MAX_ROUNDS || ceiling <= self.floor);
            if round > 0 && worst <= tolerance || last_resort {
                return Ok(Some(hstack(m, [locked.as_ref(), vectors.subcols(0, wanted)])));
            }
            if ceiling <= self.floor {
                break;
            }
            // A locked vector's residual disturbs the others, so it must be small beside their gap.
            let negligible = 0.1 * tolerance * (values[wanted - 1] - ceiling);
            let done =
                (0..wanted - 1).take_while(|&j| round > 0 && residuals[j] <= negligible).count();
            if done > 0 {
                gram.deflate(vectors.subcols(0, done), &values, 0.5 * (self.floor + ceiling));
                locked = hstack(m, [locked.as_ref(), vectors.subcols(0, done)]);
            }
            let needed =
                (4.0 * worst.min(1.0) / tolerance).ln() / gram.rate(values[wanted - 1], ceiling);
            let safe = MAX_AMPLIFICATION.ln() / gram.rate(values[done], ceiling);
            let degree = (needed.ceil().min(safe) as usize).clamp(1, MAX_DEGREE);
            let filtered = gram.filter(vectors.get(.., done..).to_owned(), ceiling, degree);
            block = orthonormalise(project_out(filtered.as_ref(), locked.as_ref()));
        }
        Ok(None)
    }
}
