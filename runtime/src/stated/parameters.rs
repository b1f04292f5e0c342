//! A model's parameters, and the numbers that depend on them.
//!
//! The model holds plain numbers, so no pass or solver knows of parameters. Each number that depends
//! on one is *bound* to a formula, and is written again when that formula's value changes. Such a
//! coefficient keeps its place even while it is zero.

use foldhash::HashMap;
use optiform_formula::Id;

use super::Stated;
use crate::eval::{Expressions, GivenTape, Number};
use crate::linalg::SparseMatrix;
use crate::problem::{Bounds, Names};

/// A message shows at most this many parameters.
const MOST_NAMED: usize = 4;

/// What a number belongs to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Holder {
    Column(usize),
    Objective,
    LaterObjective(usize),
    Row(usize),
    /// A further relation of a constraint with logic.
    Alternative(usize),
    /// That of a kink.
    Argument(usize),
    Slot(usize),
    NamedValue(usize),
    Tuple {
        group: usize,
        tuple: usize,
    },
}

/// Which of its holder's numbers one is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// By its place among the holder's terms. For the objective, that is its column.
    Coefficient(usize),
    /// For a column, this is its start.
    Constant,
    Lower,
    Upper,
}

#[derive(Clone, Copy)]
pub(crate) struct Binding {
    pub holder: Holder,
    pub role: Role,
    pub formula: Id,
}

#[derive(Clone, Default)]
pub(crate) struct Parameters {
    values: Vec<f64>,
    /// How many the model declares.
    count: usize,
    tape: GivenTape,
    bindings: Vec<Binding>,
    /// Whether the numbers in the model are those of the tape.
    is_written: bool,
    /// The first binding whose value is of no use.
    unusable: Option<Binding>,
    revision: u64,
}

impl Parameters {
    pub fn new(values: Vec<f64>, expressions: &Expressions, mut bindings: Vec<Binding>) -> Self {
        let mut formulas: Vec<Id> = bindings.iter().map(|binding| binding.formula).collect();
        let tape = GivenTape::of(expressions, &mut formulas);
        for (binding, step) in bindings.iter_mut().zip(formulas) {
            binding.formula = step;
        }
        Self {
            count: values.len(),
            values,
            tape,
            bindings,
            ..Self::default()
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// How many the model declares.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Goes up whenever a number changes that a Jacobian or a Hessian may depend on.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The numbers that change as the parameters move in a direction, each with its rate.
    pub fn rates(&self, direction: &[f64]) -> Vec<(Binding, f64)> {
        let rates = self.tape.rates(direction);
        let with_rate = |binding: &Binding| (*binding, rates[binding.formula.index()]);
        self.bindings
            .iter()
            .map(with_rate)
            .filter(|&(_, rate)| rate != 0.0)
            .collect()
    }

    pub fn are_usable(&self) -> bool {
        self.unusable.is_none()
    }

    /// The numbers of the graph that depend on parameters, each with its formula.
    pub fn numbers_in_graph(&self) -> HashMap<Number, Id> {
        let in_graph = |binding: &Binding| {
            let number = match (binding.holder, binding.role) {
                (Holder::Slot(slot), Role::Coefficient(place)) => Number::SlotTerm { slot, place },
                (Holder::Slot(slot), _) => Number::SlotConstant(slot),
                (Holder::Tuple { group, tuple }, Role::Coefficient(place)) => Number::OfTuple {
                    group,
                    tuple,
                    place,
                },
                _ => return None,
            };
            Some((number, binding.formula))
        };
        self.bindings.iter().filter_map(in_graph).collect()
    }

    /// What is wrong with the values, if anything.
    pub fn fault(&self, names: &dyn Names) -> Option<String> {
        if let Some(fault) = self.fault_in(&self.values, names) {
            return Some(fault);
        }
        let binding = self.unusable?;
        let value = self.tape.value(binding.formula);
        let flaw = if value.is_nan() { "NaN" } else { "infinite" };
        Some(format!(
            "{} is {flaw}, where {}",
            binding.describe(names),
            self.inputs_of(binding, names)
        ))
    }

    /// What is wrong with a list that is to have a number for each parameter.
    pub fn fault_in(&self, values: &[f64], names: &dyn Names) -> Option<String> {
        if values.len() != self.count {
            return Some("a family of parameters was replaced by one of another length".to_owned());
        }
        let index = values.iter().position(|value| value.is_nan())?;
        Some(format!("the parameter {} is NaN", names.parameter(index)))
    }

    /// The parameters that a number depends on, with their values.
    pub fn inputs_of(&self, binding: Binding, names: &dyn Names) -> String {
        let inputs = self.tape.parameters_of(binding.formula);
        let shown = |&index: &usize| format!("{} = {}", names.parameter(index), self.values[index]);
        let mut list: Vec<String> = inputs.iter().take(MOST_NAMED).map(shown).collect();
        if inputs.len() > MOST_NAMED {
            list.push("...".to_owned());
        }
        list.join(", ")
    }
}

impl Binding {
    fn may_be_infinite(self) -> bool {
        matches!(self.role, Role::Lower | Role::Upper)
            || matches!(self.holder, Holder::Tuple { .. })
    }

    fn shapes_derivatives(self) -> bool {
        matches!(
            (self.holder, self.role),
            (Holder::Row(_), Role::Coefficient(_)) | (Holder::Slot(_) | Holder::Tuple { .. }, _)
        )
    }

    pub fn describe(self, names: &dyn Names) -> String {
        let number = match (self.holder, self.role) {
            (Holder::Column(_), Role::Constant) => "the start",
            (Holder::Column(_), _) => "a bound",
            (Holder::Tuple { .. }, _) => "a number",
            (_, Role::Coefficient(_)) => "a coefficient",
            (_, Role::Constant | Role::Lower | Role::Upper) => "a constant",
        };
        let holder = match self.holder {
            Holder::Column(j) => names.column(j),
            Holder::Row(i) => names.describe_row(i),
            Holder::Objective | Holder::LaterObjective(_) => "the objective".to_owned(),
            Holder::Alternative(_) => "a constraint with logic".to_owned(),
            Holder::NamedValue(_) => "a `let`".to_owned(),
            Holder::Argument(_) | Holder::Slot(_) | Holder::Tuple { .. } => {
                "a nonlinear term".to_owned()
            }
        };
        format!("{number} of {holder}")
    }
}

/// A number of the expression in one row of a matrix.
fn in_expression<'a>(
    terms: &'a mut SparseMatrix,
    constants: &'a mut [f64],
    row: usize,
    role: Role,
) -> &'a mut f64 {
    match role {
        Role::Coefficient(place) => &mut terms.values[terms.starts[row] + place],
        Role::Constant | Role::Lower | Role::Upper => &mut constants[row],
    }
}

impl Role {
    pub fn end_of(self, bounds: &mut Bounds) -> &mut f64 {
        if self == Self::Lower {
            &mut bounds.lower
        } else {
            &mut bounds.upper
        }
    }
}

impl Stated {
    /// Takes the values that `list` appends, and writes the numbers that they change. Values that
    /// are of no use are kept for [`Parameters::fault`] to report, and change nothing.
    pub fn set_parameters(&mut self, list: &dyn Fn(&mut Vec<f64>)) {
        let Parameters { values, count, .. } = &mut self.parameters;
        values.clear();
        list(values);
        if values.len() == *count && !values.iter().any(|value| value.is_nan()) {
            self.write_given_numbers();
        }
    }

    pub fn write_given_numbers(&mut self) {
        let parameters = &mut self.parameters;
        // A user's function may have panicked halfway through the last evaluation.
        if !std::mem::take(&mut parameters.is_written) {
            parameters.tape.forget();
        }
        parameters.tape.evaluate(&parameters.values);
        parameters.unusable = None;
        for k in 0..self.parameters.bindings.len() {
            let parameters = &mut self.parameters;
            let binding = parameters.bindings[k];
            let value = parameters.tape.value(binding.formula);
            if value.is_nan() || (value.is_infinite() && !binding.may_be_infinite()) {
                parameters.unusable.get_or_insert(binding);
            } else if parameters.tape.has_changed(binding.formula) {
                parameters.revision += u64::from(binding.shapes_derivatives());
                *self.number_mut(binding.holder, binding.role) = value + 0.0;
            }
        }
        self.parameters.is_written = true;
    }

    fn number_mut(&mut self, holder: Holder, role: Role) -> &mut f64 {
        let linear = &mut self.linear;
        match (holder, role) {
            (Holder::Column(j), Role::Constant) => &mut self.start[j],
            (Holder::Column(j), _) => role.end_of(&mut linear.columns[j]),
            (Holder::Objective, Role::Coefficient(j)) => &mut linear.cost[j],
            (Holder::Objective, _) => &mut linear.offset,
            (Holder::LaterObjective(k), Role::Coefficient(place)) => {
                &mut self.later_objectives[k].terms[place].1
            }
            (Holder::LaterObjective(k), _) => &mut self.later_objectives[k].constant,
            (Holder::Row(i), Role::Coefficient(_)) => {
                in_expression(&mut linear.matrix, &mut [], i, role)
            }
            (Holder::Row(i), _) => role.end_of(&mut linear.rows[i]),
            (Holder::Alternative(k), Role::Coefficient(place)) => {
                &mut self.logic.further_alternatives_mut()[k].terms[place].1
            }
            (Holder::Alternative(k), _) => {
                role.end_of(&mut self.logic.further_alternatives_mut()[k].limits)
            }
            (Holder::Argument(k), _) => {
                let (terms, constants) = self.kinks.arguments_mut();
                in_expression(terms, constants, k, role)
            }
            (Holder::Slot(k), _) => in_expression(
                &mut self.graph.slot_terms,
                &mut self.graph.slot_constants,
                k,
                role,
            ),
            (Holder::NamedValue(k), _) => in_expression(
                &mut self.named_values.terms,
                &mut self.named_values.constants,
                k,
                role,
            ),
            (Holder::Tuple { group, tuple }, _) => {
                let group = &mut self.graph.groups[group];
                let place = if let Role::Coefficient(place) = role {
                    place
                } else {
                    0
                };
                group.parameters[place].get_mut(group.len, tuple)
            }
        }
    }
}
