//! Formulas in prefix order. The operators that await operands are on a stack of our own, so a
//! formula may be as deep as the file is long.

use optiform_formula::{Id, Op};

use super::cursor::{Cursor, Fault, shown};
use super::operators::Operator;
use crate::eval::Expressions;

struct Pending {
    operator: Operator,
    /// Where its operands start among those that have been read, and where they will end.
    first: usize,
    end: usize,
}

pub(super) struct FormulaReader {
    pub expressions: Expressions,
    /// The node of each variable that has been met, and then of each defined one.
    variables: Vec<Option<Id>>,
    columns: usize,
    pending: Vec<Pending>,
    operands: Vec<Id>,
}

impl FormulaReader {
    pub fn new(columns: usize, defined: usize) -> Self {
        Self {
            expressions: Expressions::default(),
            variables: vec![None; columns + defined],
            columns,
            pending: Vec::new(),
            operands: Vec::new(),
        }
    }

    /// The rest of a `V` segment: a linear part, and a formula.
    pub fn read_definition(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let index = cursor.index("variable", self.variables.len())?;
        if index < self.columns || self.variables[index].is_some() {
            return Err(cursor.fault(format!("variable {index} has a meaning already")));
        }
        let terms = cursor.count()?;
        cursor.count()?;
        cursor.end_line()?;

        let mut sum = self.expressions.constant(0.0);
        for _ in 0..terms {
            cursor.begin_line();
            let variable = self.variable(cursor)?;
            let factor = self.expressions.constant(cursor.finite()?);
            cursor.end_line()?;
            let term = self.expressions.apply(Op::Multiply(factor, variable));
            sum = self.expressions.apply(Op::Add(sum, term));
        }
        let formula = self.read(cursor)?;
        self.variables[index] = Some(self.expressions.apply(Op::Add(sum, formula)));
        Ok(())
    }

    fn variable(&mut self, cursor: &mut Cursor) -> Result<Id, Fault> {
        let index = cursor.index("variable", self.variables.len())?;
        match self.variables[index] {
            Some(id) => Ok(id),
            None if index < self.columns => {
                Ok(*self.variables[index].insert(self.expressions.variable(index)))
            }
            None => Err(cursor.fault(format!("variable {index} is used before it is defined"))),
        }
    }

    pub fn read(&mut self, cursor: &mut Cursor) -> Result<Id, Fault> {
        loop {
            self.read_line(cursor)?;
            while let Some(pending) = self.pending.pop_if(|last| last.end == self.operands.len()) {
                let result = self.apply(&pending);
                self.operands.truncate(pending.first);
                self.operands.push(result);
            }
            if self.pending.is_empty()
                && let Some(formula) = self.operands.pop()
            {
                return Ok(formula);
            }
        }
    }

    /// An operand or an operator.
    fn read_line(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let operand = match cursor.letter().ok_or_else(|| cursor.ended_early())? {
            b'o' => return self.read_operator(cursor),
            b'v' => self.variable(cursor)?,
            b'n' => self.expressions.constant(cursor.finite()?),
            b's' => self.expressions.constant(cursor.short()?.into()),
            b'l' => self.expressions.constant(cursor.integer()?.into()),
            b'f' | b'h' => {
                return Err(cursor.fault("imported functions and their strings are not supported"));
            }
            other => {
                return Err(cursor.fault(format!(
                    "expected more of a formula, but found {}",
                    shown(&[other])
                )));
            }
        };
        self.operands.push(operand);
        cursor.end_line()
    }

    fn read_operator(&mut self, cursor: &mut Cursor) -> Result<(), Fault> {
        let operator = Operator::of(cursor.count()?).map_err(|message| cursor.fault(message))?;
        cursor.end_line()?;
        let count = match operator {
            Operator::Fixed(op) => op.operands().count(),
            Operator::Less => 2,
            Operator::Sum | Operator::Extremum(_) => {
                cursor.begin_line();
                let count = cursor.count()?;
                cursor.end_line()?;
                count
            }
        };
        if count == 0 && matches!(operator, Operator::Extremum(_)) {
            return Err(cursor.fault("`min` or `max` is taken of nothing"));
        }
        let first = self.operands.len();
        self.pending.push(Pending {
            operator,
            first,
            end: first + count,
        });
        Ok(())
    }

    fn apply(&mut self, pending: &Pending) -> Id {
        let operands = &self.operands[pending.first..];
        let nodes = &mut self.expressions;
        let result = match pending.operator {
            Operator::Fixed(op) => {
                Some(nodes.apply(op.with_operands(|place| operands[place.index()])))
            }
            Operator::Less => {
                let excess = nodes.apply(Op::Subtract(operands[0], operands[1]));
                let zero = nodes.constant(0.0);
                Some(nodes.apply(Op::Max(excess, zero)))
            }
            Operator::Sum => operands
                .iter()
                .copied()
                .reduce(|sum, term| nodes.apply(Op::Add(sum, term))),
            Operator::Extremum(op) => nodes.balanced(op, operands.to_vec()),
        };
        result.unwrap_or_else(|| nodes.constant(0.0))
    }
}
