//! Views that are ready for any ranks, and what can be asked of them at given ranks.

use crate::bootstrap::{Bootstrap, Draw};
use crate::error::require;
use crate::exec::Exec;
use crate::factor::{Anchor, Factor};
use crate::frame::Placement;
use crate::linalg::{orthonormalise, Matrix};
use crate::rank::{RankChoice, Rule};
use crate::replicate::Model;
use crate::spectrum::{pairs, Spectrum};
use crate::view::View;
use crate::{Error, Result};

pub struct Factored<'a> {
    pub views: Vec<&'a dyn View>,
    pub factors: Vec<Factor<'a>>,
    pub placements: Vec<Placement<'a>>,
    /// Views that are too large for a frame have only their own coordinates.
    pub framed: bool,
}

/// What the pairs of views say, in the order of [`pairs`].
pub struct Evidence {
    pub spectra: Vec<Spectrum>,
    pub draws: Vec<Vec<Draw>>,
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
            let (rows, kept) = factor.basis.shape();
            require(rows == shape.sides().0 && kept <= short, "a view's basis")?;
            let in_place =
                factor.is_whole() && placed == (in_frame, short) && in_frame <= shape.dimension;
            require(if self.framed { in_place } else { placement.0.is_none() }, "a view's frame")?;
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
            let kept = factor.basis.ncols();
            match joint_rank {
                _ if most > kept => Err(Error::NotKept { rank: most }),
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
        let in_frame = |k: usize| {
            orthonormalise(self.placements[k].leading(self.factors[k].shape.short(), ranks[k]))
        };
        let bases = match self.framed {
            true => (0..ranks.len()).map(in_frame).collect(),
            false => self.marginal_bases(ranks, exec)?,
        };
        self.draws_around(&bases, bootstrap, exec)
    }

    fn draws_around(
        &self,
        bases: &[Matrix],
        bootstrap: &Bootstrap,
        exec: &Exec,
    ) -> Result<Vec<Vec<Draw>>> {
        let model = |k: usize| Model::new(&self.factors[k], self.placements[k], bases[k].ncols());
        bootstrap.run(&(0..bases.len()).map(model).collect::<Vec<_>>(), bases, self.framed, exec)
    }

    pub fn evidence(
        &self,
        marginal: &[Matrix],
        bootstrap: &Bootstrap,
        exec: &Exec,
    ) -> Result<Evidence> {
        let ranks: Vec<usize> = marginal.iter().map(Matrix::ncols).collect();
        let draws = match self.framed {
            true => self.draws(&ranks, bootstrap, exec)?,
            false => self.draws_around(marginal, bootstrap, exec)?,
        };
        let (pairs, dimension) = (pairs(ranks.len()), self.dimension());
        let spectra = exec.map("Testing the cosines", pairs.len(), |pair| {
            let ((i, j), draws) = (pairs[pair], &draws[pair]);
            let epsilon1 = draws.iter().map(|draw| draw.epsilon1).sum::<f64>() / draws.len() as f64;
            Spectrum::new(marginal[i].as_ref(), marginal[j].as_ref(), dimension, epsilon1)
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
        let is_free = |k: usize| matches!(choices[k], RankChoice::Rule(Rule::Auto));
        let most = |k: usize| match is_free(k) {
            true => RankChoice::Given(
                self.factors[k].scree().numerical_rank().min(self.factors[k].basis.ncols()),
            ),
            false => choices[k],
        };
        let ranks =
            self.select_ranks(&(0..choices.len()).map(most).collect::<Vec<_>>(), joint_rank)?;
        Ok((0..choices.len()).map(|k| (!is_free(k)).then_some(ranks[k])).collect())
    }

    pub fn anchors(&self, coordinates: &[Matrix], exec: &Exec) -> Result<Vec<Anchor>> {
        (0..coordinates.len())
            .map(|k| self.factors[k].anchor(self.views[k], coordinates[k].as_ref(), exec))
            .collect()
    }
}
