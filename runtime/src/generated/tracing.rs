//! Formulas that have no compiled kernel: calls of Rust functions, and `let` functions too large to
//! write out. The macro hands them over in postfix order, onto a stack.

use optiform_formula::{Binary, Function, Id, Op};

use super::{Builder, Length, Number};
use crate::eval::{Compiler, Expressions, Patterns};
use crate::functions::Traced;
use crate::functions::traced::{Loan, Record};
use crate::problem::Kink;

/// Shows in the compiler's error, where a function takes an `f64` and is given a variable.
pub struct NeedsAFunctionGenericOverReal;

type Argument = Traced<NeedsAFunctionGenericOverReal>;

#[derive(Clone, Default)]
pub(super) struct Tracing {
    /// `None` before the first formula, and while it is lent.
    record: Option<Box<Record>>,
    patterns: Patterns,
    stack: Vec<Id>,
    /// By the macro's number for them: shared values, and the results of calls.
    kept: Vec<Vec<Id>>,
}

impl Tracing {
    fn record(&mut self) -> &mut Record {
        self.record.get_or_insert_with(Record::new)
    }

    pub(super) fn expressions(&mut self) -> &mut Expressions {
        &mut self.record().expressions
    }

    pub(super) fn push(&mut self, node: impl FnOnce(&mut Expressions) -> Id) {
        let id = node(self.expressions());
        self.stack.push(id);
    }

    pub(super) fn pop(&mut self) -> Id {
        self.stack.pop().expect("the macro pushes each operand")
    }

    fn keep(&mut self, number: usize, nodes: Vec<Id>) {
        if self.kept.len() <= number {
            self.kept.resize(number + 1, Vec::new());
        }
        self.kept[number] = nodes;
    }
}

#[diagnostic::on_unimplemented(
    message = "this function returns several values, where the model needs one number",
    label = "not one number",
    note = "take one member of an array with an index, as in `f(x)[0]`, or relate it to a vector, as in `y[_] == f(x)`",
    note = "for several values, return an array or a `Vec`, and not a tuple"
)]
pub trait ScalarOutput {
    fn number(&self) -> Argument;
}

pub fn only_number(result: &impl ScalarOutput) -> Argument {
    result.number()
}

#[diagnostic::do_not_recommend]
impl ScalarOutput for Argument {
    fn number(&self) -> Argument {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Number> ScalarOutput for T {
    fn number(&self) -> Argument {
        self.real().into()
    }
}

#[diagnostic::on_unimplemented(
    message = "a model cannot use what this function returns",
    label = "neither a number nor a vector",
    note = "a function that is generic over `T: Real` returns a `T`, an array `[T; N]` or a `Vec<T>`, and not a tuple"
)]
pub trait Outputs {
    /// As another function takes them.
    type Borrowed<'a>
    where
        Self: 'a;

    /// Whether it is one number, which stands for every member of a vector.
    const IS_SCALAR: bool = false;

    fn numbers(&self) -> &[Argument];
    fn borrowed(&self) -> Self::Borrowed<'_>;
}

#[diagnostic::do_not_recommend]
impl Outputs for Argument {
    type Borrowed<'a> = Self;

    const IS_SCALAR: bool = true;

    fn numbers(&self) -> &[Argument] {
        std::slice::from_ref(self)
    }

    fn borrowed(&self) -> Self {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl<const N: usize> Outputs for [Argument; N] {
    type Borrowed<'a> = &'a [Argument];

    fn numbers(&self) -> &[Argument] {
        self
    }

    fn borrowed(&self) -> &[Argument] {
        self
    }
}

#[diagnostic::do_not_recommend]
impl Outputs for Vec<Argument> {
    type Borrowed<'a> = &'a [Argument];

    fn numbers(&self) -> &[Argument] {
        self
    }

    fn borrowed(&self) -> &[Argument] {
        self
    }
}

/// Leaves and operations. An index is `None` if its key was missing, which is reported.
impl Builder {
    pub fn trace_constant(&mut self, value: f64) {
        self.tracing.push(|nodes| nodes.constant(value));
    }

    pub fn trace_variable(&mut self, column: Option<usize>) {
        match column {
            Some(column) => self.tracing.push(|nodes| nodes.variable(column)),
            None => self.trace_constant(0.0),
        }
    }

    pub fn trace_named(&mut self, index: Option<usize>) {
        let Some(index) = self.defined(index) else {
            return self.trace_constant(0.0);
        };
        match self.kernels.nonlinear_slot(index) {
            Some(slot) => self.tracing.push(|nodes| nodes.slot(slot)),
            None => {
                let formula = self.formula_of(
                    self.named.terms.row(index).collect(),
                    self.named.constants[index],
                );
                self.tracing.stack.push(formula);
            }
        }
    }

    /// The linear expression that was last closed as an argument.
    pub fn trace_argument(&mut self) {
        let (terms, constant) = self.arguments.pop();
        let formula = self.formula_of(terms, constant);
        self.tracing.stack.push(formula);
    }

    pub fn trace_unary(&mut self, op: fn(Id) -> Op) {
        let a = self.tracing.pop();
        self.tracing.push(|nodes| nodes.apply(op(a)));
    }

    pub fn trace_function(&mut self, function: Function) {
        let a = self.tracing.pop();
        self.tracing
            .push(|nodes| nodes.apply(Op::Apply(function, a)));
    }

    pub fn trace_binary(&mut self, op: fn(Id, Id) -> Op) {
        let b = self.tracing.pop();
        let a = self.tracing.pop();
        self.tracing.push(|nodes| nodes.apply(op(a, b)));
    }

    pub fn trace_combination(&mut self, binary: Binary) {
        let b = self.tracing.pop();
        let a = self.tracing.pop();
        self.tracing
            .push(|nodes| nodes.apply(Op::Combine(binary, a, b)));
    }

    /// Of the values from `first` on. That of none is minus infinity, which no formula may hold.
    pub fn trace_log_sum_exp(&mut self, first: usize) {
        let operands = self.tracing.stack.split_off(first);
        self.tracing.push(|nodes| {
            let joined = nodes.balanced(|a, b| Op::Combine(Binary::LogSumExp, a, b), operands);
            joined.unwrap_or_else(|| nodes.constant(f64::NEG_INFINITY))
        });
    }

    pub fn trace_depth(&self) -> usize {
        self.tracing.stack.len()
    }

    /// Takes the least or the greatest of the values from `first` on.
    pub fn trace_extremum(&mut self, kink: Kink, first: usize) {
        let op = if kink == Kink::Min { Op::Min } else { Op::Max };
        let operands = self.tracing.stack.split_off(first);
        match self.tracing.record().expressions.balanced(op, operands) {
            Some(id) => self.tracing.stack.push(id),
            None => {
                let value = self.empty_extremum(kink);
                self.trace_constant(value);
            }
        }
    }

    /// Keeps the last value under this number, and leaves it on the stack.
    pub fn trace_remember(&mut self, number: usize) {
        let id = self.tracing.pop();
        self.tracing.keep(number, vec![id]);
        self.tracing.stack.push(id);
    }

    /// A member of what was kept. One number stands for all the members.
    pub fn trace_recall(&mut self, number: usize, position: usize) {
        let kept = &self.tracing.kept[number];
        match kept.get(position).or(kept.first()) {
            Some(&id) => self.tracing.stack.push(id),
            None => self.trace_constant(0.0),
        }
    }

    /// Adds a multiple of the last value to the expression that is being built.
    pub fn add_traced(&mut self, factor: f64) {
        let aim = self.aim();
        let formula = self.tracing.pop();
        let Tracing {
            record, patterns, ..
        } = &mut self.tracing;
        let expressions = &mut record.get_or_insert_with(Record::new).expressions;
        match Compiler::new(expressions, patterns, &mut self.kernels.graph)
            .add(formula, factor, aim)
        {
            Ok(linear) => {
                for (column, coefficient) in linear.terms {
                    self.term(column, coefficient);
                }
                self.constant(linear.constant);
            }
            Err(fault) => self.reject(fault),
        }
    }
}

/// Calls of the user's functions.
impl Builder {
    pub fn scalar_argument(&mut self) -> Argument {
        let id = self.tracing.pop();
        self.tracing.record().number(id)
    }

    /// The values from `first` on.
    pub fn vector_argument(&mut self, first: usize) -> Vec<Argument> {
        let nodes = self.tracing.stack.split_off(first);
        let record = self.tracing.record();
        nodes.into_iter().map(|id| record.number(id)).collect()
    }

    pub fn begin_call(&mut self) -> Loan {
        self.tracing
            .record
            .take()
            .unwrap_or_else(Record::new)
            .lend()
    }

    pub fn end_call(&mut self, loan: Loan) {
        if let Some(fault) = self.tracing.record.insert(loan.end()).fault.take() {
            self.reject(&fault);
        }
    }

    fn node(&mut self, number: Argument) -> Id {
        self.tracing.record().node(number)
    }

    pub fn trace_result(&mut self, number: Argument) {
        let id = self.node(number);
        self.tracing.stack.push(id);
    }

    /// One of the results of `function`.
    pub fn trace_member(&mut self, function: &str, results: &[Argument], index: usize) {
        if index >= results.len() {
            self.reject(&format!(
                "`{function}` returns {} values, so it has no index {index}",
                results.len()
            ));
        }
        self.trace_result(results.get(index).copied().unwrap_or(0.0.into()));
    }

    /// Keeps the results of a call, for `trace_recall`.
    pub fn keep_results<R: Outputs>(
        &mut self,
        number: usize,
        function: &'static str,
        results: &R,
    ) -> Length<'static> {
        let numbers = results.numbers();
        self.keep_numbers(number, numbers);
        if R::IS_SCALAR {
            Length::ANY
        } else {
            Length::new(function, numbers.len())
        }
    }

    fn keep_numbers(&mut self, number: usize, numbers: &[Argument]) {
        let nodes = numbers.iter().map(|&result| self.node(result)).collect();
        self.tracing.keep(number, nodes);
    }
}
