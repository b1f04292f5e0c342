//! Models and solutions as text for people.

mod algebra;
mod audit;
mod certified;
mod elimination;
pub(crate) mod inspection;
mod kkt;
pub(crate) mod page;
mod relaxation;
mod sensitivity;
mod sheet;
mod solution;
pub(crate) mod steps;
mod table;
mod trace;
#[cfg(feature = "uncertainty")]
mod uncertainty;

use crate::problem::printable;
use crate::problem::rounded as number;
