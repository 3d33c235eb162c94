use ppd_core::exec::Exec;
use ppd_core::factor::{factor, Factor, Reach};
use ppd_core::factored::Factored;
use ppd_core::frame::{place, Placement};
use ppd_core::linalg::{orthonormalise, Matrix, Ref};
use ppd_core::prepare::{Design, Preparation};
use ppd_core::prepared::Prepared;
use ppd_core::random::{gaussian, Stream};
use ppd_core::storage::Dense;
use ppd_core::view::View;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn haar(dimension: usize, width: usize, rng: &mut Stream) -> Matrix {
    orthonormalise(gaussian(dimension, width, rng))
}

pub fn projector(basis: Ref) -> Matrix {
    basis * basis.transpose()
}

pub fn distance(a: Ref, b: Ref) -> f64 {
    (projector(a) - projector(b)).norm_l2()
}

pub fn diagonal(values: &[f64]) -> Matrix {
    Matrix::from_fn(values.len(), values.len(), |i, j| if i == j { values[i] } else { 0.0 })
}

pub fn flatten(y: &Matrix) -> Vec<f64> {
    (0..y.ncols()).flat_map(|j| y.col_as_slice(j).to_vec()).collect()
}

pub fn design(n: usize, center: bool) -> Matrix {
    Matrix::full(n, usize::from(center), 1.0 / (n as f64).sqrt())
}

pub fn with_factored<T>(tables: &[Matrix], design: Ref, work: impl FnOnce(&Factored) -> T) -> T {
    let (exec, design, n) = (Exec::serial(), Design(design), design.nrows());
    let cells: Vec<Vec<f64>> = tables.iter().map(flatten).collect();
    let stores: Vec<_> = cells.iter().map(|cells| Dense::new(cells, n, None).unwrap()).collect();
    let prepare = |store| {
        let how = Preparation::measure(store, design, false, &exec).unwrap();
        Prepared::new(store, design, &how).unwrap()
    };
    let prepared: Vec<_> = stores.iter().map(|store| prepare(store)).collect();
    let views: Vec<&dyn View> = prepared.iter().map(|view| view as &dyn View).collect();
    let pairs = factor(&views, design, Reach { exact: usize::MAX, leading: 0 }, &exec).unwrap();
    let factors: Vec<_> =
        views.iter().zip(&pairs).map(|(v, p)| Factor::new(v.shape(), p)).collect();
    let cross = |i: usize, j: usize| prepared[i].cross(&prepared[j], &exec);
    let placed = place(&views, &factors, &cross, design, &exec).unwrap();
    let placements = placed.iter().map(|p| Placement(p.as_ref().map(Matrix::as_ref))).collect();
    work(&Factored { views, factors, placements, framed: true })
}
