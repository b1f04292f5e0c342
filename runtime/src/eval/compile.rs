//! Adds a formula that was met at run time to a graph: its sums become linear parts, its cuts
//! become slots, and what is left becomes tuples of interpreted kernels.

use optiform_formula::{Function, Id, Op};

use super::draft::{Draft, Patterns};
use super::expressions::{Expressions, Node};
use super::flatten::{Flat, LinearPart, Root, Term};
use super::{Builtin, Graph, Source, Target, Tuple};
use crate::linalg::{all_finite, merged};

/// Up to this many terms of a sum that have the same inputs share a kernel, and so what they have
/// in common, such as a sine and a cosine of one angle.
const SHARED_TERMS: usize = 4;

const NOT_FINITE: &str = "a number in the formula is not finite";

/// What a formula is added to.
#[derive(Clone, Copy)]
pub(crate) struct Aim {
    pub target: Target,
    /// The slot or the row.
    pub index: usize,
    /// For messages.
    pub statement: &'static str,
}

pub(crate) struct Compiler<'a> {
    expressions: &'a mut Expressions,
    patterns: &'a mut Patterns,
    graph: &'a mut Graph,
    /// The kernel that is being filled, and the next term on trial.
    draft: Draft,
    trial: Draft,
    fault: Option<&'static str>,
}

impl<'a> Compiler<'a> {
    pub fn new(
        expressions: &'a mut Expressions,
        patterns: &'a mut Patterns,
        graph: &'a mut Graph,
    ) -> Self {
        expressions.settle();
        Self {
            expressions,
            patterns,
            graph,
            draft: Draft::default(),
            trial: Draft::default(),
            fault: None,
        }
    }

    /// Adds the nonlinear terms of `factor` times a formula, and gives the rest. It fails on a
    /// number that is not finite, and the graph is then of no use.
    pub fn add(&mut self, formula: Id, factor: f64, aim: Aim) -> Result<LinearPart, &'static str> {
        self.expressions.count_use(formula);
        let flat = self.flatten(formula, factor, Root::Used);
        let missing = self.missing_slots(&flat.terms);
        self.make_slots(missing, aim.statement);
        self.append(&flat.terms, aim);

        self.fault.take().map_or(Ok(flat.linear), Err)
    }

    fn flatten(&mut self, formula: Id, factor: f64, root: Root) -> Flat {
        let mut flat = Flat::of(self.expressions, self.graph, formula, factor, root);
        // Merging drops a NaN, and may overflow.
        let was_finite = flat.is_finite();
        flat.linear.terms = merged(flat.linear.terms, 0.0);
        if !(was_finite && flat.is_finite()) {
            self.fault = Some(NOT_FINITE);
        }
        flat
    }

    /// The nodes that the terms read as slots, and that have none yet. The earliest is last.
    fn missing_slots(&self, terms: &[Term]) -> Vec<Id> {
        let expressions = &*self.expressions;
        let mut needed = Vec::new();
        let mut inside = Vec::new();
        for term in terms {
            match expressions.node(term.node) {
                _ if term.is_in_slot => needed.push(term.node),
                _ if expressions.facts(term.node).is_given => {}
                Node::Op(op) if op.is_kink() => needed.extend(op.operands()),
                Node::Op(op) => inside.extend(op.operands()),
                Node::Call(place) => {
                    let is_inner = |id: &&Id| !matches!(expressions.node(**id), Node::Variable(_));
                    needed.extend(expressions.call_at(place).1.iter().filter(is_inner));
                }
                Node::Variable(_) | Node::Parameter(_) | Node::Slot(_) => {}
            }
            while let Some(id) = inside.pop() {
                let facts = expressions.facts(id);
                match expressions.node(id) {
                    _ if facts.is_cut => needed.push(id),
                    Node::Op(op) if facts.reads_cut => inside.extend(op.operands()),
                    _ => {}
                }
            }
        }
        needed.retain(|&id| expressions.facts(id).slot.is_none());
        needed.sort_unstable_by(|a, b| b.cmp(a));
        needed
    }

    /// Makes each slot after those that it reads.
    fn make_slots(&mut self, mut stack: Vec<Id>, statement: &'static str) {
        while let Some(id) = stack.pop() {
            if self.expressions.facts(id).slot.is_some() {
                continue;
            }
            let Flat { linear, terms } = self.flatten(id, 1.0, Root::OfSlot);
            let missing = self.missing_slots(&terms);
            if missing.is_empty() {
                let index = self.graph.add_slot(linear.terms, linear.constant);
                self.append(
                    &terms,
                    Aim {
                        target: Target::Slot,
                        index,
                        statement,
                    },
                );
                self.expressions.set_slot(id, index);
            } else {
                stack.push(id);
                stack.extend(missing);
            }
        }
    }

    fn slot(&self, id: Id) -> usize {
        self.expressions
            .facts(id)
            .slot
            .expect("slots are made before their readers") as usize
    }

    fn append(&mut self, terms: &[Term], aim: Aim) {
        for &Term {
            node,
            factor,
            is_in_slot,
        } in terms
        {
            let (builtin, operands) = match self.expressions.node(node) {
                _ if !is_in_slot && self.expressions.facts(node).is_given => {
                    self.append_formula(node, factor, aim);
                    continue;
                }
                Node::Op(op) if !is_in_slot => match op {
                    Op::Apply(Function::Abs, a) => (Builtin::Abs, [a, a]),
                    Op::Root(a) => (Builtin::Root, [a, a]),
                    Op::Max(a, b) => (Builtin::Max, [a, b]),
                    Op::Min(a, b) => (Builtin::Min, [a, b]),
                    _ => {
                        self.append_formula(node, factor, aim);
                        continue;
                    }
                },
                Node::Call(place) if !is_in_slot => {
                    self.append_call(place, factor, aim);
                    continue;
                }
                _ => (Builtin::Identity, [node, node]),
            };
            let slots = operands.map(|operand| self.slot(operand));
            let slots = &slots[..builtin.kernel().inputs.len()];
            self.patterns
                .append_builtin(self.graph, aim, builtin, slots, factor);
        }
        self.finish_draft(aim);
    }

    fn append_formula(&mut self, node: Id, factor: f64, aim: Aim) {
        let Self {
            draft,
            trial,
            expressions,
            ..
        } = self;
        trial.clear();
        trial.add_term(expressions, node, factor, aim.target);
        let has_room =
            (1..SHARED_TERMS).contains(&draft.terms) && draft.square.or(trial.square).is_none();
        if has_room && (trial.reads_within(draft) || draft.reads_within(trial)) {
            draft.add_term(expressions, node, factor, aim.target);
        } else {
            self.finish_draft(aim);
            std::mem::swap(&mut self.draft, &mut self.trial);
        }
    }

    fn finish_draft(&mut self, aim: Aim) {
        if !all_finite(&self.draft.parameters) {
            self.fault = Some(NOT_FINITE);
        }
        if self.draft.terms > 0 {
            self.patterns.append_draft(self.graph, aim, &self.draft);
        }
        self.draft.clear();
    }

    fn append_call(&mut self, place: u32, factor: f64, aim: Aim) {
        let (callee, arguments) = self.expressions.call_at(place);
        let input = |&argument: &Id| match self.expressions.node(argument) {
            Node::Variable(column) => (Source::Variable, column as usize),
            _ => (Source::Slot, self.slot(argument)),
        };
        let (sources, inputs): (Vec<_>, Vec<_>) = arguments.iter().map(input).unzip();
        let tuple = Tuple {
            target: aim.index,
            sources: &sources,
            inputs: &inputs,
            parameters: &[factor],
            given: &[],
        };
        self.patterns.append_call(self.graph, aim, callee, tuple);
    }
}
