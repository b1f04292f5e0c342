//! Sums of terms in an LP file.

use super::is_infinity;
use super::reader::Reader;
use super::tokens::Kind;
use crate::io::{Mistake, coefficient, number, quoted};

#[derive(Default)]
pub(super) struct Expression {
    pub terms: Vec<(usize, f64)>,
    pub products: Vec<(usize, usize, f64)>,
    pub constant: f64,
}

impl Expression {
    pub fn is_constant(&self) -> bool {
        self.terms.is_empty() && self.products.is_empty()
    }
}

/// A right-hand side ends with its line, since the next constraint may begin with a sign.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Line,
    Lines,
}

impl<'a> Reader<'a> {
    fn signs(&mut self) -> f64 {
        let mut sign = 1.0;
        while let Kind::Mark(mark @ ('+' | '-')) = self.tokens.peek(0).kind {
            sign *= if mark == '-' { -1.0 } else { 1.0 };
            self.tokens.take();
        }
        sign
    }

    fn continues(&mut self, reach: Reach) -> bool {
        let next = self.tokens.peek(0);
        matches!(next.kind, Kind::Mark('+' | '-')) && !(next.starts_line && reach == Reach::Line)
    }

    pub fn expression(&mut self, reach: Reach) -> Result<Expression, Mistake> {
        let mut expression = Expression::default();
        loop {
            let sign = self.signs();
            if self.tokens.skip('[') {
                self.bracket(sign, &mut expression)?;
            } else {
                self.term(sign, reach, &mut expression)?;
            }
            if !self.continues(reach) {
                return Ok(expression);
            }
            let next = self.tokens.peek(0);
            if next.starts_line && next.kind == Kind::Mark('-') {
                self.continued_with_minus.get_or_insert(next);
            }
        }
    }

    fn is_at_variable(&mut self, reach: Reach) -> bool {
        let next = self.tokens.peek(0);
        next.kind == Kind::Name
            && !(next.starts_line && reach == Reach::Line)
            && !self.is_at_label()
            && self.section_ahead().is_none()
    }

    fn term(&mut self, sign: f64, reach: Reach, into: &mut Expression) -> Result<(), Mistake> {
        let token = self.tokens.take();
        let fault = |message| token.mistake(message);
        match token.kind {
            Kind::Name if is_infinity(token.text) => into.constant += sign * f64::INFINITY,
            Kind::Name => into.terms.push((self.column(token)?, sign)),
            Kind::Number if self.tokens.skip('*') || self.is_at_variable(reach) => {
                let column = self.variable()?;
                let factor = coefficient(token.text).map_err(fault)?;
                into.terms.push((column, sign * factor));
            }
            Kind::Number
                if token.text.contains(['d', 'D'])
                    && reach == Reach::Lines
                    && !self.is_bounding =>
            {
                return Err(fault(format!(
                    "{} may be a number or a term; put a blank in it, or use `e`",
                    quoted(token.text)
                )));
            }
            Kind::Number => into.constant += sign * number(token.text).map_err(fault)?,
            _ => return Err(token.instead_of("a number or a variable")),
        }
        let next = self.tokens.peek(0);
        if matches!(next.kind, Kind::Mark('*' | '^')) {
            return Err(next.mistake("a product or a square must stand between [ and ]"));
        }
        if into.constant.is_nan() {
            return Err(fault("infinities of both signs are added".to_owned()));
        }
        Ok(())
    }

    fn factor(&mut self) -> Result<f64, Mistake> {
        let token = self.tokens.expect(Kind::Number, "a number")?;
        coefficient(token.text).map_err(|message| token.mistake(message))
    }

    pub fn variable(&mut self) -> Result<usize, Mistake> {
        let name = self.tokens.expect(Kind::Name, "a variable")?;
        self.column(name)
    }

    /// Quadratic terms, after their opening bracket.
    fn bracket(&mut self, sign: f64, into: &mut Expression) -> Result<(), Mistake> {
        let first = into.products.len();
        while !self.tokens.skip(']') {
            if into.products.len() > first && !self.continues(Reach::Lines) {
                return Err(self.tokens.peek(0).instead_of("a sign or ]"));
            }
            let sign = sign * self.signs();
            let factor = if self.tokens.peek(0).kind == Kind::Number {
                self.factor()?
            } else {
                1.0
            };
            self.tokens.skip('*');
            let left = self.variable()?;
            let operator = self.tokens.take();
            let right = match operator.kind {
                Kind::Mark('*') => self.variable()?,
                Kind::Mark('^') if self.factor()? == 2.0 => left,
                _ => return Err(operator.instead_of("`^ 2`, or `*` and a variable")),
            };
            into.products.push((left, right, sign * factor));
        }
        if self.tokens.skip('/') {
            let divisor = self.tokens.peek(0);
            if self.factor()? != 2.0 {
                return Err(divisor.instead_of("2"));
            }
            for (_, _, weight) in &mut into.products[first..] {
                *weight /= 2.0;
            }
        }
        Ok(())
    }
}
