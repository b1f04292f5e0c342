//! An expression graph in which equal subexpressions are one node, simplified as it is built.

use std::collections::HashMap;

use crate::syntax::tree::Function;

/// Up to this exponent, a whole power is computed by products.
const LARGEST_WHOLE_POWER: f64 = 64.0;

/// A node comes after its operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of an `f64`.
    Constant(u64),
    Input(usize),
    Parameter(usize),
    Add(Id, Id),
    Subtract(Id, Id),
    Multiply(Id, Id),
    Divide(Id, Id),
    Negate(Id),
    WholePower(Id, i32),
    Power(Id, Id),
    /// A power, with the power one higher, from which it is cheap to find.
    LowerPower(Id, Id, Id),
    /// A function of one argument.
    Apply(Function, Id),
    Atan2(Id, Id),
    Max(Id, Id),
    Min(Id, Id),
    /// One if the first is at least the second, and otherwise zero.
    AtLeast(Id, Id),
    Sign(Id),
    /// A square root whose slope at zero is taken as zero.
    Root(Id),
    ReciprocalOrZero(Id),
    /// A product that is zero if the first factor is, even where the second is not finite.
    Guarded(Id, Id),
}

impl Op {
    pub fn operands(self) -> Vec<Id> {
        match self {
            Self::Constant(_) | Self::Input(_) | Self::Parameter(_) => Vec::new(),
            Self::Negate(a)
            | Self::WholePower(a, _)
            | Self::Apply(_, a)
            | Self::Sign(a)
            | Self::Root(a)
            | Self::ReciprocalOrZero(a) => vec![a],
            Self::Add(a, b)
            | Self::Subtract(a, b)
            | Self::Multiply(a, b)
            | Self::Divide(a, b)
            | Self::Power(a, b)
            | Self::Atan2(a, b)
            | Self::Max(a, b)
            | Self::Min(a, b)
            | Self::AtLeast(a, b)
            | Self::Guarded(a, b) => vec![a, b],
            Self::LowerPower(a, b, c) => vec![a, b, c],
        }
    }
}

#[derive(Default)]
pub struct Graph {
    ops: Vec<Op>,
    /// Whether each node has a derivative that is not always zero.
    varies: Vec<bool>,
    known: HashMap<Op, Id>,
}

impl Graph {
    pub fn op(&self, id: Id) -> Op {
        self.ops[id.0]
    }

    pub fn varies(&self, id: Id) -> bool {
        self.varies[id.0]
    }

    pub fn has_kink(&self) -> bool {
        self.ops.iter().any(|op| {
            matches!(
                op,
                Op::Apply(Function::Abs, _) | Op::Max(..) | Op::Min(..) | Op::Root(_)
            )
        })
    }

    /// The nodes that `outputs` need, in order.
    pub fn needed_for(&self, outputs: &[Id]) -> Vec<Id> {
        let mut needed = vec![false; self.ops.len()];
        for id in outputs {
            needed[id.0] = true;
        }
        for k in (0..needed.len()).rev() {
            if needed[k] {
                for operand in self.ops[k].operands() {
                    needed[operand.0] = true;
                }
            }
        }
        (0..needed.len()).filter(|&k| needed[k]).map(Id).collect()
    }

    pub fn node(&mut self, op: Op) -> Id {
        if let Some(&id) = self.known.get(&op) {
            return id;
        }
        let varies = match op {
            Op::Input(_) => true,
            Op::Sign(_) | Op::AtLeast(..) => false,
            _ => op
                .operands()
                .into_iter()
                .any(|operand| self.varies(operand)),
        };
        let id = Id(self.ops.len());
        self.ops.push(op);
        self.varies.push(varies);
        self.known.insert(op, id);
        id
    }

    pub fn constant(&mut self, value: f64) -> Id {
        // Adding zero turns -0.0 into 0.0, so that both are one node.
        self.node(Op::Constant((value + 0.0).to_bits()))
    }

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

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let (own, rest) = self.split(a);
        self.join(factor * own, rest)
    }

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

    pub fn divide(&mut self, a: Id, b: Id) -> Id {
        match self.value(b) {
            Some(divisor) => self.scale(1.0 / divisor, a),
            None => self.node(Op::Divide(a, b)),
        }
    }

    pub fn reciprocal(&mut self, a: Id) -> Id {
        let one = self.constant(1.0);
        self.divide(one, a)
    }

    pub fn guarded(&mut self, a: Id, b: Id) -> Id {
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
            Some(0.5) => self.node(Op::Apply(Function::Sqrt, base)),
            Some(whole) if whole.fract() == 0.0 && whole.abs() <= LARGEST_WHOLE_POWER => {
                self.node(Op::WholePower(base, whole as i32))
            }
            _ => self.node(Op::Power(base, exponent)),
        }
    }

    pub fn raise(&mut self, base: Id, exponent: f64) -> Id {
        let exponent = self.constant(exponent);
        self.power(base, exponent)
    }
}
