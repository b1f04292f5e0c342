//! Checks a constraint: its relations, and the logic around them.

use proc_macro2::Ident;

use super::model::{Constraint, Formula, Leaf, Relation, Term};
use super::scope::Scope;
use crate::syntax::Extent;
use crate::syntax::tree::{self, Atom, Body, Domain, Enforcement, Expr, Node};

/// What stands around a part of a formula.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Claim,
    Premise,
    Negated,
}

fn data_names<'a>(expr: &'a Expr<Atom>, into: &mut Vec<&'a Ident>) {
    if let Node::Leaf(Atom::Name(name) | Atom::Index(name, _)) = &expr.node {
        into.push(name);
    }
    for child in expr.children() {
        data_names(child, into);
    }
}

impl Scope {
    pub fn constraint(&mut self, constraint: tree::Constraint<Atom>) -> Constraint {
        let tree::Constraint {
            docs,
            name,
            guards,
            mut binders,
            enforcement,
            body,
            source,
        } = constraint;

        for guard in &guards {
            self.check_rust(guard, "the condition of a group");
        }
        let is_lazy = matches!(enforcement, Enforcement::Lazy(_));
        // The sets of a lazy family see the variables' current values.
        let check: fn(&mut Self, &syn::Expr, &str) = if is_lazy {
            Self::check_lazy_rust
        } else {
            Self::check_rust
        };
        let sides = body
            .relation()
            .map(tree::Relation::sides)
            .unwrap_or_default();
        let (body, position) = self.within_checked(&mut binders, check, |scope| {
            let is_vector = sides.iter().any(|side| scope.shows_vector(side));
            scope.perhaps_by_member(is_vector, |scope| scope.body(&body))
        });
        binders.extend(position);
        if let Some(name) = &name {
            self.check_key(name, &binders);
        }
        let is_plain = body.relation().is_some() && body.terms().into_iter().all(Term::is_affine);
        if is_lazy && !is_plain {
            self.report(Extent::of(&source).error(
                "a `lazy` constraint is one linear relation, without `abs`, `min` or `max`",
            ));
        }
        Constraint {
            docs,
            name,
            guards,
            binders,
            enforcement,
            body,
            source,
        }
    }

    fn body(&mut self, body: &Body<Atom>) -> Body<Leaf> {
        match body {
            Body::Formula(formula) => {
                Body::Formula(self.formula(formula, Position::Claim, self.mistakes))
            }
            Body::Sos(order, members) => {
                let before = self.mistakes;
                let members: Vec<Term> =
                    members.iter().map(|member| self.resolve(member)).collect();
                if self.mistakes == before
                    && let Some(datum) = members.iter().find(|member| member.is_constant())
                {
                    self.report(
                        datum
                            .extent
                            .error("each member of an ordered set needs a variable"),
                    );
                }
                Body::Sos(*order, members)
            }
        }
    }

    /// `before` counts the mistakes ahead of the constraint. One misplaced operand tends to
    /// misplace the others, so only the first is reported.
    fn formula(
        &mut self,
        formula: &tree::Formula<Atom>,
        position: Position,
        before: usize,
    ) -> Formula {
        let mut each = |parts: &[tree::Formula<Atom>]| {
            parts
                .iter()
                .map(|part| self.formula(part, position, before))
                .collect()
        };
        match formula {
            tree::Formula::All(parts) => Formula::All(each(parts)),
            tree::Formula::Any(parts) => Formula::Any(each(parts)),
            tree::Formula::Not(inner) => {
                Formula::Not(self.formula(inner, Position::Negated, before).into())
            }
            tree::Formula::Implies(premise, claim) => Formula::Implies(
                self.formula(premise, Position::Premise, before).into(),
                self.formula(claim, position, before).into(),
            ),
            tree::Formula::Flag(flag) => {
                let flag = self.resolve(flag);
                let is_binary = matches!(flag.node, Node::Leaf(Leaf::Variable(_, Domain::Bool)));
                if !is_binary && self.mistakes == before {
                    self.report(flag.extent.error(match position {
                        Position::Premise => {
                            "`=>` follows a `bool` variable; for \"at least\", write `>=`"
                        }
                        Position::Negated => {
                            "`!` takes a `bool` variable; for data, write `if !condition { ...; }`"
                        }
                        Position::Claim => {
                            "this is no `bool` variable, so it needs `<=`, `>=` or `==`"
                        }
                    }));
                }
                Formula::Flag(flag)
            }
            tree::Formula::Relation(relation) => {
                if position != Position::Claim && self.mistakes == before {
                    let sides = relation.sides();
                    self.report(sides[0].extent.to(sides[sides.len() - 1].extent).error(
                        "only `bool` variables stand under `!` or left of `=>`, since the opposite of a relation is strict; write that opposite with a margin, as in `x <= 2.99 || y >= 1`",
                    ));
                }
                Formula::Relation(self.relation(relation))
            }
        }
    }

    fn relation(&mut self, written: &tree::Relation<Atom>) -> Relation {
        let before = self.mistakes;
        let relation = match written {
            tree::Relation::Compare(left, comparison, right) => {
                Relation::Compare(self.resolve(left), *comparison, self.resolve(right))
            }
            tree::Relation::Range(lower, middle, upper) => {
                let rule = "the ends of a range must be data; write two constraints instead";
                let lower = self.constant(lower, rule);
                let upper = self.constant(upper, rule);
                self.refuse_crossing(&lower, &upper);
                Relation::Range(lower, self.resolve(middle), upper)
            }
        };
        if self.mistakes == before && relation.sides().into_iter().all(Term::is_constant) {
            self.refuse_constant(written);
        }
        relation
    }

    /// Reports a relation without a variable, on a misspelt name if it has one.
    fn refuse_constant(&mut self, relation: &tree::Relation<Atom>) {
        let sides = relation.sides();
        let mut names = Vec::new();
        for side in &sides {
            data_names(side, &mut names);
        }
        for name in names {
            if let Some(help) = self.suggestion(name) {
                return self.reject(name, format!("this constraint has no variable{help}"));
            }
        }
        let extent = sides[0].extent.to(sides[sides.len() - 1].extent);
        self.report(extent.error("this constraint has no variable"));
    }
}
