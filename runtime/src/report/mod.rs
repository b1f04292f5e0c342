//! Models and solutions as text for people.

mod algebra;
mod certified;
mod elimination;
mod formula;
pub(crate) mod inspection;
mod kkt;
pub(crate) mod page;
mod sensitivity;
mod sheet;
mod solution;
pub(crate) mod steps;
mod table;
mod trace;

use crate::io::rounded as number;
use crate::problem::printable;
