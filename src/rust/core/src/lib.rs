//! The product-of-projections decomposition, with no R in it.
//!
//! Data flows one way: [`storage`] → [`prepare`] → [`view`] → [`factor`] → [`rank`] →
//! [`spectrum`] → [`bootstrap`] → [`split`]. [`decompose`] runs the steps after the factor.

pub mod bootstrap;
pub mod common;
pub mod decompose;
pub mod error;
pub mod exec;
pub mod factor;
pub mod factored;
pub mod frame;
pub mod gaps;
pub mod grid;
pub mod impute;
pub mod jackstraw;
pub mod jacobi;
pub mod lanczos;
pub mod leading;
pub mod linalg;
pub mod marchenko_pastur;
pub mod pooled;
pub mod prepare;
pub mod prepared;
pub mod random;
pub mod rank;
pub mod replicate;
pub mod sharing;
pub mod small_eigen;
pub mod sparse;
pub mod spectral;
pub mod spectrum;
pub mod split;
pub mod storage;
pub mod view;

pub use error::{Error, Result};
