//! Numbers that record what is done with them.
//!
//! They must be `Copy`, so they cannot own their record. It is lent to the thread while the user's
//! function runs, and a number is the place of a node in it.

use std::cell::RefCell;
use std::fmt;
use std::iter::{Product, Sum};
use std::marker::PhantomData;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use std::sync::atomic::{AtomicU64, Ordering};

use optiform_formula::{Id, Op};

use super::real::{Operations, Real};
use crate::eval::{Callee, Expressions};

thread_local! {
    static LENT: RefCell<Option<Box<Record>>> = const { RefCell::new(None) };
}

/// The formulas of one model.
#[derive(Clone)]
pub(crate) struct Record {
    pub expressions: Expressions,
    /// The first mistake in a call.
    pub fault: Option<String>,
    /// Tells its numbers from those that have strayed from another.
    serial: u64,
}

impl Record {
    pub fn new() -> Box<Self> {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        Box::new(Self {
            expressions: Expressions::deduplicated(),
            fault: None,
            serial: SERIALS.fetch_add(1, Ordering::Relaxed),
        })
    }

    pub fn number<Hint>(&self, id: Id) -> Traced<Hint> {
        Traced::of(Value::Node {
            id,
            serial: self.serial,
        })
    }

    pub fn node<Hint>(&mut self, number: Traced<Hint>) -> Id {
        match number.value {
            Value::Constant(value) => self.expressions.constant(value),
            Value::Node { id, serial } if serial == self.serial => id,
            Value::Node { .. } => {
                self.fault
                    .get_or_insert("a value from another formula is used in this one".to_owned());
                self.expressions.constant(f64::NAN)
            }
        }
    }

    /// Has the thread's numbers write here, until the loan ends.
    pub fn lend(self: Box<Self>) -> Loan {
        Loan {
            outer: LENT.replace(Some(self)),
            not_send: PhantomData,
        }
    }
}

/// Dropping it, as a panic does, leaves the thread as it was before.
pub struct Loan {
    /// That of a function which builds this model within its own trace.
    outer: Option<Box<Record>>,
    not_send: PhantomData<*const ()>,
}

impl Loan {
    pub(crate) fn end(self) -> Box<Record> {
        LENT.take().unwrap_or_else(Record::new)
    }
}

impl Drop for Loan {
    #[inline(never)]
    fn drop(&mut self) {
        LENT.set(self.outer.take());
    }
}

#[derive(Clone, Copy, Debug)]
enum Value {
    Constant(f64),
    Node { id: Id, serial: u64 },
}

/// The [`Real`] that a function gets in place of a model's variables, while the model is built. It
/// has no meaning outside that call.
///
/// The parameter is only there for compile errors to show.
pub struct Traced<Hint = ()> {
    value: Value,
    not_send: PhantomData<*const Hint>,
}

impl<Hint> Traced<Hint> {
    fn of(value: Value) -> Self {
        Self {
            value,
            not_send: PhantomData,
        }
    }

    /// Without a record, there is no formula for the result to be a part of.
    fn recorded(step: impl FnOnce(&mut Record) -> Id) -> Self {
        LENT.with_borrow_mut(|record| match record {
            Some(record) => {
                let id = step(record);
                record.number(id)
            }
            None => f64::NAN.into(),
        })
    }

    fn constant(self) -> Option<f64> {
        match self.value {
            Value::Constant(value) => Some(value),
            Value::Node { .. } => None,
        }
    }
}

/// Not generic, so that it is compiled once.
#[inline(never)]
fn operate(op: Op, values: [Value; 2]) -> Value {
    let operands: [Traced; 2] = values.map(Traced::of);
    let result: Traced = match operands.map(Traced::constant) {
        [Some(a), Some(b)] => f64::operate(op, [a, b]).into(),
        _ => Traced::recorded(|record| {
            let op = op.with_operands(|place| record.node(operands[place.index()]));
            record.expressions.apply(op)
        }),
    };
    result.value
}

impl<Hint> Operations for Traced<Hint> {
    fn operate(op: Op, [a, b]: [Self; 2]) -> Self {
        Self::of(operate(op, [a.value, b.value]))
    }

    fn call(callee: &Callee, arguments: &[Self]) -> Self {
        if let Some(numbers) = arguments
            .iter()
            .map(|number| number.constant())
            .collect::<Option<Vec<_>>>()
        {
            return f64::call(callee, &numbers).into();
        }
        Self::recorded(|record| {
            let nodes = arguments
                .iter()
                .map(|&number| record.node(number))
                .collect();
            record.expressions.call(callee, nodes)
        })
    }

    fn refuse(cause: String) -> Self {
        Self::recorded(|record| {
            record.fault.get_or_insert(cause);
            record.expressions.constant(f64::NAN)
        })
    }
}

impl<Hint> Real for Traced<Hint> {}

impl<Hint> Clone for Traced<Hint> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Hint> Copy for Traced<Hint> {}

impl<Hint> fmt::Debug for Traced<Hint> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.constant() {
            Some(value) => value.fmt(f),
            None => f.write_str("a formula"),
        }
    }
}

impl<Hint> From<f64> for Traced<Hint> {
    fn from(value: f64) -> Self {
        Self::of(Value::Constant(value))
    }
}

impl<Hint> Neg for Traced<Hint> {
    type Output = Self;

    fn neg(self) -> Self {
        Self::operate(Op::Negate(Id(0)), [self; 2])
    }
}

impl<Hint> Sum for Traced<Hint> {
    fn sum<I: Iterator<Item = Self>>(numbers: I) -> Self {
        numbers.fold(0.0.into(), Add::add)
    }
}

impl<Hint> Product for Traced<Hint> {
    fn product<I: Iterator<Item = Self>>(numbers: I) -> Self {
        numbers.fold(1.0.into(), Mul::mul)
    }
}

macro_rules! operators {
    ($($op:ident: $name:ident $method:ident $assign:ident $assign_method:ident;)+) => {$(
        impl<Hint> $name for Traced<Hint> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self::operate(Op::$op(Id(0), Id(1)), [self, other])
            }
        }

        impl<Hint> $name<f64> for Traced<Hint> {
            type Output = Self;

            fn $method(self, other: f64) -> Self {
                self.$method(Self::from(other))
            }
        }

        impl<Hint> $name<Traced<Hint>> for f64 {
            type Output = Traced<Hint>;

            fn $method(self, other: Traced<Hint>) -> Traced<Hint> {
                Traced::from(self).$method(other)
            }
        }

        impl<Hint> $assign for Traced<Hint> {
            fn $assign_method(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }

        impl<Hint> $assign<f64> for Traced<Hint> {
            fn $assign_method(&mut self, other: f64) {
                *self = self.$method(other);
            }
        }
    )+};
}

operators! {
    Add: Add add AddAssign add_assign;
    Subtract: Sub sub SubAssign sub_assign;
    Multiply: Mul mul MulAssign mul_assign;
    Divide: Div div DivAssign div_assign;
}
