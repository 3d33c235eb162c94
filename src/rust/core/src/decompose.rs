//! The method from the factored views onwards.

use crate::bootstrap::{Bootstrap, Draw};
use crate::common::Span;
use crate::error::require;
use crate::exec::Exec;
use crate::factor::{Anchor, Factor};
use crate::frame::Placement;
use crate::linalg::{hstack, least_squares, orthonormalise, product, project_out, Matrix};
use crate::pooled::{Member, Pooled, Profile};
use crate::rank::RankChoice;
use crate::replicate::Model;
use crate::sharing::{containing, estimate_parts, union, Parts, MAX_PARTIAL_VIEWS};
use crate::spectral::Spectral;
use crate::spectrum::{pairs, Spectrum};
use crate::split::{split, Split};
use crate::view::View;
use crate::{Error, Result};

/// Views that are prepared, factored and placed in one frame.
pub struct Factored<'a> {
    pub views: Vec<&'a dyn View>,
    pub factors: Vec<Factor<'a>>,
    pub placements: Vec<Placement<'a>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Spectral,
    Pooled,
}

pub struct Options {
    pub method: Method,
    /// Look for parts that only some of the views share.
    pub partial: bool,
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
    pub anchors: Vec<Anchor>,
}

pub fn decompose(data: &Factored, options: &Options, exec: &Exec) -> Result<Fit> {
    require(!options.partial || data.views.len() <= MAX_PARTIAL_VIEWS, "the list of views")?;
    match options.method {
        Method::Spectral => spectral_fit(data, options, exec),
        Method::Pooled => pooled_fit(data, options, exec),
    }
}

fn spectral_fit(data: &Factored, options: &Options, exec: &Exec) -> Result<Fit> {
    let ranks = data.select_ranks(&options.ranks, options.joint_rank)?;
    let leading = |&rank: &usize| Matrix::identity(rank, rank);
    let anchors = data.anchors(&ranks.iter().map(leading).collect::<Vec<_>>(), exec)?;
    let marginal = |k: usize| match data.factors[k].shape.is_wide() {
        true => data.factors[k].basis.subcols(0, ranks[k]).to_owned(),
        false => orthonormalise(anchors[k].scores.clone()),
    };
    let span = Span::new(&(0..ranks.len()).map(marginal).collect::<Vec<_>>())?;
    let evidence = data.evidence(&span.bases, &options.bootstrap, exec)?;
    let estimator =
        Spectral { bases: &span.bases, spectra: &evidence.spectra, dimension: data.dimension() };
    let mut parts =
        estimate_parts(&estimator, ranks.len(), options.joint_rank, options.partial, exec)?;
    for basis in parts.shared.iter_mut().map(|part| &mut part.vectors).chain(&mut parts.individual)
    {
        *basis = product(span.axes.as_ref(), basis.as_ref());
    }
    drop(span);
    Ok(Fit { split: split(&data.views, &data.factors, parts, exec)?, ranks, evidence, anchors })
}

fn pooled_fit(data: &Factored, options: &Options, exec: &Exec) -> Result<Fit> {
    let given = data.pooled_ranks(&options.ranks, options.joint_rank)?;
    let profiles: Vec<Profile> = data
        .factors
        .iter()
        .zip(&given)
        .map(|(factor, &given)| Profile::new(factor, given))
        .collect();
    let member =
        |k: usize| Member { profile: &profiles[k], placement: data.placements[k], given: given[k] };
    let estimator =
        Pooled { members: (0..given.len()).map(member).collect(), dimension: data.dimension() };
    let parts = estimate_parts(&estimator, given.len(), options.joint_rank, options.partial, exec)?;

    let coordinates =
        (0..given.len()).map(|k| estimator.anchors(k, &parts)).collect::<Result<Vec<_>>>()?;
    let anchors = data.anchors(&coordinates, exec)?;
    let in_frame: Vec<Matrix> =
        data.placements.iter().zip(&coordinates).map(|(at, x)| at.to_frame(x.as_ref())).collect();
    let parts = through_anchors(parts, &in_frame, &anchors)?;

    // The spectrum does not decide here, but still describes the views at the ranks that were found.
    let rank = |k: usize| {
        let shared: usize =
            containing(&parts.shared, &[k]).iter().map(|part| part.vectors.ncols()).sum();
        given[k]
            .unwrap_or(shared + parts.individual[k].ncols())
            .min(data.factors[k].scree().numerical_rank())
    };
    let ranks: Vec<usize> = (0..given.len()).map(rank).collect();
    let evidence = data.evidence(&data.marginal_bases(&ranks, exec)?, &options.bootstrap, exec)?;
    Ok(Fit { split: split(&data.views, &data.factors, parts, exec)?, ranks, evidence, anchors })
}

/// Carries parts from the frame to sample space, as the same combinations of the anchors.
fn through_anchors(mut parts: Parts, in_frame: &[Matrix], anchors: &[Anchor]) -> Result<Parts> {
    let n = anchors[0].scores.nrows();
    let from = hstack(in_frame[0].nrows(), in_frame.iter().map(Matrix::as_ref));
    let to = hstack(n, anchors.iter().map(|anchor| anchor.scores.as_ref()));
    let carry = |basis: &Matrix, earlier: Matrix| -> Result<Matrix> {
        let carried = product(to.as_ref(), least_squares(from.as_ref(), basis.as_ref())?.as_ref());
        Ok(orthonormalise(project_out(carried.as_ref(), earlier.as_ref())))
    };
    for i in 0..parts.shared.len() {
        let supersets = union(n, &containing(&parts.shared[..i], &parts.shared[i].views))?;
        parts.shared[i].vectors = carry(&parts.shared[i].vectors, supersets)?;
    }
    for (k, own) in parts.individual.iter_mut().enumerate() {
        *own = carry(own, union(n, &containing(&parts.shared, &[k]))?)?;
    }
    Ok(parts)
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
        let pairs = pairs(ranks.len());
        let spectra = exec.map("Testing the cosines", pairs.len(), |pair| {
            let ((i, j), draws) = (pairs[pair], &draws[pair]);
            let epsilon1 = draws.iter().map(|draw| draw.epsilon1).sum::<f64>() / draws.len() as f64;
            Spectrum::new(marginal[i].as_ref(), marginal[j].as_ref(), self.dimension(), epsilon1)
        })?;
        Ok(Evidence { spectra, draws })
    }

    /// Of sample space.
    pub fn dimension(&self) -> usize {
        self.factors[0].shape.dimension
    }

    /// For the pooled estimator, `auto` means its own choice. Any other rule counts as a given rank.
    pub fn pooled_ranks(
        &self,
        choices: &[RankChoice],
        joint_rank: Option<usize>,
    ) -> Result<Vec<Option<usize>>> {
        require(choices.len() == self.factors.len(), "the list of ranks")?;
        let is_free = |k: usize| matches!(choices[k], RankChoice::Rule(crate::rank::Rule::Auto));
        let most = |k: usize| match is_free(k) {
            true => RankChoice::Given(self.factors[k].scree().numerical_rank()),
            false => choices[k],
        };
        let ranks =
            self.select_ranks(&(0..choices.len()).map(most).collect::<Vec<_>>(), joint_rank)?;
        Ok((0..choices.len()).map(|k| (!is_free(k)).then_some(ranks[k])).collect())
    }

    fn anchors(&self, coordinates: &[Matrix], exec: &Exec) -> Result<Vec<Anchor>> {
        (0..coordinates.len())
            .map(|k| self.factors[k].anchor(self.views[k], coordinates[k].as_ref(), exec))
            .collect()
    }
}
