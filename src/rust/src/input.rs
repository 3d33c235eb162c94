//! The core's inputs, from the lists that `R/rust.R` passes.

use ppd_core::bootstrap::Bootstrap;
use ppd_core::decompose::{Factored, Method};
use ppd_core::factor::Factor;
use ppd_core::frame::Placement;
use ppd_core::gaps::{Gap, Patched};
use ppd_core::impute::Filler;
use ppd_core::prepare::{Design, Preparation, Prepared};
use ppd_core::rank::{RankChoice, Rule};
use ppd_core::sharing::Planned;
use ppd_core::storage::{Dense, Storage};
use ppd_core::view::View;
use ppd_core::Result;

use crate::convert::Value;

pub const RULES: [(&str, Rule); 4] = [
    ("auto", Rule::Auto),
    ("gavish_donoho", Rule::GavishDonoho),
    ("edge", Rule::Edge),
    ("screenot", Rule::ScreeNot),
];

fn cells<'a>(source: &Value<'a>) -> Result<Box<dyn Storage + 'a>> {
    let cells = source.field("cells");
    let rows = source.field("rows").optional().map(|rows| rows.positions()).transpose()?;
    let nrows = cells.dim()?.0;
    Ok(match cells.integers() {
        Ok(integers) => Box::new(Dense::new(integers, nrows, rows)?),
        Err(_) => Box::new(Dense::new(cells.doubles()?, nrows, rows)?),
    })
}

fn gaps(value: Value) -> Result<Vec<Gap>> {
    let (samples, features) =
        (value.field("sample").positions()?, value.field("feature").positions()?);
    let cells = samples.into_iter().zip(features).zip(value.field("value").doubles()?);
    Ok(cells.map(|((sample, feature), &value)| Gap { sample, feature, value }).collect())
}

fn patched<'a>(source: &Value, cells: &'a dyn Storage) -> Result<Patched<'a>> {
    let skipped = source.field("skip").optional().map(|skip| skip.positions()).transpose()?;
    let gaps = source.field("gaps").optional().map(gaps).transpose()?;
    Patched::new(cells, &skipped.unwrap_or_default(), gaps.unwrap_or_default())
}

/// Runs `work` on the request's `source`.
pub fn with_storage<T>(request: &Value, work: impl FnOnce(&dyn Storage) -> Result<T>) -> Result<T> {
    let source = request.field("source");
    work(&patched(&source, cells(&source)?.as_ref())?)
}

pub fn filler(value: &Value) -> Result<Filler> {
    Ok(Filler {
        preparation: preparation(&value.field("preparation"))?,
        loadings: value.field("loadings").matrix()?.to_owned(),
        kept: value.field("kept").doubles()?.to_vec(),
    })
}

fn preparation(value: &Value) -> Result<Preparation> {
    Ok(Preparation {
        center: value.field("center").doubles()?.to_vec(),
        effects: value.field("effects").matrix()?.to_owned(),
        spread: value.field("spread").doubles()?.to_vec(),
        scaled: value.field("scaled").flag()?,
    })
}

pub fn design<'a>(request: &Value<'a>) -> Result<Design<'a>> {
    request.field("design").matrix().map(Design)
}

/// Runs `work` on the request's views, each a list of its `source` and `preparation`.
pub fn with_views<T>(request: &Value, work: impl FnOnce(&[&dyn View]) -> Result<T>) -> Result<T> {
    let (views, design) = (request.field("views").items()?, design(request)?);
    let sources: Vec<Value> = views.iter().map(|view| view.field("source")).collect();
    let cells = sources.iter().map(cells).collect::<Result<Vec<_>>>()?;
    let patch = |k: usize| patched(&sources[k], cells[k].as_ref());
    let stores = (0..views.len()).map(patch).collect::<Result<Vec<_>>>()?;
    let mut prepared = vec![];
    for (view, storage) in views.iter().zip(&stores) {
        prepared.push(Prepared::new(storage, design, &preparation(&view.field("preparation"))?)?);
    }
    work(&prepared.iter().map(|view| view as &dyn View).collect::<Vec<_>>())
}

/// Runs `work` on the request's views, which also have their `factor`.
pub fn with_factored<T>(request: &Value, work: impl FnOnce(&Factored) -> Result<T>) -> Result<T> {
    with_views(request, |views| {
        let mut data = Factored { views: views.to_vec(), factors: vec![], placements: vec![] };
        for (view, value) in views.iter().zip(request.field("views").items()?) {
            let factor = value.field("factor");
            let (values, basis) =
                (factor.field("values").doubles()?, factor.field("basis").matrix()?);
            data.factors.push(Factor { shape: view.shape(), values, basis });
            let placement = factor.field("placement").optional().map(|basis| basis.matrix());
            data.placements.push(Placement(placement.transpose()?));
        }
        data.check()?;
        work(&data)
    })
}

/// A list with a rule's name or a whole number for each view.
pub fn ranks(value: &Value) -> Result<Vec<RankChoice>> {
    let choice = |item: Value| match item.text() {
        Ok(name) => {
            let rule = RULES.iter().find(|rule| rule.0 == name).ok_or(item.malformed())?;
            Ok(RankChoice::Rule(rule.1))
        }
        Err(_) => item.count().map(RankChoice::Given),
    };
    value.items()?.into_iter().map(choice).collect()
}

pub fn seed(request: &Value) -> Result<u64> {
    Ok(request.field("seed").number()? as i64 as u64)
}

pub fn bootstrap(request: &Value) -> Result<Bootstrap> {
    Ok(Bootstrap {
        replicates: request.field("n_boot").count()?,
        seed: seed(request)?,
        aligned: request.field("aligned").flag()?,
    })
}

pub fn method(request: &Value) -> Result<Method> {
    Ok(if request.field("method").text()? == "pooled" { Method::Pooled } else { Method::Spectral })
}

/// A list with the `views`, `rank` and `faint` of each shared part.
pub fn plan(value: &Value) -> Result<Vec<Planned>> {
    let part = |item: Value| {
        let (rank, faint) = (item.field("rank").count()?, item.field("faint").count()?);
        Ok(Planned { views: item.field("views").positions()?, rank, faint })
    };
    value.items()?.into_iter().map(part).collect()
}
