//! A model as algebra, with its logic and its kinks as they were stated.

use std::fmt::{self, Display, Formatter};

use super::sheet::{Cell, Sheet};
use super::{number, printable};
use crate::eval::text::{Formulas, Sum, signed_sum, times};
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Domain, Kink, LinearProblem, Literal, Names, Sense};
use crate::reformulate::textbook::Form;
use crate::stated::kinks::KinkTerm;
use crate::stated::{Concession, Constraint, Formula, Level, ObjectiveKind, Stated};

#[derive(Clone, Copy)]
enum Notation {
    Text,
    Latex,
}

impl Notation {
    fn pick(self, text: &'static str, latex: &'static str) -> &'static str {
        match self {
            Self::Text => text,
            Self::Latex => latex,
        }
    }

    fn number(self, value: f64) -> String {
        match self {
            Self::Text => number(value),
            Self::Latex => Cell::number(&value).latex().to_owned(),
        }
    }

    fn name(self, name: &str) -> String {
        match self {
            Self::Text => printable(name),
            Self::Latex => Cell::name(name).latex().to_owned(),
        }
    }

    fn within(self, body: &str, bounds: Bounds) -> String {
        let lower = self.number(bounds.lower);
        let upper = self.number(bounds.upper);
        let at_most = self.pick("<=", "\\le");
        match (
            bounds.lower == f64::NEG_INFINITY,
            bounds.upper == f64::INFINITY,
        ) {
            _ if bounds.is_fixed() => format!("{body} = {lower}"),
            (true, true) if matches!(self, Self::Text) => format!("{body} free"),
            (true, false) => format!("{body} {at_most} {upper}"),
            (false, true) => format!("{body} {} {lower}", self.pick(">=", "\\ge")),
            _ => format!("{lower} {at_most} {body} {at_most} {upper}"),
        }
    }
}

/// A part needs parentheses unless it binds more tightly than what is around it.
fn looseness(formula: &Formula) -> usize {
    match formula {
        Formula::Literal(_) | Formula::Relation(_) => 0,
        Formula::Not(_) => 1,
        Formula::All(_) => 2,
        Formula::Any(_) => 3,
        Formula::Implies(..) => 4,
    }
}

struct Writer<'a> {
    model: &'a Stated,
    relations: &'a LinearProblem,
    names: &'a dyn Names,
    notation: Notation,
    /// They are text in either notation, so only a linear model has LaTeX.
    formulas: Formulas,
}

impl<'a> Writer<'a> {
    fn new(
        model: &'a Stated,
        relations: &'a LinearProblem,
        names: &'a dyn Names,
        notation: Notation,
    ) -> Self {
        let formulas = Formulas::new(&model.graph, relations.rows.len(), names);
        Self {
            model,
            relations,
            names,
            notation,
            formulas,
        }
    }

    fn sum(
        &self,
        nonlinear: &Sum,
        terms: impl Iterator<Item = (usize, f64)>,
        constant: f64,
    ) -> String {
        let linear: Vec<(String, f64)> = terms
            .filter(|term| term.1 != 0.0)
            .filter_map(|(j, a)| Some((self.column(j)?, a)))
            .collect();
        let parts = nonlinear
            .terms
            .iter()
            .map(|term| (&*term.text, term.coefficient))
            .chain(linear.iter().map(|(name, a)| (&**name, *a)))
            .chain([("", constant + nonlinear.constant)]);
        let notation = self.notation;
        signed_sum(
            parts,
            |value| notation.number(value),
            |text| notation.pick(times(text), "\\,"),
            notation.pick("-", "- "),
        )
    }

    /// `None` for the second column of an `abs`, which the first stands for.
    fn column(&self, column: usize) -> Option<String> {
        match self.model.kinks.term_of(column) {
            None => Some(self.notation.name(&self.names.column(column))),
            Some(term) => (term.column == column).then(|| self.kink(term)),
        }
    }

    fn kink(&self, term: &KinkTerm) -> String {
        let kinks = &self.model.kinks;
        let arguments = term
            .arguments
            .clone()
            .map(|k| self.sum(&Sum::default(), kinks.argument(k), kinks.constant(k)));
        let arguments = arguments.collect::<Vec<_>>().join(", ");
        let function = match term.kink {
            Kink::Piecewise(curve) => {
                let point = |&(x, y): &(f64, f64)| {
                    format!("({}, {})", self.notation.number(x), self.notation.number(y))
                };
                let points: Vec<String> = kinks.curve(curve).points().iter().map(point).collect();
                let name = self.notation.pick("piecewise", "\\operatorname{piecewise}");
                return format!("{name}({arguments}, [{}])", points.join(", "));
            }
            Kink::Abs => self.notation.pick("abs", "\\operatorname{abs}").to_owned(),
            Kink::Max => self.notation.pick("max", "\\max").to_owned(),
            Kink::Min => self.notation.pick("min", "\\min").to_owned(),
            Kink::Product(binary) => {
                self.notation.name(&self.names.column(binary))
                    + self.notation.pick(" * ", " \\cdot ")
            }
        };
        format!("{function}({arguments})")
    }

    fn objective(&self) -> String {
        self.sum(
            &self.formulas.objective,
            self.relations.cost.iter().copied().enumerate(),
            self.relations.offset,
        )
    }

    fn level(&self, level: &Level) -> String {
        self.sum(&Sum::default(), level.terms.iter().copied(), level.constant)
    }

    fn relation(&self, row: usize) -> String {
        let terms = self.sum(
            &self.formulas.rows[row],
            self.relations.matrix.row(row),
            0.0,
        );
        self.notation.within(&terms, self.relations.rows[row])
    }

    /// Its relations are these rows.
    fn formula(&self, formula: &Formula, rows: &[usize]) -> String {
        let not = self.notation.pick("!", "\\lnot ");
        let part = |part: &Formula| {
            let text = self.formula(part, rows);
            if looseness(part) >= looseness(formula) {
                format!("({text})")
            } else {
                text
            }
        };
        let joined =
            |parts: &[Formula], joint| parts.iter().map(part).collect::<Vec<_>>().join(joint);
        match formula {
            Formula::Literal(Literal { column, value }) => {
                let name = self.notation.name(&self.names.column(*column));
                if *value { name } else { format!("{not}{name}") }
            }
            Formula::Relation(place) => self.relation(rows[*place]),
            Formula::Not(inner) => format!("{not}{}", part(inner)),
            Formula::All(parts) => joined(parts, self.notation.pick(" && ", " \\;\\land\\; ")),
            Formula::Any(parts) => joined(parts, self.notation.pick(" || ", " \\;\\lor\\; ")),
            Formula::Implies(premise, claim) => {
                let arrow = self.notation.pick("=>", "\\;\\Rightarrow\\;");
                format!("{} {arrow} {}", part(premise), part(claim))
            }
        }
    }

    fn constraint(&self, constraint: &Constraint) -> String {
        let rows = constraint.relations();
        let any_of = || Formula::Any((0..rows.len()).map(Formula::Relation).collect());
        match constraint {
            Constraint::Relation(row) => self.relation(*row),
            Constraint::AnyOf(_) | Constraint::Semi(_) => self.formula(&any_of(), rows),
            Constraint::Implication(premise, _) => self.formula(
                &Formula::Implies(Formula::Literal(*premise).into(), any_of().into()),
                rows,
            ),
            Constraint::Formula(formula, _) => self.formula(formula, rows),
            Constraint::OrderedSet(order, _) => {
                let member = |&row: &usize| {
                    self.sum(
                        &self.formulas.rows[row],
                        self.relations.matrix.row(row),
                        -self.relations.rows[row].lower,
                    )
                };
                let members = rows
                    .iter()
                    .filter(|&&row| self.relations.rows[row].is_fixed());
                let name = self.notation.pick("sos", "\\operatorname{sos}_");
                format!(
                    "{name}{}({})",
                    order.width(),
                    members.map(member).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }

    fn variables(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.relations.columns.len()).filter(|&j| self.model.kinks.term_of(j).is_none())
    }
}

/// The model with its data put in. `{:#}` shows a nonlinear `model!` as it was written instead.
impl<S: Solved, H> Display for Model<S, H> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.valid() {
            Ok(model) if model.objective == ObjectiveKind::Closure => f.write_str(model.source),
            Ok(model) if f.alternate() && !model.source.is_empty() => f.write_str(model.source),
            Ok(model) => write_model(model, &*self.names(), f),
            Err(error) => writeln!(f, "{error}"),
        }
    }
}

impl Display for Form {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_model(&Stated::of_linear(self.to_problem()), &&self.names, f)
    }
}

fn write_model(model: &Stated, names: &dyn Names, f: &mut Formatter<'_>) -> fmt::Result {
    let relations = &model.relations();
    let writer = Writer::new(model, relations, names, Notation::Text);
    match relations.sense {
        None => writeln!(f, "find a point")?,
        Some(Sense::Minimize) => writeln!(f, "minimize {}", writer.objective())?,
        Some(Sense::Maximize) => writeln!(f, "maximize {}", writer.objective())?,
    }
    for level in &model.later_objectives {
        let verb = if level.sense == Sense::Maximize {
            "maximize"
        } else {
            "minimize"
        };
        write!(f, "then {verb} {}", writer.level(level))?;
        let Concession { absolute, relative } = level.concession;
        if level.concession != Concession::default() {
            write!(
                f,
                ", while the one before may lose {absolute}, or {relative} of its size"
            )?;
        }
        writeln!(f)?;
    }
    writeln!(f, "subject to")?;
    for constraint in model.constraints() {
        let name = printable(&names.row(constraint.row()));
        writeln!(f, "  {name}: {}", writer.constraint(&constraint))?;
    }
    let variables: Vec<usize> = writer.variables().collect();
    let kind = |j: usize| (relations.columns[j], relations.domains[j]);
    for alike in variables.chunk_by(|&a, &b| kind(a) == kind(b)) {
        let list: Vec<String> = alike.iter().map(|&j| printable(&names.column(j))).collect();
        let (bounds, domain) = kind(alike[0]);
        let remark = if domain == Domain::Real {
            ""
        } else {
            ", integer"
        };
        writeln!(
            f,
            "  {}{remark}",
            Notation::Text.within(&list.join(", "), bounds)
        )?;
    }
    Ok(())
}

impl<S: Solved, H> Model<S, H> {
    /// A linear model as a LaTeX array. It needs `amsmath`.
    ///
    /// # Errors
    /// If the model is invalid or not linear.
    pub fn to_latex(&self) -> Result<String, Error> {
        let model = self.linear("LaTeX output")?;
        let relations = &model.relations();
        let names = &*self.names();
        let writer = Writer::new(model, relations, names, Notation::Latex);
        let mut sheet = Sheet::default();
        let first = relations.sense.map(|sense| (sense, writer.objective()));
        let later = model
            .later_objectives
            .iter()
            .map(|level| (level.sense, writer.level(level)));
        for (sense, objective) in first.into_iter().chain(later) {
            let verb = if sense == Sense::Maximize {
                "\\max"
            } else {
                "\\min"
            };
            sheet.push(Cell::symbol(verb), [Cell::symbol(&objective)]);
        }
        for constraint in model.constraints() {
            sheet.push(
                Cell::name(&names.row(constraint.row())),
                [Cell::symbol(&writer.constraint(&constraint))],
            );
        }
        for j in writer.variables() {
            let domain = if relations.domains[j] == Domain::Real {
                "real"
            } else {
                "integer"
            };
            let name = Notation::Latex.name(&names.column(j));
            let bounded = Notation::Latex.within(&name, relations.columns[j]);
            sheet.push(Cell::name(domain), [Cell::symbol(&bounded)]);
        }
        Ok(sheet.latex())
    }
}
