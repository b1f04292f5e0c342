//! An expression graph in which equal subexpressions are one node, simplified as it is built.

use foldhash::HashMap;

use crate::{Function, Id, Op};

/// Formulas that share their nodes.
#[derive(Default)]
pub struct Graph {
    ops: Vec<Op>,
    /// Whether each node has a derivative that is not always zero.
    varies: Vec<bool>,
    known: HashMap<Op, Id>,
}

impl Graph {
    pub(crate) fn op(&self, id: Id) -> Op {
        self.ops[id.index()]
    }

    pub(crate) fn varies(&self, id: Id) -> bool {
        self.varies[id.index()]
    }

    /// The nodes that `outputs` need as a tape of their own, and the place of each output in it.
    pub fn tape(&self, outputs: &[Id]) -> (Vec<Op>, Vec<Id>) {
        let mut is_needed = vec![false; self.ops.len()];
        for id in outputs {
            is_needed[id.index()] = true;
        }
        for k in (0..is_needed.len()).rev() {
            if is_needed[k] {
                for operand in self.ops[k].operands() {
                    is_needed[operand.index()] = true;
                }
            }
        }

        let mut places = vec![Id(0); self.ops.len()];
        let mut tape = Vec::new();
        for k in (0..is_needed.len()).filter(|&k| is_needed[k]) {
            places[k] = Id::at(tape.len());
            tape.push(self.ops[k].with_operands(|operand| places[operand.index()]));
        }
        (tape, outputs.iter().map(|id| places[id.index()]).collect())
    }

    #[cfg(test)]
    pub(crate) fn value_at(&self, id: Id, inputs: &[f64]) -> f64 {
        let mut values: Vec<f64> = Vec::new();
        for op in self.tape(&[id]).0 {
            values.push(match op {
                Op::Input(k) => inputs[k as usize],
                _ => op.value(|id| values[id.index()]),
            });
        }
        values[values.len() - 1]
    }

    /// The node for an operation, simplified where a rule applies.
    pub fn simplified(&mut self, op: Op) -> Id {
        match op {
            Op::Add(a, b) => self.add(a, b),
            Op::Subtract(a, b) => self.subtract(a, b),
            Op::Multiply(a, b) => self.multiply(a, b),
            Op::Divide(a, b) => self.divide(a, b),
            Op::Negate(a) => self.scale(-1.0, a),
            Op::Power(a, b) => self.power(a, b),
            _ => self.node(op),
        }
    }

    /// The node for an operation as it is.
    pub fn node(&mut self, op: Op) -> Id {
        if let Some(&id) = self.known.get(&op) {
            return id;
        }
        let varies = match op {
            Op::Input(_) => true,
            Op::Sign(_) | Op::AtLeast(..) => false,
            _ => op.operands().any(|operand| self.varies(operand)),
        };
        let id = Id::at(self.ops.len());
        self.ops.push(op);
        self.varies.push(varies);
        self.known.insert(op, id);
        id
    }

    /// A number.
    pub fn constant(&mut self, value: f64) -> Id {
        self.node(Op::constant(value))
    }

    /// A function of one argument.
    pub fn apply(&mut self, function: Function, argument: Id) -> Id {
        self.node(Op::Apply(function, argument))
    }

    /// The number, if the node is one.
    pub fn value(&self, id: Id) -> Option<f64> {
        if let Op::Constant(bits) = self.op(id) {
            Some(f64::from_bits(bits))
        } else {
            None
        }
    }

    /// The node as a constant times something else, if there is anything else.
    fn split(&self, id: Id) -> (f64, Option<Id>) {
        match self.op(id) {
            Op::Constant(bits) => (f64::from_bits(bits), None),
            Op::Negate(a) => (-1.0, Some(a)),
            Op::Multiply(a, b) => self
                .value(a)
                .map_or((1.0, Some(id)), |factor| (factor, Some(b))),
            _ => (1.0, Some(id)),
        }
    }

    fn join(&mut self, factor: f64, rest: Option<Id>) -> Id {
        match (factor, rest) {
            (0.0, _) | (_, None) => self.constant(factor),
            (1.0, Some(rest)) => rest,
            (-1.0, Some(rest)) => self.node(Op::Negate(rest)),
            (_, Some(rest)) => {
                let factor = self.constant(factor);
                self.node(Op::Multiply(factor, rest))
            }
        }
    }

    /// `factor * a`.
    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let (own, rest) = self.split(a);
        self.join(factor * own, rest)
    }

    /// `a + b`.
    pub fn add(&mut self, a: Id, b: Id) -> Id {
        match (self.split(a), self.split(b)) {
            ((0.0, _), _) => b,
            (_, (0.0, _)) => a,
            ((p, left), (q, right)) if left == right => self.join(p + q, left),
            (_, (-1.0, Some(b))) => self.node(Op::Subtract(a, b)),
            ((-1.0, Some(a)), _) => self.node(Op::Subtract(b, a)),
            _ => self.node(Op::Add(a.min(b), a.max(b))),
        }
    }

    /// `a - b`.
    pub fn subtract(&mut self, a: Id, b: Id) -> Id {
        let negated = self.scale(-1.0, b);
        self.add(a, negated)
    }

    /// Constant factors move to the front, where they merge.
    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        let (p, left) = self.split(a);
        let (q, right) = self.split(b);
        let rest = match (left, right) {
            (Some(left), Some(right)) => {
                Some(self.node(Op::Multiply(left.min(right), left.max(right))))
            }
            _ => left.or(right),
        };
        self.join(p * q, rest)
    }

    /// `a / b`.
    pub fn divide(&mut self, a: Id, b: Id) -> Id {
        match self.value(b) {
            Some(divisor) => self.scale(1.0 / divisor, a),
            None => self.node(Op::Divide(a, b)),
        }
    }

    pub(crate) fn reciprocal(&mut self, a: Id) -> Id {
        let one = self.constant(1.0);
        self.divide(one, a)
    }

    pub(crate) fn guarded(&mut self, a: Id, b: Id) -> Id {
        if self.value(a).or(self.value(b)).is_some() {
            self.multiply(a, b)
        } else {
            self.node(Op::Guarded(a, b))
        }
    }

    /// A whole exponent gives repeated products, which are defined for a negative base.
    pub fn power(&mut self, base: Id, exponent: Id) -> Id {
        match self.value(exponent) {
            Some(0.0) => self.constant(1.0),
            Some(1.0) => base,
            known => {
                let simple = known.and_then(|exponent| Op::simple_power(base, exponent));
                self.node(simple.unwrap_or(Op::Power(base, exponent)))
            }
        }
    }

    /// A power with a known exponent.
    pub fn raise(&mut self, base: Id, exponent: f64) -> Id {
        let exponent = self.constant(exponent);
        self.power(base, exponent)
    }
}
