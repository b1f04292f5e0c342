//! Perspective cones for terms that a binary switches off (Frangioni and Gentile 2006).
//!
//! Say that `y = 0` fixes all members of a cone but one, which need only lie on one side of some
//! value. Those values are a point `p` of the cone, and `s - (1 - y) p` is in the cone too for either
//! value of `y`. For a fractional `y` it says more: `t >= x^2` becomes `t y >= x^2`.

use super::{Membership, Set};
use crate::problem::{Bounds, LinearProblem, Literal};
use crate::reformulate::factored::Affine;

/// For each column, the literals whose falsehood holds it at a bound, each with that bound.
pub(super) struct Switches(Vec<Vec<(Literal, f64)>>);

impl Switches {
    /// From the rows of a linear problem that have a binary and one other variable.
    pub fn of(problem: &LinearProblem) -> Self {
        let mut switches = vec![Vec::new(); problem.columns.len()];
        for (row, limits) in problem.rows.iter().enumerate() {
            let (&[first, second], &[p, q]) = problem.matrix.row_slices(row) else {
                continue;
            };
            let terms = [(first as usize, p), (second as usize, q)];
            for [(binary, weight), (column, coefficient)] in [terms, [terms[1], terms[0]]] {
                for is_on in [true, false]
                    .into_iter()
                    .filter(|_| problem.is_binary(binary))
                {
                    let allowed: Bounds =
                        limits.plus(-weight * f64::from(!is_on)).over(coefficient);
                    let left = allowed.intersect(problem.columns[column]);
                    if left.is_fixed() {
                        switches[column].push((Literal::new(binary, is_on), left.lower));
                    }
                }
            }
        }
        Self(switches)
    }

    fn of_column(&self, column: usize) -> &[(Literal, f64)] {
        self.0.get(column).map_or(&[], Vec::as_slice)
    }

    /// `None` unless the literal's falsehood fixes the sum.
    fn value_when_off(&self, sum: &Affine, switch: Literal) -> Option<f64> {
        sum.terms
            .iter()
            .try_fold(sum.constant, |total, &(column, coefficient)| {
                let own = (column == switch.column).then_some(f64::from(!switch.value));
                let mut known = self.of_column(column).iter();
                let value = own.or_else(|| Some(known.find(|known| known.0 == switch)?.1))?;
                Some(total + coefficient * value)
            })
    }

    /// Replaces a cone of three members by its perspective, if some binary switches it.
    pub fn strengthen(&self, Membership { set, members, .. }: &mut Membership) {
        let [a, b, c] = &**members else {
            return;
        };
        let columns = members.iter().filter_map(|member| member.terms.first());
        let mut candidates = columns
            .flat_map(|term| self.of_column(term.0))
            .map(|known| known.0);
        let found = candidates.find_map(|switch| {
            let fixed = [a, b, c].map(|member| self.value_when_off(member, switch));
            Some((switch, on_boundary(*set, fixed)?))
        });
        let Some((switch, point)) = found else {
            return;
        };
        let y = Affine::column(switch.column);
        let is_off = if switch.value {
            y.negated().shifted(1.0)
        } else {
            y
        };
        for (member, value) in members.iter_mut().zip(point) {
            *member = std::mem::take(member).plus(-value, &is_off);
        }
    }
}

/// Gives the member that may be open the value at which the point is on the boundary of the cone.
fn on_boundary(set: Set, members: [Option<f64>; 3]) -> Option<[f64; 3]> {
    let point = match (set, members) {
        (Set::Rotated, [_, Some(b), Some(c)]) if b > 0.0 => [0.5 * c * c / b, b, c],
        (Set::Power(share), [_, Some(b), Some(c)]) if b > 0.0 => {
            [b * (c.abs() / b).powf(share.recip()), b, c]
        }
        (Set::Exponential, [_, Some(b), Some(c)]) if b > 0.0 => [b * (c / b).exp(), b, c],
        (Set::Exponential, [Some(a), Some(b), None]) if a > 0.0 && b > 0.0 => {
            [a, b, b * (a / b).ln()]
        }
        _ => return None,
    };
    point.iter().all(|value| value.is_finite()).then_some(point)
}
