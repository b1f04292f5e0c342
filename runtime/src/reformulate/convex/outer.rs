//! An epigraph as a linear problem, and the cones whose tangents are still to be added to it
//! (Duran and Grossmann 1986; Coey, Lubin and Vielma 2020).

use optiform_formula::Interval;

use super::perspective::Switches;
use super::standard::Standard;
use super::{Epigraph, Membership, Place, Set};
use crate::linalg::{dot, max_abs};
use crate::problem::{Bounds, Domain, LinearProblem, Sense};
use crate::reformulate::factored::{Affine, Factored};

/// A tangent is moved outward by this share of the terms of its constant, for their rounding.
const MARGIN: f64 = 1e-13;

/// The ends of a range are moved outward by this share, and left open beyond the second number.
const RANGE_MARGIN: f64 = 1e-9;
const LARGEST_END: f64 = 1e9;

/// The simplex method would not move for a smaller violation.
const LEAST_VIOLATION: f64 = 3e-7;

/// The row `sum >= 0`.
pub(crate) struct Tangent {
    pub sum: Affine,
    pub place: Place,
}

pub(crate) struct Outer {
    /// A minimization, whose first columns are the model's.
    pub linear: LinearProblem,
    /// The statement of each of its rows.
    pub places: Vec<Place>,
    /// The epigraph's column for each of its first ones.
    origins: Vec<usize>,
    /// In the columns of `linear`.
    cones: Vec<Membership>,
}

impl Outer {
    /// The epigraph's objective counts only as far as it is linear.
    pub fn of(epigraph: &Epigraph, problem: &LinearProblem) -> Self {
        let mut outer = Self {
            linear: LinearProblem {
                sense: Some(Sense::Minimize),
                offset: epigraph.objective.constant,
                ..LinearProblem::default()
            },
            places: Vec::new(),
            origins: (0..problem.columns.len()).collect(),
            cones: Vec::new(),
        };
        let mut numbers = vec![0; epigraph.columns];
        for (j, number) in numbers.iter_mut().enumerate().take(problem.columns.len()) {
            *number = outer
                .linear
                .add_column(problem.columns[j], problem.domains[j]);
        }
        for j in epigraph
            .used_columns(&problem.columns)
            .into_iter()
            .filter(|&j| j >= problem.columns.len())
        {
            numbers[j] = outer.linear.add_column(Bounds::FREE, Domain::Real);
            outer.origins.push(j);
        }
        let renumbered = |sum: &Affine| {
            let terms = sum
                .terms
                .iter()
                .filter(|term| !epigraph.markers.contains(&term.0));
            Affine {
                terms: terms.map(|&(j, a)| (numbers[j], a)).collect(),
                constant: sum.constant,
            }
        };
        for (j, cost) in renumbered(&epigraph.objective).terms {
            outer.linear.cost[j] = cost;
        }
        for &Membership {
            set,
            ref members,
            place,
        } in &epigraph.memberships
        {
            let members: Vec<Affine> = members.iter().map(renumbered).collect();
            match set {
                Set::Zero => outer.add_row(&members[0], Bounds::fixed(0.0), place),
                Set::Nonnegative => outer.add_row(&members[0], Bounds::NONNEGATIVE, place),
                _ => outer.cones.push(Membership {
                    set,
                    members,
                    place,
                }),
            }
        }
        outer
    }

    fn add_row(&mut self, sum: &Affine, limits: Bounds, place: Place) {
        sum.add_as_row(limits, &mut self.linear);
        self.places.push(place);
    }

    pub fn add(&mut self, tangents: Vec<Tangent>) {
        for tangent in tangents {
            self.add_row(&tangent.sum, Bounds::NONNEGATIVE, tangent.place);
        }
    }

    pub fn cones(&self) -> &[Membership] {
        &self.cones
    }

    /// Adds a row for each member that must not be negative, unless the bounds see to that.
    pub fn add_signs(&mut self) {
        let cones = std::mem::take(&mut self.cones);
        for Membership {
            set,
            members,
            place,
        } in &cones
        {
            for member in &members[set.nonnegative_members()] {
                let least = |&(j, a): &(usize, f64)| a * self.linear.columns[j].cheapest(a);
                if member.constant + member.terms.iter().map(least).sum::<f64>() < 0.0 {
                    self.add_row(member, Bounds::NONNEGATIVE, *place);
                }
            }
        }
        self.cones = cones;
    }

    /// Keeps each atom's column within the atom's range, which helps cuts and proofs.
    pub fn add_ranges(&mut self, factored: &Factored) {
        for (bounds, &j) in self.linear.columns.iter_mut().zip(&self.origins) {
            if factored.atom(j).is_some() {
                let Interval { lower, upper } = factored.range(&Affine::column(j));
                let end = |end: f64, side: f64| {
                    if end.abs() <= LARGEST_END {
                        end + side * RANGE_MARGIN * end.abs()
                    } else {
                        side * f64::INFINITY
                    }
                };
                *bounds = Bounds::new(end(lower, -1.0), end(upper, 1.0));
            }
        }
    }

    /// Gives each cone that a binary switches its perspective.
    pub fn add_perspectives(&mut self) {
        let switches = Switches::of(&self.linear);
        for cone in &mut self.cones {
            switches.strengthen(cone);
        }
    }

    /// Splits `norm(x) <= t` into `x[i]^2 <= r[i] t` and `sum(r) <= t` (Vielma et al. 2017).
    pub fn split_norms(&mut self) {
        for cone in std::mem::take(&mut self.cones) {
            let (axes, scale) = match cone.set {
                Set::SecondOrder if cone.members.len() > 3 => ([0, 0], 2.0),
                Set::Rotated if cone.members.len() > 3 => ([0, 1], 1.0),
                _ => {
                    self.cones.push(cone);
                    continue;
                }
            };
            let mut rest = cone.members[axes[0]].clone();
            for member in &cone.members[axes[1] + 1..] {
                let share =
                    Affine::column(self.linear.add_column(Bounds::NONNEGATIVE, Domain::Real));
                rest.add(-scale, &share);
                let members = vec![share, cone.members[axes[1]].clone(), member.clone()];
                self.cones.push(Membership {
                    set: Set::Rotated,
                    members,
                    place: cone.place,
                });
            }
            self.add_row(&rest, Bounds::NONNEGATIVE, cone.place);
        }
    }

    /// The tangents that multipliers of the epigraph's cone program point to. With those of an
    /// optimum, the linear problem has the same value, and with a certificate it is infeasible.
    pub fn tangents_of(
        &self,
        epigraph: &Epigraph,
        standard: &Standard,
        duals: &[f64],
    ) -> Vec<Tangent> {
        let is_cone = |(_, membership): &(usize, &Membership)| {
            !matches!(membership.set, Set::Zero | Set::Nonnegative)
        };
        let stated = epigraph.memberships.iter().enumerate().filter(is_cone);
        let tangent = |((index, membership), cone): ((usize, &Membership), &Membership)| {
            let weights = cone
                .set
                .tangent_of(&standard.multipliers(index, membership, duals))?;
            self.tangent(cone, &weights)
        };
        stated.zip(&self.cones).filter_map(tangent).collect()
    }

    /// For each cone, the tangent that the point violates most, if it does by more than
    /// `least_share` of its terms' size, or of the largest coefficient.
    pub fn tangents_at(&self, x: &[f64], least_share: f64) -> Vec<Tangent> {
        let mut values = Vec::new();
        let tangent = |cone: &Membership| {
            values.clear();
            values.extend(cone.members.iter().map(|member| member.value(x)));
            let depth = |weights: &[f64]| -dot(weights, &values) / max_abs(weights);
            let planes = cone.set.tangents_near(&values).into_iter();
            let weights = planes
                .filter(|it| depth(it) > 0.0)
                .max_by(|a, b| depth(a).total_cmp(&depth(b)))?;
            let size: f64 = weights
                .iter()
                .zip(&values)
                .map(|(weight, value)| (weight * value).abs())
                .sum();
            if -dot(&weights, &values) <= least_share * size {
                return None;
            }
            self.tangent(cone, &weights)
                .filter(|tangent| -tangent.sum.value(x) > LEAST_VIOLATION)
        };
        self.cones.iter().filter_map(tangent).collect()
    }

    fn tangent(&self, cone: &Membership, weights: &[f64]) -> Option<Tangent> {
        let mut sum = Affine::default();
        for (member, &weight) in cone.members.iter().zip(weights) {
            sum.add(weight, member);
            sum.constant += MARGIN * (weight * member.constant).abs();
        }
        Some(Tangent {
            sum: sum.as_cut(&self.linear.columns)?,
            place: cone.place,
        })
    }
}
