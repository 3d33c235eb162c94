//! The file reader's columns as one matrix, in one pass. R needs several, and turns a table slowly.

use extendr_api::prelude::*;
use ppd_core::error::require;
use ppd_core::exec::Exec;
use ppd_core::storage::Cell;
use ppd_core::Result;

use crate::convert::Value;

/// Cells of the result that one task writes. They stay in the cache while it is turned.
const TASK_CELLS: usize = 1 << 15;

enum Column<'a> {
    Doubles(&'a [f64]),
    Integers(&'a [i32]),
}

impl<'a> Column<'a> {
    fn new(value: &Value<'a>) -> Result<Self> {
        value.doubles().map(Self::Doubles).or_else(|_| value.integers().map(Self::Integers))
    }

    fn len(&self) -> usize {
        match self {
            Self::Doubles(cells) => cells.len(),
            Self::Integers(cells) => cells.len(),
        }
    }

    /// Writes the cells from `first` on, with `missing` for NA and NaN alike.
    fn write<'b>(&self, first: usize, out: impl Iterator<Item = &'b mut f64>, missing: f64) {
        let put = |(x, value): (&mut f64, f64)| *x = if value.is_nan() { missing } else { value };
        match self {
            Self::Doubles(cells) => out.zip(cells[first..].iter().copied()).for_each(put),
            Self::Integers(cells) => {
                out.zip(cells[first..].iter().map(|x| x.value())).for_each(put)
            }
        }
    }
}

/// The columns side by side, or if `turned` one under the other.
pub fn bind(columns: &[Value], turned: bool, exec: &Exec) -> Result<Robj> {
    let columns = columns.iter().map(Column::new).collect::<Result<Vec<_>>>()?;
    let length = columns.first().map_or(0, Column::len);
    require(length > 0 && columns.iter().all(|column| column.len() == length), "the columns")?;
    let (nrows, ncols) = if turned { (columns.len(), length) } else { (length, columns.len()) };
    let (mut matrix, missing) = (RMatrix::<f64>::new(nrows, ncols), f64::na());
    let width = (TASK_CELLS / nrows).max(8);
    let tasks = matrix.data_mut().chunks_mut(width * nrows).collect();
    exec.map_into("Reading the file", tasks, |task, out: &mut [f64]| {
        if turned {
            for (i, column) in columns.iter().enumerate() {
                column.write(task * width, out[i..].iter_mut().step_by(nrows), missing);
            }
        } else {
            for (out, column) in out.chunks_mut(nrows).zip(&columns[task * width..]) {
                column.write(0, out.iter_mut(), missing);
            }
        }
        Ok(())
    })?;
    Ok(matrix.into())
}
