//! The method from the factored views onwards.

use crate::bootstrap::Bootstrap;
use crate::common::Span;
use crate::error::require;
use crate::exec::Exec;
use crate::factor::Anchor;
use crate::factored::{Evidence, Factored};
use crate::linalg::{hstack, least_squares, orthonormalise, product, project_out, Matrix};
use crate::pooled::{Member, Pooled, Profile};
use crate::rank::RankChoice;
use crate::sharing::{containing, estimate_parts, union, Noise, Parts, MAX_PARTIAL_VIEWS};
use crate::spectral::Spectral;
use crate::split::{split, Split};
use crate::Result;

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

fn noise(data: &Factored, options: &Options) -> Option<Vec<Noise>> {
    options
        .partial
        .then(|| data.factors.iter().map(|factor| Profile::new(factor, None).noise).collect())
}

fn spectral_fit(data: &Factored, options: &Options, exec: &Exec) -> Result<Fit> {
    let ranks = data.select_ranks(&options.ranks, options.joint_rank)?;
    let leading = |&rank: &usize| Matrix::identity(rank, rank);
    let anchors = data.anchors(&ranks.iter().map(leading).collect::<Vec<_>>(), exec)?;
    let marginal = |k: usize| match data.factors[k].shape.wide && data.factors[k].is_whole() {
        true => data.factors[k].basis.subcols(0, ranks[k]).to_owned(),
        false => orthonormalise(anchors[k].scores.clone()),
    };
    let span = Span::new(&(0..ranks.len()).map(marginal).collect::<Vec<_>>())?;
    let evidence = data.evidence(&span.bases, &options.bootstrap, exec)?;
    let estimator = Spectral {
        bases: &span.bases,
        spectra: &evidence.spectra,
        dimension: data.dimension(),
        partial: options.partial,
    };
    let mut parts = estimate_parts(
        &estimator,
        ranks.len(),
        options.joint_rank,
        noise(data, options).as_deref(),
        exec,
    )?;
    for basis in parts.shared.iter_mut().map(|part| &mut part.vectors).chain(&mut parts.individual)
    {
        *basis = product(span.axes.as_ref(), basis.as_ref());
    }
    drop(span);
    Ok(Fit { split: split(&data.views, &data.factors, parts, exec)?, ranks, evidence, anchors })
}

fn pooled_fit(data: &Factored, options: &Options, exec: &Exec) -> Result<Fit> {
    require(data.framed, "the frame, which pooling needs,")?;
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
    let parts = estimate_parts(
        &estimator,
        given.len(),
        options.joint_rank,
        noise(data, options).as_deref(),
        exec,
    )?;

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
