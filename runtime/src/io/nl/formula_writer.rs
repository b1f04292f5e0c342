//! The nonlinear terms in prefix order. A slot becomes a defined variable, and so does each step
//! that a tape uses twice, so that the file is no larger than the model.

use std::f64::consts::LOG2_E;

use optiform_formula::{Function, Id, Op};

use super::operators::{self, code_of};
use super::sink::{Field, Sink};
use crate::eval::{Graph, Group, Source, Target};

/// A group, and one of its tuples.
type Term<'a> = (&'a Group, usize);

pub(super) struct FormulaWriter<'a> {
    graph: &'a Graph,
    /// The place of each column in the file.
    places: &'a [usize],
    /// The variable that stands for each slot.
    slots: Vec<usize>,
    pub defined: usize,
    of_rows: Vec<Vec<Term<'a>>>,
    of_objective: Vec<Term<'a>>,
}

/// The statement and the name of the first function that the format has no operator for.
pub(super) fn first_missing_function(graph: &Graph) -> Option<(&'static str, &'static str)> {
    let name = |op: &Op| match *op {
        Op::Apply(function, _) if code_of(function).is_none() => Some(function.name()),
        Op::Combine(binary, ..) => Some(binary.name()),
        _ => None,
    };
    graph
        .groups
        .iter()
        .find_map(|group| Some((group.statement, group.kernel.formula.iter().find_map(name)?)))
}

fn known(function: Function) -> usize {
    code_of(function).expect("a model with any other function has been refused")
}

fn operator(sink: &mut Sink, code: usize) {
    sink.line("o", &[Field::Count(code)]);
}

fn constant(sink: &mut Sink, value: f64) {
    sink.line("n", &[Field::Number(value)]);
}

impl<'a> FormulaWriter<'a> {
    /// Defines the slots that are needed, each after those that it reads.
    pub fn new(
        graph: &'a Graph,
        places: &'a [usize],
        rows: usize,
        is_needed: &[bool],
        sink: &mut Sink,
    ) -> Self {
        let mut writer = Self {
            graph,
            places,
            slots: vec![0; is_needed.len()],
            defined: 0,
            of_rows: vec![Vec::new(); rows],
            of_objective: Vec::new(),
        };
        let mut of_slots = vec![Vec::new(); is_needed.len()];
        let mut finished_by = vec![None; is_needed.len()];
        for (index, group) in graph.groups.iter().enumerate() {
            for tuple in 0..group.len {
                let target = group.targets.get(tuple);
                match group.target {
                    Target::Objective => writer.of_objective.push((group, tuple)),
                    Target::Row => writer.of_rows[target].push((group, tuple)),
                    Target::Slot => {
                        of_slots[target].push((group, tuple));
                        finished_by[target] = Some(index);
                    }
                }
            }
        }
        let mut slots: Vec<usize> = (0..is_needed.len())
            .filter(|&slot| is_needed[slot])
            .collect();
        slots.sort_by_key(|&slot| finished_by[slot]);
        for slot in slots {
            writer.define_slot(slot, &of_slots[slot], sink);
        }
        writer
    }

    fn define_slot(&mut self, slot: usize, terms: &[Term], sink: &mut Sink) {
        let shared = self.define_shared(terms, sink);
        let linear = self.graph.slot_terms.row(slot);
        let linear: Vec<(usize, f64)> = linear.map(|(j, a)| (self.places[j], a)).collect();
        self.slots[slot] = self.begin_definition(&linear, sink);
        self.sum(terms, &shared, self.graph.slot_constants[slot], sink);
    }

    pub fn write_row(&mut self, row: usize, place: usize, sink: &mut Sink) {
        let terms = std::mem::take(&mut self.of_rows[row]);
        let shared = self.define_shared(&terms, sink);
        sink.line("C", &[Field::Count(place)]);
        self.sum(&terms, &shared, 0.0, sink);
    }

    /// `sense` is one to maximize.
    pub fn write_objective(&mut self, sense: usize, offset: f64, sink: &mut Sink) {
        let terms = std::mem::take(&mut self.of_objective);
        let shared = self.define_shared(&terms, sink);
        sink.line("O", &[Field::Count(0), Field::Count(sense)]);
        self.sum(&terms, &shared, offset, sink);
    }

    /// Gives the number of the new variable.
    fn begin_definition(&mut self, linear: &[(usize, f64)], sink: &mut Sink) -> usize {
        let variable = self.places.len() + self.defined;
        self.defined += 1;
        sink.line("V", &[variable, linear.len(), 0].map(Field::Count));
        sink.pairs(linear);
        variable
    }

    /// Gives the variable of each step that has one, by term.
    fn define_shared(&mut self, terms: &[Term], sink: &mut Sink) -> Vec<Vec<Option<usize>>> {
        let define = |&term: &Term| {
            let tape = &term.0.kernel.formula;
            let mut uses = vec![0; tape.len()];
            for operand in tape.iter().flat_map(|op| op.operands()) {
                uses[operand.index()] += 1;
            }
            let mut shared = vec![None; tape.len()];
            for step in (0..tape.len()).filter(|&k| uses[k] > 1 && tape[k].operands().count() > 0) {
                let variable = self.begin_definition(&[], sink);
                self.step(term, Id::at(step), &shared, sink);
                shared[step] = Some(variable);
            }
            shared
        };
        terms.iter().map(define).collect()
    }

    fn sum(&self, terms: &[Term], shared: &[Vec<Option<usize>>], offset: f64, sink: &mut Sink) {
        let has_constant = offset != 0.0 || terms.is_empty();
        match terms.len() + usize::from(has_constant) {
            1 => {}
            2 => operator(sink, operators::PLUS),
            count => {
                operator(sink, operators::SUM);
                sink.line("", &[Field::Count(count)]);
            }
        }
        for (&term, shared) in terms.iter().zip(shared) {
            self.step(term, Id::at(shared.len() - 1), shared, sink);
        }
        if has_constant {
            constant(sink, offset);
        }
    }

    fn step(&self, (group, tuple): Term, step: Id, shared: &[Option<usize>], sink: &mut Sink) {
        /// What is still to be written, the next last.
        enum Pending {
            Step(Id),
            Constant(f64),
        }
        let mut stack = vec![Pending::Step(step)];
        while let Some(pending) = stack.pop() {
            let step = match pending {
                Pending::Step(step) => step.index(),
                Pending::Constant(value) => {
                    constant(sink, value);
                    continue;
                }
            };
            if let Some(variable) = shared[step] {
                sink.line("v", &[Field::Count(variable)]);
                continue;
            }
            let op = group.kernel.formula[step];
            match op {
                Op::Constant(bits) => constant(sink, f64::from_bits(bits)),
                Op::Parameter(k) => constant(sink, group.parameters[k as usize].get(tuple)),
                Op::Input(k) => {
                    let index = group.inputs[k as usize].get(tuple);
                    let variable = match group.sources[k as usize] {
                        Source::Variable => self.places[index],
                        Source::Slot => self.slots[index],
                    };
                    sink.line("v", &[Field::Count(variable)]);
                }
                Op::WholePower(_, exponent) => {
                    operator(sink, operators::POWER);
                    stack.push(Pending::Constant(exponent.into()));
                }
                _ => write_operator(op, sink),
            }
            stack.extend(op.operands().rev().map(Pending::Step));
        }
    }
}

/// What comes before the operands of an operation.
fn write_operator(op: Op, sink: &mut Sink) {
    let code = match op {
        Op::Add(..) => operators::PLUS,
        Op::Subtract(..) => operators::MINUS,
        Op::Multiply(..) => operators::TIMES,
        Op::Divide(..) => operators::OVER,
        Op::Negate(_) => operators::NEGATE,
        Op::Power(..) => operators::POWER,
        Op::Atan2(..) => operators::ATAN2,
        Op::Max(..) => operators::MAX,
        Op::Min(..) => operators::MIN,
        Op::Root(_) => known(Function::Sqrt),
        Op::Apply(Function::Log2, _) => {
            operator(sink, operators::TIMES);
            constant(sink, LOG2_E);
            known(Function::Ln)
        }
        Op::Apply(function, _) => known(function),
        _ => unreachable!("a leaf has no operator, and only derivatives have the others"),
    };
    operator(sink, code);
    if matches!(op, Op::Max(..) | Op::Min(..)) {
        sink.line("", &[Field::Count(2)]);
    }
}
