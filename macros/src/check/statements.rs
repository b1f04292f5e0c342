//! Checks each kind of statement.

use proc_macro2::{Ident, TokenStream};

use super::class::{breach, classify, footprint, nonlinear_priority};
use super::function::Template;
use super::model::{Leaf, Local, Model, Named, Objective, Shown, Statement, Term, Variable};
use super::recursion::is_recursive;
use super::scope::{Meaning, Scope};
use super::signature::{Answer, Signatures};
use crate::syntax::tree::{
    self, Atom, Definition, Enforcement, Expr, Head, Node, Priority, Statement as Written,
    Visibility,
};
use crate::syntax::{Extent, Lookup, listing};

/// The signatures of all the blocks that it uses must be known.
pub fn model(
    written: Vec<Written>,
    tokens: &TokenStream,
    signatures: &Signatures,
) -> syn::Result<Model> {
    let mut scope = Scope::default();
    scope.upcoming = written
        .iter()
        .flat_map(variable_names)
        .map(Ident::to_string)
        .collect();
    scope.labels(&written);
    scope.priorities(&written);
    let mut statements = Vec::new();
    let mut requirements = Vec::new();
    // An objective waits for the `soft` constraints that it uses, and those after it wait too.
    let mut waiting = Vec::new();
    for statement in written {
        match statement {
            Written::Variables(variables) => statements.extend(scope.variables(&variables)),
            Written::Parameter(head, value) => statements.push(scope.parameter(head, &value)),
            Written::Use(used) => {
                if let Answer::Known(signature) = signatures.of(&used.block) {
                    statements.push(scope.instances(used, signature));
                }
            }
            Written::Let(head, visibility, value, tokens) => {
                statements.push(scope.named(head, visibility, &value, tokens))
            }
            Written::Function(definition, body) => scope.function(definition, &body),
            Written::Require(requirement) => requirements.push(requirement),
            Written::Objective(objective) => waiting.push(objective),
            Written::Constraint(constraint) => {
                let checked = scope.constraint(constraint);
                statements.push(match (checked.enforcement, checked.name.clone()) {
                    (Enforcement::Soft, Some(name)) => Statement::Let(scope.soft(name, checked)),
                    _ => Statement::Constraint(checked),
                });
            }
        }
        while waiting
            .first()
            .is_some_and(|first| !scope.softs.is_awaited_by(&first.value))
        {
            statements.push(scope.objective(waiting.remove(0)));
        }
    }
    let requires_convex = requirements.contains(&tree::Requirement::Convex);
    let breaches = requirements
        .into_iter()
        .filter_map(|requirement| breach(requirement, &statements));
    let mut errors: Vec<syn::Error> = breaches.chain(nonlinear_priority(&statements)).collect();
    if scope.mistakes == 0 {
        errors.extend(scope.softs.unused());
    }
    for error in errors {
        scope.report(error);
    }
    scope.errors.or_ok(Model {
        class: classify(&statements),
        footprint: footprint(&statements),
        requires_convex,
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
        Written::Use(used) => vec![&used.head.name],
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

impl Scope {
    /// Checks that the names of constraints differ, and notes those that are `soft`.
    fn labels(&mut self, written: &[Written]) {
        let mut labels = Vec::new();
        let is_block = |name: &Ident| {
            written
                .iter()
                .any(|statement| matches!(statement, Written::Use(used) if used.head.name == *name))
        };
        for statement in written {
            let Written::Constraint(tree::Constraint {
                name: Some(name),
                enforcement,
                ..
            }) = statement
            else {
                continue;
            };
            if labels.contains(&name) {
                self.reject(
                    name,
                    format!("there is already a constraint named `{name}`"),
                );
            } else if is_block(name) {
                self.reject(
                    name,
                    format!(
                        "`{name}` is the name of a block here, so this constraint needs another"
                    ),
                );
            } else if *enforcement == Enforcement::Soft {
                self.softs.expect(name);
            }
            labels.push(name);
        }
    }

    /// Checks that each objective but the first follows a `then`.
    fn priorities(&mut self, written: &[Written]) {
        let objectives = written.iter().filter_map(|statement| match statement {
            Written::Objective(objective) => Some(objective),
            _ => None,
        });
        for (level, objective) in objectives.enumerate() {
            let message = match (level, objective.priority) {
                (0, Priority::Later) => "no objective comes before this one; leave out the `then`",
                (1.., Priority::First) => {
                    "a model has one objective at a time; add the two with weights, or rank this one lower with `then`"
                }
                _ => continue,
            };
            self.reject(&objective.keyword, message.to_owned());
        }
    }

    fn objective(&mut self, objective: tree::Objective<Atom>) -> Statement {
        Statement::Objective(Objective {
            value: self.resolve(&objective.value),
            keyword: objective.keyword,
            priority: objective.priority,
            sense: objective.sense,
        })
    }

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
            is_semi,
            lower,
            upper,
            start,
        } = variable;
        let mut head = head.clone();
        self.check_key(&head.name, &head.binders);
        let bound = "a bound must be data; write a constraint instead";
        let (lower, upper, start) = self.within(&mut head.binders, |scope| {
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
            head,
            domain: *domain,
            is_semi: *is_semi,
            lower,
            upper,
            start,
        }
    }

    /// The value comes first, so a parameter can take the name of the data that it starts from.
    fn parameter(&mut self, mut head: Head, value: &Expr<Atom>) -> Statement {
        self.check_key(&head.name, &head.binders);
        let rule = "a parameter's first value must be data";
        let value = self.within(&mut head.binders, |scope| scope.constant(value, rule));
        if value.has_parameter() {
            self.report(value.extent.error(format!(
                "this depends on a parameter, but {rule}; for a value that follows it, write `let`"
            )));
        }
        Statement::Parameter(self.declare(&head, Meaning::Parameter), head, value)
    }

    pub fn constant(&mut self, value: &Expr<Atom>, rule: &str) -> Term {
        let term = self.resolve(value);
        if let Some(extent) = first_unknown(&term) {
            self.report(extent.error(format!("this depends on a variable, but {rule}")));
        }
        term
    }

    pub fn refuse_crossing(&mut self, lower: &Term, upper: &Term) {
        if let (Some(least), Some(most)) = (lower.literal(), upper.literal())
            && least > most
        {
            self.report(upper.extent.error(format!(
                "the upper bound {most} is below the lower bound {least}"
            )));
        }
    }

    fn named(
        &mut self,
        mut head: Head,
        visibility: Visibility,
        value: &Expr<Atom>,
        tokens: TokenStream,
    ) -> Statement {
        self.check_key(&head.name, &head.binders);
        if is_recursive(&head, &tokens) {
            let (id, value) = self.recursive(&mut head, value, &tokens);
            return Statement::Let(Named {
                id,
                head,
                guards: Vec::new(),
                value,
                export: (visibility == Visibility::Public).then_some(Shown::Expression),
                is_recursive: true,
            });
        }
        let is_single = head.binders.is_empty();
        let is_vector = self.shows_vector(value) && self.is_symbolic(&tokens);
        let (term, position) = self.within(&mut head.binders, |scope| {
            scope.perhaps_by_member(is_vector, |scope| scope.resolve(value))
        });
        if let Some(position) = position {
            head.binders.push(position);
            self.check_key(&head.name, &head.binders);
        }
        let is_local = head.binders.is_empty() && term.is_data();
        if is_local && visibility == Visibility::Public {
            self.reject(&head.name, format!("`{}` holds no variable, so it has no place in the solution; leave out the `pub`", head.name));
        }
        if !is_local {
            return Statement::Let(Named {
                id: self.declare(&head, Meaning::Named(term.profile())),
                head,
                guards: Vec::new(),
                value: term,
                export: (is_single || visibility == Visibility::Public)
                    .then_some(Shown::Expression),
                is_recursive: false,
            });
        }
        self.declare(&head, Meaning::Local);
        let local = match (&value.node, term.node.clone()) {
            (Node::Literal(_), _) => Local::Verbatim(tokens),
            // Several indices are no Rust.
            (_, Node::Leaf(Leaf::Data(data)))
                if Lookup::of(&data).is_none_or(|lookup| lookup.indices.len() == 1) =>
            {
                Local::Verbatim(data)
            }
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
}
