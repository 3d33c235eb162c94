//! The joint rank at many choices of marginal ranks, from one factorisation.

use crate::bootstrap::Bootstrap;
use crate::common::Span;
use crate::exec::Exec;
use crate::factored::Factored;
use crate::linalg::Matrix;
use crate::rank::RankChoice;
use crate::sharing::estimate_parts;
use crate::spectral::Spectral;
use crate::spectrum::Spectrum;
use crate::Result;

pub struct Cell {
    pub joint_rank: usize,
    pub spectra: Vec<Spectrum>,
}

/// Each of `combinations` has a rank for each view. Every cell is what a fit with its ranks and
/// the same seed would give.
pub fn rank_grid(
    data: &Factored,
    combinations: &[Vec<usize>],
    bootstrap: &Bootstrap,
    exec: &Exec,
) -> Result<Vec<Cell>> {
    let mut largest = vec![0; data.views.len()];
    for ranks in combinations {
        let choices: Vec<RankChoice> = ranks.iter().copied().map(RankChoice::Given).collect();
        let ranks = data.select_ranks(&choices, None)?;
        largest.iter_mut().zip(ranks).for_each(|(largest, rank)| *largest = rank.max(*largest));
    }
    let span = Span::new(&data.marginal_bases(&largest, exec)?)?;
    let cell = |(index, ranks): (usize, &Vec<usize>)| {
        exec.as_step("Trying ranks", index, combinations.len(), || {
            let leading = |(basis, &rank): (&Matrix, &usize)| basis.subcols(0, rank).to_owned();
            let bases: Vec<Matrix> = span.bases.iter().zip(ranks).map(leading).collect();
            let spectra = data.evidence(&bases, bootstrap, exec)?.spectra;
            let estimator = Spectral {
                bases: &bases,
                spectra: &spectra,
                dimension: data.dimension(),
                partial: false,
            };
            let parts = estimate_parts(&estimator, bases.len(), None, None, exec)?;
            Ok(Cell { joint_rank: parts.shared[0].vectors.ncols(), spectra })
        })
    };
    combinations.iter().enumerate().map(cell).collect()
}
