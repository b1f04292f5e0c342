//! Formulas that are met at run time, as one graph of nodes. Operands come before their users, so
//! nothing here needs recursion, however deep a formula is.
//!
//! A large formula is *cut* into small ones, each of which becomes a slot. That bounds the size of
//! every kernel, and computes a shared value once.

use foldhash::HashMap;
use optiform_formula::{Degree, Id, Op};

use super::opaque::Callee;

/// A formula is cut off if it is heavier than this: when it is shared, when it is a sum, and
/// always. Its weight is the number of its nodes as a tree, down to the cuts below it.
const HEAVIEST_SHARED: u16 = 24;
const HEAVIEST_SUM: u16 = 32;
const HEAVIEST: u16 = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Variable(u32),
    /// A `param` of the model.
    Parameter(u32),
    /// A value that the graph has already, of any degree.
    Slot(u32),
    /// A constant, or an operation on nodes. A constant factor is the first operand.
    Op(Op),
    /// The call at this place.
    Call(u32),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    uses: u8,
    weight: u16,
    pub degree: Degree,
    /// Whether it depends on parameters and on no variable. A kernel takes it as one number.
    pub is_given: bool,
    /// Whether a kernel reads it as a slot.
    pub is_cut: bool,
    /// Whether there is a cut below it.
    pub reads_cut: bool,
    pub slot: Option<u32>,
}

impl Facts {
    pub fn is_shared(self) -> bool {
        self.uses > 1
    }
}

#[derive(Clone, Default)]
pub(crate) struct Expressions {
    nodes: Vec<Node>,
    facts: Vec<Facts>,
    /// How many nodes have all their facts.
    settled: usize,
    calls: Vec<(Callee, Vec<Id>)>,
    /// Finds equal nodes, unless what is shared was named by the source.
    known: Option<HashMap<Node, Id>>,
    known_calls: HashMap<(usize, Vec<Id>), Id>,
}

impl Expressions {
    /// One in which equal formulas are one node.
    pub fn deduplicated() -> Self {
        Self {
            known: Some(HashMap::default()),
            ..Self::default()
        }
    }

    pub(super) fn node(&self, id: Id) -> Node {
        self.nodes[id.index()]
    }

    pub(super) fn facts(&self, id: Id) -> Facts {
        self.facts[id.index()]
    }

    pub(super) fn set_slot(&mut self, id: Id, slot: usize) {
        self.facts[id.index()].slot = Some(slot as u32);
    }

    pub(super) fn call_at(&self, place: u32) -> (&Callee, &[Id]) {
        let (callee, arguments) = &self.calls[place as usize];
        (callee, arguments)
    }

    fn insert(&mut self, node: Node) -> Id {
        let new = Id::at(self.nodes.len());
        let id = self
            .known
            .as_mut()
            .map_or(new, |known| *known.entry(node).or_insert(new));
        if id == new {
            self.nodes.push(node);
            self.facts.push(Facts {
                is_given: self.would_be_given(node),
                ..Facts::default()
            });
            if let Node::Op(op) = node {
                for operand in op.operands() {
                    self.count_use(operand);
                }
            }
        }
        id
    }

    fn would_be_given(&self, node: Node) -> bool {
        let is_known = |id: Id| self.facts(id).is_given || self.value(id).is_some();
        match node {
            Node::Parameter(_) => true,
            Node::Variable(_) | Node::Slot(_) | Node::Op(Op::Constant(_)) => false,
            Node::Op(op) => op.operands().all(is_known),
            Node::Call(place) => self.call_at(place).1.iter().copied().all(is_known),
        }
    }

    pub(super) fn count_use(&mut self, id: Id) {
        let uses = &mut self.facts[id.index()].uses;
        *uses = uses.saturating_add(1);
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.insert(Node::Op(Op::constant(value)))
    }

    pub fn variable(&mut self, column: usize) -> Id {
        self.insert(Node::Variable(column as u32))
    }

    pub fn parameter(&mut self, index: usize) -> Id {
        self.insert(Node::Parameter(index as u32))
    }

    pub fn slot(&mut self, slot: usize) -> Id {
        self.insert(Node::Slot(slot as u32))
    }

    /// The number, if the node is one.
    pub fn value(&self, id: Id) -> Option<f64> {
        match self.node(id) {
            Node::Op(Op::Constant(bits)) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn scaled(&mut self, factor: f64, id: Id) -> Id {
        let factor = self.constant(factor);
        self.apply(Op::Multiply(factor, id))
    }

    /// `constant` plus multiples of variables.
    pub fn affine(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, constant: f64) -> Id {
        let mut sum = self.constant(constant);
        for (column, coefficient) in terms {
            let variable = self.variable(column);
            let term = self.scaled(coefficient, variable);
            sum = self.apply(Op::Add(sum, term));
        }
        sum
    }

    /// An operation on nodes, or something simpler of the same value.
    pub fn apply(&mut self, op: Op) -> Id {
        let mut values = op.operands().map(|operand| self.value(operand));
        let first = values.next().flatten();
        let second = values.next();
        if first.is_some() && second.is_none_or(|value| value.is_some()) {
            return self.constant(op.value(|operand| self.value(operand).unwrap_or(f64::NAN)));
        }
        let simplified = match (op, first, second.flatten()) {
            (Op::Add(_, same), Some(0.0), _)
            | (Op::Add(same, _) | Op::Subtract(same, _), _, Some(0.0))
            | (Op::Multiply(_, same), Some(1.0), _)
            | (Op::Divide(same, _) | Op::Power(same, _), _, Some(1.0))
            | (Op::WholePower(same, 1), ..) => return same,
            (Op::Multiply(zero, _), Some(0.0), _) => return zero,
            (Op::Power(..), _, Some(0.0)) | (Op::WholePower(_, 0), ..) => {
                return self.constant(1.0);
            }
            (Op::Multiply(a, factor), _, Some(_)) => return self.apply(Op::Multiply(factor, a)),
            (Op::Multiply(_, a), Some(-1.0), _) => match self.node(a) {
                Node::Op(Op::Negate(twice_negated)) => return twice_negated,
                _ => Op::Negate(a),
            },
            (Op::Multiply(a, b), ..) if a == b => Op::WholePower(a, 2),
            (Op::Power(base, _), _, Some(exponent)) => {
                Op::simple_power(base, exponent).unwrap_or(op)
            }
            _ => op,
        };
        self.insert(Node::Op(simplified))
    }

    /// Joins the operands in pairs, so that the result is shallow. `None` if there are none.
    pub fn balanced(&mut self, op: fn(Id, Id) -> Op, mut operands: Vec<Id>) -> Option<Id> {
        while operands.len() > 1 {
            let join = |pair: &[Id]| match *pair {
                [a, b] => self.apply(op(a, b)),
                _ => pair[0],
            };
            operands = operands.chunks(2).map(join).collect();
        }
        operands.pop()
    }

    pub fn call(&mut self, callee: &Callee, arguments: Vec<Id>) -> Id {
        let key = (callee.address(), arguments);
        if let Some(&id) = self.known_calls.get(&key) {
            return id;
        }
        for &argument in &key.1 {
            self.count_use(argument);
        }
        self.calls.push((callee.clone(), key.1.clone()));
        let id = self.insert(Node::Call(self.calls.len() as u32 - 1));
        self.known_calls.insert(key, id);
        id
    }

    /// Whether the node is a sum of multiples of its operands.
    pub(super) fn is_combination(&self, id: Id) -> bool {
        match self.node(id) {
            _ if self.facts(id).is_given => false,
            Node::Op(Op::Add(..) | Op::Subtract(..) | Op::Negate(_)) => true,
            Node::Op(Op::Multiply(factor, _) | Op::Divide(_, factor)) => {
                self.value(factor).is_some()
            }
            _ => false,
        }
    }

    pub fn is_at_most_quadratic(&mut self, id: Id) -> bool {
        self.settle();
        self.facts(id).degree <= Degree::Quadratic
    }

    /// Finds the facts of the new nodes. That waits until they are needed, since by then it is
    /// known which are shared.
    pub(super) fn settle(&mut self) {
        for id in (self.settled..self.nodes.len()).map(Id::at) {
            let leaf = |degree, is_cut| Facts {
                weight: 1,
                degree,
                is_cut,
                ..self.facts(id)
            };
            self.facts[id.index()] = match self.node(id) {
                // What is linear goes into a row, which has no place for a formula of parameters.
                Node::Parameter(_) => leaf(Degree::General, false),
                _ if self.facts(id).is_given => leaf(Degree::General, false),
                Node::Op(Op::Constant(_)) => leaf(Degree::Constant, false),
                Node::Variable(_) => leaf(Degree::Linear, false),
                Node::Slot(slot) => Facts {
                    slot: Some(slot),
                    ..leaf(Degree::General, true)
                },
                Node::Call(_) => leaf(Degree::General, true),
                Node::Op(op) => self.facts_of_operation(id, op),
            };
        }
        self.settled = self.nodes.len();
    }

    fn facts_of_operation(&self, id: Id, op: Op) -> Facts {
        let is_combination = self.is_combination(id);
        let mut facts = Facts {
            weight: 1,
            ..self.facts(id)
        };
        for operand in op.operands() {
            let below = self.facts(operand);
            // The links of one long sum are not cut apart.
            let is_link = is_combination && self.is_combination(operand) && !below.is_shared();
            let weight = if below.is_cut && !is_link {
                1
            } else {
                below.weight
            };
            facts.weight = facts.weight.saturating_add(weight);
            facts.reads_cut |= below.is_cut || below.reads_cut;
            facts.degree = facts.degree.max(below.degree);
        }
        facts.degree = match op {
            _ if is_combination => facts.degree,
            Op::Multiply(a, b) => self.facts(a).degree.times(self.facts(b).degree),
            Op::WholePower(_, 2) => facts.degree.times(facts.degree),
            _ => Degree::General,
        };
        let heaviest = match (facts.is_shared(), is_combination) {
            (true, _) => HEAVIEST_SHARED,
            (false, true) => HEAVIEST_SUM,
            (false, false) => HEAVIEST,
        };
        facts.is_cut = op.is_kink() || facts.weight > heaviest;
        facts
    }
}
