//! Checks each kind of statement.

use proc_macro2::{Ident, TokenStream};

use super::class::{breach, classify};
use super::function::Template;
use super::model::{Constraint, Leaf, Local, Model, Relation, Statement, Term, Variable};
use super::scope::{Meaning, Scope};
use crate::syntax::tree::{
    self, Atom, Definition, Domain, Expr, Head, Node, Statement as Written, Trigger,
};
use crate::syntax::{Extent, listing};

pub fn model(written: Vec<Written>, tokens: &TokenStream) -> syn::Result<Model> {
    let mut scope = Scope::default();
    scope.upcoming = written
        .iter()
        .flat_map(variable_names)
        .map(Ident::to_string)
        .collect();
    let mut statements = Vec::new();
    let mut requirements = Vec::new();
    let mut labels = Vec::new();
    for statement in written {
        match statement {
            Written::Variables(variables) => statements.extend(scope.variables(&variables)),
            Written::Let(head, value, tokens) => statements.push(scope.named(head, &value, tokens)),
            Written::Function(definition, body) => scope.function(definition, &body),
            Written::Require(requirement) => requirements.push(requirement),
            Written::Objective(keyword, sense, value) => {
                if statements
                    .iter()
                    .any(|earlier| matches!(earlier, Statement::Objective(..)))
                {
                    scope.reject(
                        &keyword,
                        "a model has one objective; add the two with weights, or constrain one"
                            .to_owned(),
                    );
                }
                statements.push(Statement::Objective(sense, scope.resolve(&value)));
            }
            Written::Constraint(constraint) => {
                if let Some(name) = &constraint.name {
                    if labels.contains(name) {
                        scope.reject(
                            name,
                            format!("there is already a constraint named `{name}`"),
                        );
                    }
                    labels.push(name.clone());
                }
                statements.push(Statement::Constraint(scope.constraint(constraint)));
            }
        }
    }
    for requirement in requirements {
        if let Some(error) = breach(requirement, &statements) {
            scope.report(error);
        }
    }
    scope.errors.or_ok(Model {
        class: classify(&statements),
        statements,
        source: listing(tokens),
    })
}

fn variable_names(statement: &Written) -> Vec<&Ident> {
    match statement {
        Written::Variables(variables) => variables
            .iter()
            .map(|variable| &variable.head.name)
            .collect(),
        _ => Vec::new(),
    }
}

/// The first part of a term that is not data.
fn first_unknown(term: &Term) -> Option<Extent> {
    match &term.node {
        Node::Leaf(_) => (!term.is_constant()).then_some(term.extent),
        _ => term.children().into_iter().find_map(first_unknown),
    }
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
    fn variables(&mut self, variables: &[tree::Variable<Atom>]) -> Vec<Statement> {
        let ids: Vec<_> = variables
            .iter()
            .map(|v| self.declare(&v.head, Meaning::Variable(v.domain)))
            .collect();
        // The variables share their bounds, whose mistakes are to be reported once.
        let before = self.mistakes;
        let mut checked = Vec::new();
        for (variable, id) in variables.iter().zip(ids) {
            checked.push(Statement::Variable(id, self.variable(variable)));
            if self.mistakes > before {
                break;
            }
        }
        checked
    }

    fn variable(&mut self, variable: &tree::Variable<Atom>) -> Variable {
        let tree::Variable {
            head,
            domain,
            lower,
            upper,
            start,
        } = variable;
        self.check_key(&head.name, &head.binders);
        let bound = "a bound must be data; write a constraint instead";
        let (lower, upper, start) = self.within(&head.binders, |scope| {
            let mut constant =
                |value: &Option<_>, rule| value.as_ref().map(|value| scope.constant(value, rule));
            (
                constant(lower, bound),
                constant(upper, bound),
                constant(start, "a start must be data"),
            )
        });
        if let (Some(lower), Some(upper)) = (&lower, &upper) {
            self.refuse_crossing(lower, upper);
        }
        Variable {
            head: head.clone(),
            domain: *domain,
            lower,
            upper,
            start,
        }
    }

    fn constant(&mut self, value: &Expr<Atom>, rule: &str) -> Term {
        let term = self.resolve(value);
        if let Some(extent) = first_unknown(&term) {
            self.report(extent.error(format!("this depends on a variable, but {rule}")));
        }
        term
    }

    fn refuse_crossing(&mut self, lower: &Term, upper: &Term) {
        if let (Some(least), Some(most)) = (lower.literal(), upper.literal())
            && least > most
        {
            self.report(upper.extent.error(format!(
                "the upper bound {most} is below the lower bound {least}"
            )));
        }
    }

    fn named(&mut self, head: Head, value: &Expr<Atom>, tokens: TokenStream) -> Statement {
        self.check_key(&head.name, &head.binders);
        let term = self.within(&head.binders, |scope| scope.resolve(value));
        if !(head.binders.is_empty() && term.is_constant()) {
            return Statement::Let(
                self.declare(&head, Meaning::Named(term.profile())),
                head,
                term,
            );
        }
        self.declare(&head, Meaning::Local);
        let local = match (&value.node, term.node.clone()) {
            (Node::Literal(_), _) => Local::Verbatim(tokens),
            (_, Node::Leaf(Leaf::Data(data))) => Local::Verbatim(data),
            _ => Local::Real(term),
        };
        Statement::Local(head.name, local)
    }

    fn function(&mut self, definition: Definition, body: &Expr<Atom>) {
        let head = Head {
            docs: Vec::new(),
            name: definition.name.clone(),
            binders: Vec::new(),
        };
        if tree::Function::named(&head.name).is_some() || tree::Fold::named(&head.name).is_some() {
            self.reject(
                &head.name,
                format!(
                    "`{}` is built in, so this function needs another name",
                    head.name
                ),
            );
        }
        match Template::new(definition, body) {
            Ok(template) => {
                self.declare(&head, Meaning::Function(template));
            }
            Err(error) => self.report(error),
        }
    }

    fn constraint(&mut self, constraint: tree::Constraint<Atom>) -> Constraint {
        let tree::Constraint {
            docs,
            name,
            binders,
            lazy,
            trigger,
            alternatives,
            source,
        } = constraint;
        if let Some(name) = &name {
            self.check_key(name, &binders);
        }
        // The sets of a lazy family see the variables' current values.
        let check: fn(&mut Self, &syn::Expr, &str) =
            if lazy { |_, _, _| {} } else { Self::check_rust };
        let (trigger, alternatives) = self.within_checked(&binders, check, |scope| {
            (
                trigger.map(|trigger| scope.trigger(&trigger)),
                alternatives.iter().map(|r| scope.relation(r)).collect(),
            )
        });
        let constraint = Constraint {
            docs,
            name,
            binders,
            lazy,
            trigger,
            alternatives,
            source,
        };
        let is_plain = matches!(&*constraint.alternatives, [relation] if relation.sides().into_iter().all(Term::is_affine));
        if lazy && !(is_plain && constraint.trigger.is_none()) {
            self.report(Extent::of(&constraint.source).error(
                "a `lazy` constraint is one linear relation, without `abs`, `min` or `max`",
            ));
        }
        constraint
    }

    fn trigger(&mut self, trigger: &Trigger<Atom>) -> Trigger<Leaf> {
        let flag = self.resolve(&trigger.flag);
        if !matches!(flag.node, Node::Leaf(Leaf::Variable(_, Domain::Bool))) {
            self.report(
                flag.extent
                    .error("`=>` follows a `bool` variable; for \"at least\", write `>=`"),
            );
        }
        Trigger {
            flag,
            holds_when: trigger.holds_when,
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
