//! Cones as constraints. Each is stated as the formula that defines it, so that whatever reads
//! formulas can read cones. The proof of convexity finds the cone in it again.

use optiform_formula::{Binary, Function, Id, Op};

use super::Stated;
use crate::eval::{Expressions, LinearPart};
use crate::problem::Bounds;

/// A convex cone, for [`add_cone`](crate::LinearProgram::add_cone). Its members `x0, x1, ...` are in
/// the order of the Conic Benchmark Format.
///
/// ```
/// use optiform::{Cone, LinearProgram};
///
/// let mut program = LinearProgram::new();
/// let length = program.add_variable("length", ..);
/// let a = program.add_variable("a", 3.0..);
/// let b = program.add_variable("b", 4.0..);
/// program.add_cone("pythagoras", Cone::SecondOrder, [length, a, b]);
/// program.minimize([(length, 1.0)]);
/// assert!((program.solve()?.objective() - 5.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cone {
    /// `x0 >= norm(x1, x2, ...)`.
    SecondOrder,
    /// `2 x0 x1 >= x2^2 + x3^2 + ...`, where `x0` and `x1` are not negative.
    Rotated,
    /// `x0 >= x1 exp(x2 / x1)`, where `x1` is not negative.
    Exponential,
    /// The geometric mean of the first members, with these weights, is at least the norm of the
    /// others.
    Power(Vec<f64>),
}

impl Cone {
    fn check(&self, members: usize) -> Result<(), &'static str> {
        match self {
            Self::SecondOrder if members < 1 => Err("a second-order cone needs a member"),
            Self::Rotated if members < 2 => Err("a rotated cone needs at least two members"),
            Self::Exponential if members != 3 => Err("an exponential cone has three members"),
            Self::Power(weights) if weights.is_empty() || weights.len() > members => {
                Err("a power cone needs at least one weight, and a member for each")
            }
            Self::Power(weights)
                if !weights
                    .iter()
                    .all(|&weight| weight > 0.0 && weight.is_finite()) =>
            {
                Err("the weights of a power cone must be positive")
            }
            _ => Ok(()),
        }
    }

    /// The members that must be positive for its formula to have a slope.
    pub(crate) fn positive_members(&self) -> usize {
        match self {
            Self::SecondOrder | Self::Rotated => 0,
            Self::Exponential => 2,
            Self::Power(weights) => weights.len(),
        }
    }

    /// A formula that is at most zero just in the cone.
    fn excess(&self, members: &[Id], nodes: &mut Expressions) -> Id {
        let (less, more) = match self {
            Self::SecondOrder => (norm(&members[1..], nodes), members[0]),
            Self::Rotated => {
                let mut others = vec![nodes.apply(Op::Subtract(members[0], members[1]))];
                others.extend(
                    members[2..]
                        .iter()
                        .map(|&it| nodes.scaled(std::f64::consts::SQRT_2, it)),
                );
                (
                    norm(&others, nodes),
                    nodes.apply(Op::Add(members[0], members[1])),
                )
            }
            Self::Exponential => {
                let entropy =
                    nodes.apply(Op::Combine(Binary::RelativeEntropy, members[1], members[0]));
                (entropy, nodes.scaled(-1.0, members[2]))
            }
            Self::Power(weights) => {
                let total: f64 = weights.iter().sum();
                let power = |(&member, weight): (&Id, &f64)| {
                    let exponent = nodes.constant(weight / total);
                    nodes.apply(Op::Power(member, exponent))
                };
                let powers = members.iter().zip(weights).map(power).collect();
                let mean = nodes.balanced(Op::Multiply, powers).unwrap_or(members[0]);
                (norm(&members[weights.len()..], nodes), mean)
            }
        };
        nodes.apply(Op::Subtract(less, more))
    }
}

fn norm(members: &[Id], nodes: &mut Expressions) -> Id {
    if let &[only] = members {
        return nodes.apply(Op::Apply(Function::Abs, only));
    }
    let mut sum = nodes.constant(0.0);
    for &member in members {
        let square = nodes.apply(Op::WholePower(member, 2));
        sum = nodes.apply(Op::Add(sum, square));
    }
    nodes.apply(Op::Root(sum))
}

impl Stated {
    /// Adds one row, even if it fails.
    pub fn add_cone(
        &mut self,
        cone: &Cone,
        members: &[Id],
        nodes: &mut Expressions,
    ) -> Result<(), &'static str> {
        let added = cone.check(members.len()).and_then(|()| {
            let excess = cone.excess(members, nodes);
            self.add_to_row(nodes, excess, self.linear.rows.len())
        });
        let fault = added.as_ref().err().copied();
        let LinearPart { terms, constant } = added.unwrap_or_default();
        self.linear.add_row(terms, Bounds::at_most(0.0 - constant));
        self.has_cones = true;
        fault.map_or(Ok(()), Err)
    }
}
