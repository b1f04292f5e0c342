//! Why a model is not proved convex.

use super::Place;
use crate::eval::Graph;
use crate::problem::Names;
use crate::reformulate::factored::Origin;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// The term bends the other way, or both ways.
    WrongBend,
    /// It would be right if its argument were linear, or had one sign.
    Argument,
    /// It would be right if its arguments had the right signs.
    Sign,
    /// It is one of several quadratic terms whose matrix is not semidefinite.
    Quadratic,
    /// It stands in a row with two limits.
    TwoSided,
    Opaque,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Obstacle {
    pub origin: Origin,
    pub place: Place,
    pub fault: Fault,
}

impl Obstacle {
    pub fn describe(&self, graph: &Graph, names: &dyn Names) -> String {
        let term = self.origin.text(graph, names);
        let place = self
            .place
            .map_or("the objective".to_owned(), |row| names.describe_row(row));
        let fault = match self.fault {
            Fault::WrongBend => "does not bend the way that it must there",
            Fault::Argument => "both falls and rises, and its argument is not linear",
            Fault::Sign => "is convex or concave only for some signs, which the bounds leave open",
            Fault::Quadratic => {
                "is part of a quadratic that does not bend the way that it must there"
            }
            Fault::TwoSided => "is not linear, and is held from both sides",
            Fault::Opaque => "has no known curvature",
        };
        format!("`{term}` in {place} {fault}")
    }
}
