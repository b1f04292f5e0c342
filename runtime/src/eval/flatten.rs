//! Takes the sums out of a formula, which leaves a linear part and multiples of nonlinear terms.

use std::collections::BTreeMap;

use optiform_formula::{Degree, Id, Op};

use super::Graph;
use super::expressions::{Expressions, Node};

#[derive(Default)]
pub(crate) struct LinearPart {
    /// A column may be repeated.
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub node: Id,
    pub factor: f64,
    /// Whether it is read from its slot, and not computed here.
    pub is_in_slot: bool,
}

#[derive(Default)]
pub(super) struct Flat {
    pub linear: LinearPart,
    pub terms: Vec<Term>,
}

/// Whether the formula is the one that a slot is being made for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Root {
    OfSlot,
    Used,
}

impl Flat {
    pub fn is_finite(&self) -> bool {
        let linear = self.linear.terms.iter().map(|term| term.1);
        let factors = self.terms.iter().map(|term| term.factor);
        linear
            .chain(factors)
            .chain([self.linear.constant])
            .all(f64::is_finite)
    }

    pub fn of(
        expressions: &Expressions,
        graph: &Graph,
        formula: Id,
        factor: f64,
        root: Root,
    ) -> Self {
        let mut flat = Self::default();
        let mut stack = vec![(formula, factor)];
        // A shared node waits until all that use it have added to its factor. Those come after it.
        let mut waiting = BTreeMap::new();
        while let Some((id, factor)) = stack.pop().or_else(|| waiting.pop_last()) {
            let facts = expressions.facts(id);
            let is_stored = facts.slot.is_some() || (facts.is_cut && facts.is_shared());
            let is_in_slot = is_stored && !(id == formula && root == Root::OfSlot);
            let mut visit = |operand: Id, factor: f64| {
                let below = expressions.facts(operand);
                if below.is_shared() && expressions.is_combination(operand) {
                    *waiting.entry(operand).or_insert(0.0) += factor;
                } else {
                    stack.push((operand, factor));
                }
            };
            let number = |id: Id| expressions.value(id).unwrap_or(f64::NAN);
            match (expressions.node(id), facts.slot) {
                _ if factor == 0.0 => {}
                (Node::Op(Op::Constant(_)), _) => flat.linear.constant += factor * number(id),
                (Node::Variable(column), _) => flat.linear.terms.push((column as usize, factor)),
                (_, Some(slot)) if facts.degree == Degree::Linear => {
                    let terms = graph.slot_terms.row(slot as usize);
                    flat.linear
                        .terms
                        .extend(terms.map(|(j, a)| (j, factor * a)));
                    flat.linear.constant += factor * graph.slot_constants[slot as usize];
                }
                _ if !expressions.is_combination(id)
                    || (is_in_slot && facts.degree > Degree::Linear) =>
                {
                    flat.terms.push(Term {
                        node: id,
                        factor,
                        is_in_slot,
                    });
                }
                (Node::Op(Op::Add(a, b)), _) => {
                    visit(b, factor);
                    visit(a, factor);
                }
                (Node::Op(Op::Subtract(a, b)), _) => {
                    visit(b, -factor);
                    visit(a, factor);
                }
                (Node::Op(Op::Negate(a)), _) => visit(a, -factor),
                (Node::Op(Op::Multiply(by, a)), _) => visit(a, factor * number(by)),
                (Node::Op(Op::Divide(a, by)), _) => visit(a, factor / number(by)),
                _ => unreachable!("no other node is a combination"),
            }
        }
        flat
    }
}
