//! One small formula as a tape with its inputs and numbers taken out, and the patterns that such
//! tapes have made. Formulas that differ only in what was taken out share a pattern.

use std::sync::Arc;

use foldhash::HashMap;
use optiform_formula::{Id, Op};

use super::expressions::{Expressions, Node};
use super::opaque::Callee;
use super::pattern::Pattern;
use super::{Aim, Builtin, GivenParameter, Graph, Group, Lineage, Source, Target, Tuple};

#[derive(Default)]
pub(super) struct Draft {
    tape: Vec<Op>,
    sources: Vec<Source>,
    inputs: Vec<usize>,
    pub parameters: Vec<f64>,
    given: Vec<GivenParameter>,
    /// The step of each shared node so far.
    steps: Vec<(Id, Id)>,
    /// How many terms it sums.
    pub terms: usize,
    /// The steps of the weight and the base, if it is a term of a fit.
    pub square: Option<(Id, Id)>,
}

impl Draft {
    pub fn clear(&mut self) {
        self.tape.clear();
        self.sources.clear();
        self.inputs.clear();
        self.parameters.clear();
        self.given.clear();
        self.steps.clear();
        self.terms = 0;
        self.square = None;
    }

    fn push(&mut self, op: Op) -> Id {
        self.tape.push(op);
        Id::at(self.tape.len() - 1)
    }

    fn parameter(&mut self, value: f64) -> Id {
        self.parameters.push(value);
        self.push(Op::Parameter(self.parameters.len() as u32 - 1))
    }

    fn reads(&self) -> impl Iterator<Item = (Source, usize)> {
        self.sources
            .iter()
            .copied()
            .zip(self.inputs.iter().copied())
    }

    fn input(&mut self, source: Source, index: usize) -> Id {
        let known = self.reads().position(|input| input == (source, index));
        let place = known.unwrap_or_else(|| {
            self.sources.push(source);
            self.inputs.push(index);
            self.inputs.len() - 1
        });
        self.push(Op::Input(place as u32))
    }

    /// Adds `factor` times a node, below which the cuts have their slots.
    pub fn add_term(&mut self, expressions: &Expressions, node: Id, factor: f64, target: Target) {
        let earlier = self.tape.len().checked_sub(1).map(Id::at);
        let value = match expressions.node(node) {
            Node::Op(op) if !expressions.facts(node).is_given => {
                let op = op.with_operands(|operand| self.step(expressions, operand));
                self.push(op)
            }
            _ => self.step(expressions, node),
        };
        let op = self.tape[value.index()];
        let weight = self.parameter(factor);
        let term = self.push(Op::Multiply(weight, value));
        self.terms += 1;
        self.square = match (earlier, op, target) {
            (None, Op::WholePower(base, 2), Target::Objective) if factor > 0.0 => {
                Some((weight, base))
            }
            _ => None,
        };
        if let Some(earlier) = earlier {
            self.push(Op::Add(earlier, term));
        }
    }

    /// The cuts bound the depth of this recursion.
    fn step(&mut self, expressions: &Expressions, id: Id) -> Id {
        let facts = expressions.facts(id);
        match (expressions.node(id), facts.slot) {
            _ if facts.is_given => {
                self.given.push(GivenParameter {
                    place: self.parameters.len(),
                    formula: id,
                });
                self.parameter(GivenParameter::PLACEHOLDER)
            }
            (Node::Op(Op::Constant(bits)), _) => self.parameter(f64::from_bits(bits)),
            (Node::Variable(column), _) => self.input(Source::Variable, column as usize),
            (_, Some(slot)) if facts.is_cut => self.input(Source::Slot, slot as usize),
            (Node::Op(op), _) => {
                if let Some(&(_, step)) = self.steps.iter().find(|known| known.0 == id) {
                    return step;
                }
                let op = op.with_operands(|operand| self.step(expressions, operand));
                let step = self.push(op);
                if facts.is_shared() {
                    self.steps.push((id, step));
                }
                step
            }
            (Node::Parameter(_) | Node::Slot(_) | Node::Call(_), _) => {
                unreachable!("each cut has its slot by now")
            }
        }
    }

    /// Whether every input of this one is among the other's.
    pub fn reads_within(&self, other: &Self) -> bool {
        self.reads()
            .all(|input| other.reads().any(|own| own == input))
    }
}

/// The groups of one pattern that could take the same tuples.
#[derive(Clone)]
struct Use {
    sources: Vec<Source>,
    target: Target,
    statement: &'static str,
    lineage: Lineage,
}

#[derive(Clone)]
struct Entry {
    pattern: Arc<Pattern>,
    uses: Vec<Use>,
}

impl Entry {
    fn new(pattern: Pattern) -> Self {
        Self {
            pattern: Arc::new(pattern),
            uses: Vec::new(),
        }
    }

    fn append(&mut self, graph: &mut Graph, aim: Aim, tuple: Tuple) {
        let fits = |known: &Use| {
            known.sources == tuple.sources
                && known.target == aim.target
                && known.statement == aim.statement
        };
        let place = self.uses.iter().position(fits).unwrap_or_else(|| {
            self.uses.push(Use {
                sources: tuple.sources.to_vec(),
                target: aim.target,
                statement: aim.statement,
                lineage: Lineage::default(),
            });
            self.uses.len() - 1
        });
        graph.append(&mut self.uses[place].lineage, tuple, || {
            let sources = tuple.sources.to_vec().into();
            Group::of_pattern(
                Arc::clone(&self.pattern),
                sources,
                aim.statement,
                aim.target,
            )
        });
    }
}

/// It knows the places of a graph's groups, so it must be dropped when those move.
#[derive(Clone, Default)]
pub(crate) struct Patterns {
    tapes: HashMap<Vec<Op>, Entry>,
    /// Those of fits, which also have a root.
    squares: HashMap<Vec<Op>, Entry>,
    builtins: HashMap<Builtin, Entry>,
    /// By the function's address, and the number of its arguments.
    callees: HashMap<(usize, usize), Entry>,
}

impl Patterns {
    pub(super) fn append_draft(&mut self, graph: &mut Graph, aim: Aim, draft: &Draft) {
        let Draft {
            tape,
            sources,
            inputs,
            parameters,
            given,
            square,
            ..
        } = draft;
        let tuple = Tuple {
            target: aim.index,
            sources,
            inputs,
            parameters,
            given,
        };
        let entries = if square.is_some() {
            &mut self.squares
        } else {
            &mut self.tapes
        };
        if let Some(entry) = entries.get_mut(tape) {
            return entry.append(graph, aim, tuple);
        }
        let mut entry = Entry::new(Pattern::interpreted(
            tape,
            inputs.len(),
            parameters.len(),
            *square,
        ));
        entry.append(graph, aim, tuple);
        entries.insert(tape.clone(), entry);
    }

    pub(super) fn append_builtin(
        &mut self,
        graph: &mut Graph,
        aim: Aim,
        builtin: Builtin,
        slots: &[usize],
        factor: f64,
    ) {
        let kernel = builtin.kernel();
        let tuple = Tuple {
            target: aim.index,
            sources: kernel.inputs,
            inputs: slots,
            parameters: &[factor],
            given: &[],
        };
        let new = || Entry::new(Pattern::compiled(kernel));
        self.builtins
            .entry(builtin)
            .or_insert_with(new)
            .append(graph, aim, tuple);
    }

    pub(super) fn append_call(
        &mut self,
        graph: &mut Graph,
        aim: Aim,
        callee: &Callee,
        tuple: Tuple,
    ) {
        let inputs = tuple.inputs.len();
        let new = || Entry::new(Pattern::opaque(callee.clone(), inputs));
        self.callees
            .entry((callee.address(), inputs))
            .or_insert_with(new)
            .append(graph, aim, tuple);
    }
}
