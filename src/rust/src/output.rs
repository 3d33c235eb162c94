//! The core's results as plain R lists.

use extendr_api::prelude::*;
use ppd_core::bootstrap::Draw;
use ppd_core::decompose::Fit;
use ppd_core::factor::Factor;
use ppd_core::gaps::Gap;
use ppd_core::grid::Cell;
use ppd_core::impute::Imputation;
use ppd_core::linalg::Matrix;
use ppd_core::prepare::Preparation;
use ppd_core::spectrum::Spectrum;
use ppd_core::split::Part;

use crate::convert::{doubles, each, integers, matrix};
use crate::input::RULES;

pub fn preparation(how: Preparation) -> Robj {
    list!(
        unit = how.unit,
        center = how.center,
        effects = matrix(how.effects.as_ref()),
        spread = how.spread,
        scaled = how.scaled
    )
    .into()
}

pub fn gaps(gaps: &[Gap]) -> Robj {
    list!(
        sample = integers(gaps.iter().map(|gap| gap.sample + 1)),
        feature = integers(gaps.iter().map(|gap| gap.feature + 1)),
        value = doubles(gaps.iter().map(|gap| gap.value))
    )
    .into()
}

pub fn imputation(Imputation { gaps: filled, filler, settled }: Imputation) -> Robj {
    let filler = list!(
        preparation = preparation(filler.preparation),
        loadings = matrix(filler.loadings.as_ref()),
        kept = filler.kept
    );
    list!(gaps = gaps(&filled), filler = filler, settled = settled).into()
}

pub fn factor(factor: &Factor, placement: Option<&Matrix>, framed: bool) -> Robj {
    let scree = factor.scree();
    list!(
        values = factor.values,
        basis = matrix(factor.basis),
        placement = placement.map_or_else(|| ().into(), |basis| matrix(basis.as_ref())),
        framed = framed,
        whole = factor.is_whole(),
        rules = RULES.map(|rule| rule.0).to_vec(),
        cuts = doubles(RULES.map(|rule| scree.cut(rule.1))),
        tau = scree.noise_scale(),
        whiteness = scree.whiteness(),
        white = scree.is_white()
    )
    .into()
}

pub fn draws(pairs: &[Vec<Draw>]) -> Robj {
    each(pairs, |draws| {
        list!(
            epsilon1 = doubles(draws.iter().map(|draw| draw.epsilon1)),
            epsilon2 = doubles(draws.iter().map(|draw| draw.epsilon2))
        )
    })
}

fn spectrum(spectrum: &Spectrum) -> List {
    list!(
        cosines = spectrum.cosines.as_slice(),
        p_values = spectrum.p_values.as_slice(),
        noise_bound = spectrum.noise_bound,
        epsilon1 = spectrum.epsilon1,
        threshold = spectrum.threshold(),
        joint_rank = spectrum.joint_rank() as i32
    )
}

pub fn grid_cell(cell: Cell) -> List {
    list!(joint_rank = cell.joint_rank as i32, spectra = each(&cell.spectra, spectrum))
}

/// Takes the part, so that each matrix is freed as soon as R has its copy.
fn part(part: Part) -> List {
    list!(
        views = integers(part.views.iter().map(|view| view + 1)),
        faint = part.faint as i32,
        scores = matrix(part.scores.as_ref()),
        loadings = each(part.loadings, |loadings| matrix(loadings.as_ref()))
    )
}

pub fn fit(fit: Fit) -> Robj {
    list!(
        ranks = integers(fit.ranks),
        spectra = each(&fit.evidence.spectra, spectrum),
        draws = draws(&fit.evidence.draws),
        shared = each(fit.split.shared, part),
        withheld = fit.split.withheld,
        partial_energy = fit.split.partial_energy,
        individual = each(fit.split.individual, part),
        anchors = each(fit.anchors, |map| {
            list!(scores = matrix(map.scores.as_ref()), weights = matrix(map.weights.as_ref()))
        })
    )
    .into()
}
