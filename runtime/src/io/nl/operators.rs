//! The codes of the operators.

use optiform_formula::{Function, Id, Op};

pub(super) const PLUS: usize = 0;
pub(super) const MINUS: usize = 1;
pub(super) const TIMES: usize = 2;
pub(super) const OVER: usize = 3;
pub(super) const POWER: usize = 5;
pub(super) const MIN: usize = 11;
pub(super) const MAX: usize = 12;
pub(super) const NEGATE: usize = 16;
pub(super) const ATAN2: usize = 48;
pub(super) const SUM: usize = 54;

/// `max(a - b, 0)`.
const LESS: usize = 6;

/// Powers with a constant exponent, the exponent two, and a constant base.
const CONSTANT_POWER: usize = 76;
const SQUARE: usize = 77;
const POWER_OF_CONSTANT: usize = 78;

/// `None` if the format lacks the function.
pub(super) fn code_of(function: Function) -> Option<usize> {
    Some(match function {
        Function::Abs => 15,
        Function::Tanh => 37,
        Function::Tan => 38,
        Function::Sqrt => 39,
        Function::Sinh => 40,
        Function::Sin => 41,
        // The format has no `log2`, so the writer multiplies `ln`.
        Function::Ln | Function::Log2 => 43,
        Function::Log10 => 42,
        Function::Exp => 44,
        Function::Cosh => 45,
        Function::Cos => 46,
        Function::Atanh => 47,
        Function::Atan => 49,
        Function::Asinh => 50,
        Function::Asin => 51,
        Function::Acosh => 52,
        Function::Acos => 53,
        Function::Ln1p
        | Function::ExpM1
        | Function::Erf
        | Function::Softplus
        | Function::Entropy => return None,
    })
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    /// The operands of the operation stand for the first and the second.
    Fixed(Op),
    Less,
    /// These are followed by the number of their operands.
    Sum,
    Extremum(fn(Id, Id) -> Op),
}

impl Operator {
    /// Fails with what to say of one that we lack.
    pub fn of(code: usize) -> Result<Self, String> {
        let a = Id(0);
        let b = Id(1);
        Ok(Self::Fixed(match code {
            PLUS => Op::Add(a, b),
            MINUS => Op::Subtract(a, b),
            TIMES => Op::Multiply(a, b),
            OVER => Op::Divide(a, b),
            POWER | CONSTANT_POWER | POWER_OF_CONSTANT => Op::Power(a, b),
            SQUARE => Op::WholePower(a, 2),
            NEGATE => Op::Negate(a),
            ATAN2 => Op::Atan2(a, b),
            LESS => return Ok(Self::Less),
            SUM => return Ok(Self::Sum),
            MIN => return Ok(Self::Extremum(Op::Min)),
            MAX => return Ok(Self::Extremum(Op::Max)),
            _ => {
                let function = Function::all().find(|&function| code_of(function) == Some(code));
                Op::Apply(function.ok_or_else(|| refusal(code))?, a)
            }
        }))
    }
}

fn refusal(code: usize) -> String {
    let name = match code {
        4 => "mod",
        13 => "floor",
        14 => "ceil",
        20 => "or",
        21 => "and",
        22 => "<",
        23 => "<=",
        24 => "==",
        28 => ">=",
        29 => ">",
        30 => "!=",
        34 => "not",
        35 | 65 => "if",
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59 => "count",
        60 | 61 => "numberof",
        62 | 66 => "atleast",
        63 | 67 => "atmost",
        64 => "<<piecewise linear>>",
        68 | 69 => "exactly",
        70 => "forall",
        71 => "exists",
        72 => "==>",
        73 => "<==>",
        74 | 75 => "alldiff",
        _ => return format!("there is no operator o{code}"),
    };
    format!("the operator `{name}` (o{code}) is not supported")
}
