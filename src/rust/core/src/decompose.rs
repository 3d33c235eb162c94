//! The method from the factored views onwards.

use crate::bootstrap::{Bootstrap, Draw};
use crate::common::{common_directions, Span};
use crate::error::require;
use crate::exec::Exec;
use crate::factor::Factor;
use crate::frame::Placement;
use crate::linalg::{product, Matrix, Pairs};
use crate::rank::RankChoice;
use crate::replicate::Model;
use crate::spectrum::{cosines, noise_bound, pairs, Spectrum};
use crate::split::{remainder, split, Bases, Split};
use crate::view::View;
use crate::{Error, Result};

/// Views that are prepared, factored and placed in one frame.
pub struct Factored<'a> {
    pub views: Vec<&'a dyn View>,
    pub factors: Vec<Factor<'a>>,
    pub placements: Vec<Placement<'a>>,
}

pub struct Options {
    pub ranks: Vec<RankChoice>,
    pub joint_rank: Option<usize>,
    pub bootstrap: Bootstrap,
}

/// What the pairs of views say, in the order of [`pairs`].
pub struct Evidence {
    pub spectra: Vec<Spectrum>,
    pub draws: Vec<Vec<Draw>>,
}

pub struct Fit {
    pub ranks: Vec<usize>,
    pub evidence: Evidence,
    pub split: Split,
}

pub fn decompose(data: &Factored, options: &Options, exec: &Exec) -> Result<Fit> {
    let ranks = data.select_ranks(&options.ranks, options.joint_rank)?;
    let marginal = data.marginal_bases(&ranks, exec)?;
    let evidence = data.evidence(&marginal, &options.bootstrap, exec)?;
    let bases = spectral_bases(marginal, &evidence.spectra, options.joint_rank, exec)?;
    let split = split(&data.views, &data.factors, bases, exec)?;
    Ok(Fit { ranks, evidence, split })
}

impl Factored<'_> {
    /// Refuses parts that do not belong together.
    pub fn check(&self) -> Result<()> {
        require(self.views.len() >= 2, "the list of views")?;
        let first = self.factors[0].shape;
        let in_frame = self.placements[0].dimension(first.short());
        for (factor, placement) in self.factors.iter().zip(&self.placements) {
            let (shape, short) = (factor.shape, factor.shape.short());
            let placed = placement.0.map_or((short, short), |basis| basis.shape());
            require(short > 0 && factor.values.len() == short, "a view's singular values")?;
            require(factor.basis.shape() == (shape.sides().0, short), "a view's basis")?;
            require(placed == (in_frame, short) && in_frame <= shape.dimension, "a view's frame")?;
        }
        Ok(())
    }

    pub fn select_ranks(
        &self,
        choices: &[RankChoice],
        joint_rank: Option<usize>,
    ) -> Result<Vec<usize>> {
        require(choices.len() == self.factors.len(), "the list of ranks")?;
        let select = |(view, factor): (usize, &Factor)| {
            let most = factor.scree().choose(choices[view], view)?;
            match joint_rank {
                Some(rank) if rank > most => Err(Error::JointRank { view, rank, most }),
                _ => Ok(most),
            }
        };
        self.factors.iter().enumerate().map(select).collect()
    }

    pub fn marginal_bases(&self, ranks: &[usize], exec: &Exec) -> Result<Vec<Matrix>> {
        (0..ranks.len())
            .map(|k| self.factors[k].marginal_basis(self.views[k], ranks[k], exec))
            .collect()
    }

    pub fn draws(
        &self,
        ranks: &[usize],
        bootstrap: &Bootstrap,
        exec: &Exec,
    ) -> Result<Vec<Vec<Draw>>> {
        let model = |k: usize| Model::new(&self.factors[k], self.placements[k], ranks[k]);
        bootstrap.run(&(0..ranks.len()).map(model).collect::<Vec<_>>(), exec)
    }

    pub fn evidence(
        &self,
        marginal: &[Matrix],
        bootstrap: &Bootstrap,
        exec: &Exec,
    ) -> Result<Evidence> {
        let ranks: Vec<usize> = marginal.iter().map(Matrix::ncols).collect();
        let draws = self.draws(&ranks, bootstrap, exec)?;
        let share = |k: usize| ranks[k] as f64 / self.factors[k].shape.dimension as f64;
        let spectrum = |((i, j), draws): ((usize, usize), &Vec<Draw>)| {
            Ok(Spectrum {
                cosines: cosines(marginal[i].as_ref(), marginal[j].as_ref())?,
                noise_bound: noise_bound(share(i), share(j)),
                epsilon1: draws.iter().map(|draw| draw.epsilon1).sum::<f64>() / draws.len() as f64,
            })
        };
        let spectra =
            pairs(ranks.len()).into_iter().zip(&draws).map(spectrum).collect::<Result<_>>()?;
        Ok(Evidence { spectra, draws })
    }
}

/// The directions common to all `bases`: as many as every pair allows, unless `rank` is given.
///
/// Each pair may share a direction of its own while nothing is common to all. A common direction's
/// eigenvalue is near `t^K` or above, for the smallest threshold `t`, so half of that is required.
pub fn shared_directions(
    bases: &[Matrix],
    spectra: &[Spectrum],
    rank: Option<usize>,
    exec: &Exec,
) -> Result<Pairs> {
    let allowed = rank.or(spectra.iter().map(Spectrum::joint_rank).min()).unwrap_or(0);
    if allowed == 0 {
        return Ok(Pairs { values: vec![], vectors: Matrix::zeros(bases[0].nrows(), 0) });
    }
    let Pairs { mut values, mut vectors } = common_directions(bases, exec)?;
    values.truncate(allowed);
    if rank.is_none() && bases.len() > 2 {
        let threshold = spectra.iter().map(Spectrum::threshold).fold(1.0, f64::min);
        values.retain(|&value| value > 0.5 * threshold.powi(bases.len() as i32));
    }
    vectors.truncate(vectors.nrows(), values.len());
    Ok(Pairs { values, vectors })
}

fn spectral_bases(
    marginal: Vec<Matrix>,
    spectra: &[Spectrum],
    joint_rank: Option<usize>,
    exec: &Exec,
) -> Result<Bases> {
    let span = Span::new(&marginal)?;
    let joint = shared_directions(&span.bases, spectra, joint_rank, exec)?;
    let in_samples = |basis: &Matrix| product(span.axes.as_ref(), basis.as_ref());
    let own = |basis: &Matrix| Ok(in_samples(&remainder(basis.as_ref(), joint.vectors.as_ref())?));
    Ok(Bases {
        individual: span.bases.iter().map(own).collect::<Result<_>>()?,
        joint: in_samples(&joint.vectors),
        eigenvalues: joint.values,
        marginal,
    })
}
