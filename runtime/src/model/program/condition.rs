//! Logic that is put together at run time.

use std::ops::{Not, RangeBounds};

use super::{LinearProgram, Variable, closed};
use crate::problem::{Bounds, Literal};
use crate::stated::{Alternative, Formula};

/// Deeper logic could overflow the stack in the passes that walk it.
const DEEPEST: usize = 64;

/// Logic over binaries and relations, for [`LinearProgram::add_logic`]. As in a `model!`, only
/// binaries stand under `!` and before [`implies`](Self::implies).
///
/// ```
/// use optiform::{Condition, Domain, LinearProgram};
///
/// let mut program = LinearProgram::new();
/// let make = program.add_variable("make", 0.0..=9.0);
/// let open = program.add_variable("open", 0.0..=1.0);
/// program.set_domain(open, Domain::Integer);
/// let idle = Condition::within([(make, 1.0)], ..=0.0);
/// program.add_logic("closed", (!Condition::is_one(open)).implies(idle));
/// program.maximize([(make, 2.0), (open, -5.0)]);
/// assert_eq!(program.solve()?.objective(), 13.0);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Condition {
    node: Node,
    depth: usize,
}

#[derive(Clone, Debug)]
enum Node {
    Binary(Variable),
    /// The bounds are `None` if one is NaN.
    Relation(Vec<(Variable, f64)>, Option<Bounds>),
    Not(Box<Node>),
    All(Vec<Node>),
    Any(Vec<Node>),
    Implies(Box<Node>, Box<Node>),
    TooDeep,
}

impl Condition {
    /// The variable, which must be a binary, is one.
    pub fn is_one(binary: Variable) -> Self {
        Self::new(Node::Binary(binary), 0)
    }

    /// A weighted sum is within `bounds`.
    pub fn within(
        terms: impl IntoIterator<Item = (Variable, f64)>,
        bounds: impl RangeBounds<f64>,
    ) -> Self {
        Self::new(
            Node::Relation(terms.into_iter().collect(), closed(bounds)),
            0,
        )
    }

    /// Each of the parts holds. There must be one at least.
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, Node::All)
    }

    /// One of the parts holds, or more. There must be one at least.
    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, Node::Any)
    }

    /// If this holds, so does `claim`.
    pub fn implies(self, claim: Self) -> Self {
        let depth = self.depth.max(claim.depth);
        Self::new(
            Node::Implies(self.node.into(), claim.node.into()),
            depth + 1,
        )
    }

    fn new(node: Node, depth: usize) -> Self {
        let node = if depth > DEEPEST { Node::TooDeep } else { node };
        Self { node, depth }
    }

    fn joined(parts: impl IntoIterator<Item = Self>, join: fn(Vec<Node>) -> Node) -> Self {
        let mut parts = Vec::from_iter(parts);
        if parts.len() == 1 {
            return parts.remove(0);
        }
        let depth = parts.iter().map(|part| part.depth).max().unwrap_or(0);
        Self::new(
            join(parts.into_iter().map(|part| part.node).collect()),
            depth + 1,
        )
    }
}

impl Not for Condition {
    type Output = Self;

    fn not(self) -> Self {
        Self::new(Node::Not(self.node.into()), self.depth + 1)
    }
}

/// Turns a condition into a formula and its relations.
pub(super) struct Translation<'a> {
    program: &'a mut LinearProgram,
    site: &'a str,
    relations: Vec<Alternative>,
}

/// What may stand at a place in a formula.
#[derive(Clone, Copy, PartialEq)]
enum Allowed {
    Anything,
    Binaries,
}

impl Translation<'_> {
    /// `None` after a mistake, which the program keeps.
    pub fn of(
        program: &mut LinearProgram,
        site: &str,
        condition: Condition,
    ) -> Option<(Formula, Vec<Alternative>)> {
        let mut translation = Translation {
            program,
            site,
            relations: Vec::new(),
        };
        let formula = translation.formula(condition.node, Allowed::Anything)?;
        Some((formula, translation.relations))
    }

    fn formula(&mut self, node: Node, allowed: Allowed) -> Option<Formula> {
        Some(match node {
            Node::Binary(variable) => Formula::Literal(Literal::new(self.program.column(self.site, variable)?, true)),
            Node::Relation(..) if allowed == Allowed::Binaries => {
                self.refuse("only binaries stand under `!` or before `implies`, since the opposite of a relation is strict")?
            }
            Node::Relation(terms, bounds) => {
                self.relations.push(self.program.relation(self.site, terms, bounds));
                Formula::Relation(self.relations.len() - 1)
            }
            Node::Not(inner) => self.formula(*inner, Allowed::Binaries)?.negated(),
            Node::All(parts) => Formula::All(self.parts(parts, allowed)?),
            Node::Any(parts) => Formula::Any(self.parts(parts, allowed)?),
            Node::Implies(premise, claim) => Formula::Implies(
                self.formula(*premise, Allowed::Binaries)?.into(),
                self.formula(*claim, allowed)?.into(),
            ),
            Node::TooDeep => self.refuse(&format!("the logic is nested more than {DEEPEST} deep; give `all` or `any` all its parts at once"))?,
        })
    }

    fn parts(&mut self, parts: Vec<Node>, allowed: Allowed) -> Option<Vec<Formula>> {
        if parts.is_empty() {
            return self.refuse("`all` or `any` is taken over an empty set");
        }
        parts
            .into_iter()
            .map(|part| self.formula(part, allowed))
            .collect()
    }

    fn refuse<T>(&mut self, cause: &str) -> Option<T> {
        self.program.reject(format!("{}: {cause}", self.site));
        None
    }
}
