//! Proves a model convex, by rewriting it as linear rows and cones (Grant and Boyd 2008).
//!
//! The objective and each inequality need an estimate of their sum from one side. An atom's column
//! then stands for a value above a convex atom, or below a concave one, and a cone keeps it there.
//! That asks for estimates of the atom's arguments in turn, on the side that its monotony gives. So
//! the composition rules hold just if every atom gets its cone, and the proof is the rewriting.

mod atoms;
pub(crate) mod cuts;
pub(crate) mod equations;
mod monomials;
mod obstacle;
pub(crate) mod outer;
mod perspective;
mod pinned;
pub(crate) mod presolve;
mod rows;
mod squares;
pub(crate) mod standard;

use optiform_formula::Curvature;

use super::factored::{Affine, Factored, Operation};
use crate::problem::LinearProblem;
pub(crate) use obstacle::{Fault, Obstacle};

/// The statement that a cone serves: a row, or else the objective.
pub(crate) type Place = Option<usize>;

/// As `ConeKind`, with the rotated cone `2 s0 s1 >= s2^2 + s3^2 + ...`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Set {
    Zero,
    Nonnegative,
    SecondOrder,
    Rotated,
    Exponential,
    Power(f64),
}

#[derive(Clone)]
pub(crate) struct Membership {
    pub set: Set,
    pub members: Vec<Affine>,
    pub place: Place,
}

/// What a row was divided by to become a cone. Its dual is divided by the same.
pub(crate) enum Divisor {
    Value(Affine),
    SignOf(Affine),
}

/// Who takes the result.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// The conic method, which wants few cones and takes a quadratic objective.
    Conic,
    /// A search or a file. The objective is linear, and each square has a cone of its own, since
    /// a few tangents of each say more than many of their sum (Tawarmalani and Sahinidis 2005).
    Separable,
}

/// What the cones hide from a method that reads only the derivatives of the stated model.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) enum Regularity {
    /// Every function is convex, and smooth but for kinks that rows can replace.
    Smooth,
    /// The optimum may lie where a function has no derivative.
    Kinked,
    /// A stationary point or a tangent proves nothing, as at the origin of `sqrt(x * y)`.
    Degenerate,
}

/// A convex model as a minimization over cones.
///
/// Its columns are those of the factored form, then one *marker* per row, and then helpers. A
/// marker stands for a change in its row's limit. Its value is zero, and its coefficients lead from
/// the cones' multipliers to the row's dual.
pub(crate) struct Epigraph {
    pub columns: usize,
    pub markers: std::ops::Range<usize>,
    pub objective: Affine,
    /// Entries of the lower triangle of the objective's Hessian. They may be repeated.
    pub hessian: Vec<(usize, usize, f64)>,
    pub memberships: Vec<Membership>,
    pub divisors: Vec<(usize, Divisor)>,
    pub regularity: Regularity,
}

/// What is asked of an atom's column.
#[derive(Clone)]
struct Demand {
    /// `Convex` asks for a value above the atom's.
    bend: Curvature,
    place: Place,
    /// Whether a function that is not piecewise linear reads it.
    is_inner: bool,
    /// What stands for the column, if the atom is all that is nonlinear in the one row that has it.
    value: Option<Affine>,
}

struct Rewriter<'a> {
    factored: &'a Factored,
    purpose: Purpose,
    epigraph: Epigraph,
    /// By column.
    demands: Vec<Option<Demand>>,
    is_affine: Vec<bool>,
    uses: Vec<u32>,
    /// Those of the statement or the atom that is being rewritten.
    place: Place,
    is_inner: bool,
}

type Rewritten<T = ()> = Result<T, Obstacle>;

impl Epigraph {
    /// `problem` gives the sense and the limits.
    pub fn of(
        problem: &LinearProblem,
        factored: &Factored,
        purpose: Purpose,
    ) -> Result<Self, Obstacle> {
        let mut rewriter = Rewriter::new(factored, purpose);
        rewriter.objective(factored.objective().clone().times(problem.sign()))?;
        for (row, sum) in factored.rows().iter().enumerate() {
            rewriter.row(row, sum, problem.rows[row])?;
        }
        // Each atom comes after all that it reads, so its demands are known when it is reached.
        for column in (factored.variables()..factored.columns()).rev() {
            rewriter.atom(column)?;
        }
        Ok(rewriter.epigraph)
    }
}

impl<'a> Rewriter<'a> {
    fn new(factored: &'a Factored, purpose: Purpose) -> Self {
        let columns = factored.columns();
        let mut is_affine = vec![true; columns];
        let mut uses = vec![0; columns];
        let mut count = |sum: &Affine| {
            for &(j, _) in &sum.terms {
                uses[j] += 1;
            }
        };
        for (column, atom) in (0..columns).filter_map(|j| Some((j, factored.atom(j)?))) {
            is_affine[column] = atom.operation == Operation::Identity
                && atom.arguments[0].terms.iter().all(|term| is_affine[term.0]);
            for argument in &atom.arguments {
                count(argument);
            }
        }
        for sum in factored.rows().iter().chain([factored.objective()]) {
            count(sum);
        }
        let markers = columns..columns + factored.rows().len();
        Self {
            factored,
            purpose,
            epigraph: Epigraph {
                columns: markers.end,
                markers,
                objective: Affine::default(),
                hessian: Vec::new(),
                memberships: Vec::new(),
                divisors: Vec::new(),
                regularity: Regularity::Smooth,
            },
            demands: vec![None; columns],
            is_affine,
            uses,
            place: None,
            is_inner: false,
        }
    }

    fn helper(&mut self) -> Affine {
        self.epigraph.columns += 1;
        Affine::column(self.epigraph.columns - 1)
    }

    fn require(&mut self, set: Set, members: Vec<Affine>) {
        self.epigraph.memberships.push(Membership {
            set,
            members,
            place: self.place,
        });
    }

    fn require_order(&mut self, less: &Affine, more: &Affine) {
        self.require(Set::Nonnegative, vec![more.clone().plus(-1.0, less)]);
    }

    fn note(&mut self, regularity: Regularity) {
        if regularity > self.epigraph.regularity {
            self.epigraph.regularity = regularity;
        }
    }

    fn obstacle(&self, column: usize, fault: Fault) -> Obstacle {
        let origin = self.factored.atom(column).map(|atom| atom.origin);
        Obstacle {
            origin: origin.unwrap_or_default(),
            place: self.place,
            fault,
        }
    }

    /// Markers and helpers are affine.
    fn is_nonlinear(&self, column: usize) -> bool {
        self.is_affine.get(column) == Some(&false)
    }

    fn first_nonlinear(&self, sum: &Affine) -> Option<usize> {
        sum.terms
            .iter()
            .map(|term| term.0)
            .find(|&j| self.is_nonlinear(j))
    }

    fn demand(&mut self, column: usize, bend: Curvature) -> Rewritten {
        let new = Demand {
            bend,
            place: self.place,
            is_inner: self.is_inner,
            value: None,
        };
        let demand = self.demands[column].get_or_insert(new);
        demand.is_inner |= self.is_inner;
        if demand.bend == bend {
            return Ok(());
        }
        // One of the two is wrong, and the atom knows which.
        if bend == self.likely_bend(column) {
            self.place = self.demands[column].as_ref().and_then(|first| first.place);
        }
        Err(self.obstacle(column, Fault::WrongBend))
    }

    /// A sum of the epigraph's columns that is at least this one, and can be equal to it.
    fn above(&mut self, sum: &Affine) -> Rewritten<Affine> {
        let (rest, quadratic) = self.split_quadratic(sum)?;
        let estimate = self.above_quadratic(quadratic)?;
        self.demand_terms(&rest)?;
        Ok(rest.plus(1.0, &estimate))
    }

    fn below(&mut self, sum: &Affine) -> Rewritten<Affine> {
        Ok(self.above(&sum.clone().negated())?.negated())
    }

    fn demand_terms(&mut self, sum: &Affine) -> Rewritten {
        for &(column, coefficient) in &sum.terms {
            if self.is_nonlinear(column) {
                self.demand(
                    column,
                    if coefficient > 0.0 {
                        Curvature::Convex
                    } else {
                        Curvature::Concave
                    },
                )?;
            }
        }
        Ok(())
    }

    /// The argument of a function that is not monotone, of the atom in this column.
    fn affine(&self, sum: &Affine, column: usize) -> Rewritten<Affine> {
        match self.first_nonlinear(sum) {
            None => Ok(sum.clone()),
            Some(_) => Err(self.obstacle(column, Fault::Argument)),
        }
    }

    /// A sum whose size is at least that of this one, for a function that rises with the size.
    fn in_size(&mut self, sum: &Affine, column: usize) -> Rewritten<Affine> {
        match self.affine(sum, column) {
            Err(_) if self.factored.is_nonnegative(sum) => self.above(sum),
            Err(_) if self.factored.is_nonpositive(sum) => self.below(sum),
            result => result,
        }
    }
}
