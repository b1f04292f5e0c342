//! A model's nonlinear terms as text, with their data put in.

use std::collections::HashMap;

use optiform_formula::{Id, Op};

use super::{Graph, Group, Source, Target};
use crate::problem::{Names, printable, rounded as number};

/// A shared value is written out wherever it is used, so text can double at each level. Within a
/// function or a product, anything longer than this is left out.
const LONGEST_OPERAND: usize = 10_000;

/// How tightly a piece of text holds together, from loose to tight.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Sum,
    Product,
    Power,
    Atom,
}

#[derive(Clone)]
pub(crate) struct Term {
    pub coefficient: f64,
    pub text: String,
    binding: Binding,
}

/// A constant plus multiples of terms. Keeping the numbers apart lets them merge.
#[derive(Clone, Default)]
pub(crate) struct Sum {
    pub terms: Vec<Term>,
    pub constant: f64,
}

/// `2 x - y + 3`, from each part's text and coefficient. A part without text is a constant.
/// `times` gives what stands between a coefficient and a text, and `minus` before a first negative
/// part.
pub(crate) fn signed_sum<'a>(
    parts: impl Iterator<Item = (&'a str, f64)>,
    number: impl Fn(f64) -> String,
    times: impl Fn(&str) -> &'static str,
    minus: &str,
) -> String {
    let mut sum = String::new();
    for (text, value) in parts.filter(|&(_, value)| value != 0.0) {
        sum += match (sum.is_empty(), value < 0.0) {
            (true, false) => "",
            (true, true) => minus,
            (false, false) => " + ",
            (false, true) => " - ",
        };
        sum += &match value.abs() {
            size if text.is_empty() => number(size),
            1.0 => text.to_owned(),
            size => format!("{}{}{text}", number(size), times(text)),
        };
    }
    if sum.is_empty() { "0".to_owned() } else { sum }
}

/// What stands between a coefficient and this text.
pub(crate) fn times(text: &str) -> &'static str {
    if text.starts_with(|c: char| c.is_ascii_digit()) {
        " * "
    } else {
        " "
    }
}

impl Sum {
    fn constant(constant: f64) -> Self {
        Self {
            terms: Vec::new(),
            constant,
        }
    }

    fn of(text: String, binding: Binding) -> Self {
        Self {
            terms: vec![Term {
                coefficient: 1.0,
                text,
                binding,
            }],
            constant: 0.0,
        }
    }

    fn times(mut self, factor: f64) -> Self {
        for term in &mut self.terms {
            term.coefficient *= factor;
        }
        self.constant *= factor;
        self
    }

    fn add(&mut self, other: Self) {
        self.terms.extend(other.terms);
        self.constant += other.constant;
    }

    /// With equal terms as one, in the place of the first.
    fn merged(self) -> Self {
        let mut places: HashMap<String, usize> = HashMap::new();
        let mut terms: Vec<Term> = Vec::new();
        for term in self.terms {
            let place = *places.entry(term.text.clone()).or_insert(terms.len());
            match terms.get_mut(place) {
                Some(first) => first.coefficient += term.coefficient,
                None => terms.push(term),
            }
        }
        terms.retain(|term| term.coefficient != 0.0);
        Self { terms, ..self }
    }

    fn plus(mut self, other: Self) -> Self {
        self.add(other);
        self.merged()
    }

    fn binding(&self) -> Binding {
        match &self.terms[..] {
            [] if self.constant >= 0.0 => Binding::Atom,
            [term] if self.constant == 0.0 && term.coefficient == 1.0 => term.binding,
            [term] if self.constant == 0.0 && term.coefficient > 0.0 => Binding::Product,
            _ => Binding::Sum,
        }
    }

    /// As an operand that must hold together at least so tightly.
    fn operand(&self, needed: Binding) -> String {
        let terms = self
            .terms
            .iter()
            .map(|term| (&*term.text, term.coefficient));
        let text = signed_sum(terms.chain([("", self.constant)]), number, times, "-");
        if text.len() > LONGEST_OPERAND {
            "(...)".to_owned()
        } else if self.binding() < needed {
            format!("({text})")
        } else {
            text
        }
    }

    /// A number, and what it multiplies. That is nothing for a constant.
    fn factored(&self) -> (f64, Option<Self>) {
        match &self.terms[..] {
            [] => (self.constant, None),
            [term] if self.constant == 0.0 => (
                term.coefficient,
                Some(Self::of(term.text.clone(), term.binding)),
            ),
            _ => (1.0, Some(self.clone())),
        }
    }

    fn product(&self, other: &Self) -> Self {
        let (a, left) = self.factored();
        let (b, right) = other.factored();
        let rest = match (left, right) {
            (Some(left), Some(right)) => {
                let text = format!(
                    "{} * {}",
                    left.operand(Binding::Product),
                    right.operand(Binding::Product)
                );
                Self::of(text, Binding::Product)
            }
            (left, right) => left.or(right).unwrap_or(Self::constant(1.0)),
        };
        rest.times(a * b)
    }

    fn quotient(&self, divisor: &Self) -> Self {
        if divisor.terms.is_empty() {
            return self.clone().times(1.0 / divisor.constant);
        }
        let (factor, top) = match self.factored() {
            (factor, Some(top)) => (factor, top),
            (constant, None) => (constant.signum(), Self::constant(constant.abs())),
        };
        let text = format!(
            "{} / {}",
            top.operand(Binding::Product),
            divisor.operand(Binding::Power)
        );
        Self::of(text, Binding::Product).times(factor)
    }

    fn power(&self, exponent: &Self) -> Self {
        if self.terms.is_empty() && exponent.terms.is_empty() {
            return Self::constant(self.constant.powf(exponent.constant));
        }
        let text = format!(
            "{}^{}",
            self.operand(Binding::Atom),
            exponent.operand(Binding::Atom)
        );
        Self::of(text, Binding::Power)
    }

    fn call(function: &str, arguments: &[&Self]) -> Self {
        let arguments: Vec<String> = arguments
            .iter()
            .map(|sum| sum.operand(Binding::Sum))
            .collect();
        Self::of(
            format!("{function}({})", arguments.join(", ")),
            Binding::Atom,
        )
    }
}

/// The nonlinear terms of the objective and of each row.
#[derive(Default)]
pub(crate) struct Formulas {
    pub objective: Sum,
    pub rows: Vec<Sum>,
    slots: Vec<Sum>,
}

fn variable(names: &dyn Names, column: usize) -> Sum {
    Sum::of(printable(&names.column(column)), Binding::Atom)
}

impl Formulas {
    pub fn new(graph: &Graph, rows: usize, names: &dyn Names) -> Self {
        Self::of_targets(graph, rows, names, |_, _| true)
    }

    /// A tuple as text, or one step of its tape. Only the slots that it reads are written.
    pub fn text_of(
        graph: &Graph,
        group: &Group,
        tuple: usize,
        step: Option<Id>,
        names: &dyn Names,
    ) -> String {
        let read: Vec<usize> = group.reads(tuple, Source::Slot).collect();
        if read.is_empty() {
            return Self::default().text(group, tuple, step, names);
        }
        let is_needed = graph
            .reach(graph.slot_terms.ncols(), &read, |_, _| false)
            .slots;
        let is_written = |target, slot: usize| target == Target::Slot && is_needed[slot];
        Self::of_targets(graph, 0, names, is_written).text(group, tuple, step, names)
    }

    fn of_targets(
        graph: &Graph,
        rows: usize,
        names: &dyn Names,
        is_written: impl Fn(Target, usize) -> bool,
    ) -> Self {
        let linear_part = |(slot, &constant): (usize, &f64)| {
            let mut sum = Sum::constant(constant);
            for (j, a) in graph
                .slot_terms
                .row(slot)
                .filter(|_| is_written(Target::Slot, slot))
            {
                sum.add(variable(names, j).times(a));
            }
            sum
        };
        let mut formulas = Self {
            objective: Sum::default(),
            rows: vec![Sum::default(); rows],
            slots: graph
                .slot_constants
                .iter()
                .enumerate()
                .map(linear_part)
                .collect(),
        };
        for group in &graph.groups {
            for tuple in
                (0..group.len).filter(|&tuple| is_written(group.target, group.targets.get(tuple)))
            {
                let value = formulas.of_tuple(group, tuple, None, names);
                match group.target {
                    Target::Objective => formulas.objective.add(value),
                    Target::Row => formulas.rows[group.targets.get(tuple)].add(value),
                    Target::Slot => formulas.slots[group.targets.get(tuple)].add(value),
                }
            }
        }
        Self {
            objective: formulas.objective.merged(),
            rows: formulas.rows.into_iter().map(Sum::merged).collect(),
            slots: formulas.slots,
        }
    }

    fn text(&self, group: &Group, tuple: usize, step: Option<Id>, names: &dyn Names) -> String {
        self.of_tuple(group, tuple, step, names)
            .operand(Binding::Sum)
    }

    fn of_tuple(&self, group: &Group, tuple: usize, step: Option<Id>, names: &dyn Names) -> Sum {
        let input = |k: usize| match group.sources[k] {
            Source::Variable => variable(names, group.inputs[k].get(tuple)),
            Source::Slot => self.slots[group.inputs[k].get(tuple)].clone().merged(),
        };
        let parameter = |k: usize| group.parameters[k].get(tuple);
        if let Some(callee) = group.kernel.callee() {
            let arguments: Vec<Sum> = (0..group.inputs.len()).map(input).collect();
            return Sum::call(callee.0.name(), &Vec::from_iter(&arguments)).times(parameter(0));
        }

        let tape = &group.kernel.formula;
        let mut steps: Vec<Sum> = Vec::new();
        for &op in &tape[..step.map_or(tape.len(), |step| step.index() + 1)] {
            let of = |id: Id| &steps[id.index()];
            let value = match op {
                Op::Constant(bits) => Sum::constant(f64::from_bits(bits)),
                Op::Input(k) => input(k as usize),
                Op::Parameter(k) => Sum::constant(parameter(k as usize)),
                Op::Add(a, b) => of(a).clone().plus(of(b).clone()),
                Op::Subtract(a, b) => of(a).clone().plus(of(b).clone().times(-1.0)),
                Op::Multiply(a, b) | Op::Guarded(a, b) => of(a).product(of(b)),
                Op::Divide(a, b) => of(a).quotient(of(b)),
                Op::Negate(a) => of(a).clone().times(-1.0),
                Op::WholePower(a, exponent) => of(a).power(&Sum::constant(exponent.into())),
                Op::Power(a, b) | Op::LowerPower(a, b, _) => of(a).power(of(b)),
                Op::Apply(function, a) => Sum::call(function.name(), &[of(a)]),
                Op::Root(a) => Sum::call("sqrt", &[of(a)]),
                Op::Combine(binary, a, b) => Sum::call(binary.name(), &[of(a), of(b)]),
                Op::Atan2(a, b) => Sum::call("atan2", &[of(a), of(b)]),
                Op::Max(a, b) => Sum::call("max", &[of(a), of(b)]),
                Op::Min(a, b) => Sum::call("min", &[of(a), of(b)]),
                Op::AtLeast(..) | Op::Sign(_) | Op::ReciprocalOrZero(_) => {
                    unreachable!("only derivatives have this operation")
                }
            };
            steps.push(value);
        }
        steps.pop().unwrap_or_default()
    }
}
