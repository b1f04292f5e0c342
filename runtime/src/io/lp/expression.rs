//! Sums of terms in an LP file.

use super::columns::Doubt;
use super::headers::Section;
use super::is_infinity;
use super::reader::Reader;
use super::tokens::{Kind, Token};
use crate::eval::Product;
use crate::io::{Mistake, coefficient, number, quoted};

#[derive(Default)]
pub(super) struct Expression {
    pub terms: Vec<(usize, f64)>,
    pub products: Vec<Product>,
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

/// Whether a name may follow its coefficient without a blank. Otherwise it is more likely a part of
/// the number, as in `50%` or `1_000`.
fn may_be_glued(name: &str) -> bool {
    name.trim_start_matches('_')
        .starts_with(char::is_alphabetic)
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

    /// No solver writes an exponent with `d`, so where a term is expected, `2d1` is twice `d1`.
    fn split_glued_name(&mut self) {
        let Some((digits, name)) = self.tokens.peek(0).split_exponent() else {
            return;
        };
        let next = self.tokens.peek(1);
        let is_coefficient = next.kind == Kind::Name && !next.starts_line;
        if name.starts_with(['d', 'D']) && !name.contains(['+', '-']) && !is_coefficient {
            let name = self.tokens.split_number(digits, name);
            self.columns.doubt(Doubt::GluedName(name));
        }
    }

    /// `rest` is a name that follows the number without a blank, if there is one.
    fn doubt_exponent(&mut self, number: Token<'a>, rest: &str, stands_for_term: bool) {
        let Some((_, exponent)) = number.split_exponent() else {
            return;
        };
        let name = match exponent.split_once(['+', '-']) {
            Some((letter @ ("d" | "D"), _)) => letter.to_owned(),
            None if stands_for_term || !rest.is_empty() || exponent.starts_with(['d', 'D']) => {
                format!("{exponent}{rest}")
            }
            _ => return,
        };
        self.columns.doubt(Doubt::Exponent(number, name));
    }

    fn term(&mut self, sign: f64, reach: Reach, into: &mut Expression) -> Result<(), Mistake> {
        let expects_variable = reach == Reach::Lines && self.open.section != Section::Bounds;
        if expects_variable && self.tokens.peek(1).kind != Kind::Mark('*') {
            self.split_glued_name();
        }
        let token = self.tokens.peek(0);
        let fault = |message| token.mistake(message);
        match token.kind {
            Kind::Name if is_infinity(token.text) => {
                self.tokens.take();
                into.constant += sign * f64::INFINITY;
            }
            Kind::Name => self.variables(sign, into)?,
            Kind::Number => {
                self.tokens.take();
                if self.tokens.skip('*') || self.is_at_variable(reach) {
                    self.check_glue(token)?;
                    self.variables(sign * coefficient(token.text).map_err(fault)?, into)?;
                } else {
                    self.doubt_exponent(token, "", expects_variable);
                    into.constant += sign * number(token.text).map_err(fault)?;
                }
            }
            _ => return Err(token.instead_of("a number or a variable")),
        }
        if into.constant.is_nan() {
            return Err(fault("infinities of both signs are added".to_owned()));
        }
        Ok(())
    }

    /// Looks at what follows a coefficient.
    fn check_glue(&mut self, number: Token<'a>) -> Result<(), Mistake> {
        let name = self.tokens.peek(0);
        if !name.is_glued_to_number() {
            self.doubt_exponent(number, "", false);
            return Ok(());
        }
        if !may_be_glued(name.text) && !self.columns.has(name.text) {
            let written = quoted(&format!("{}{}", number.text, name.text));
            return Err(name.mistake(format!(
                "{written} is not a number; write a plain decimal, such as 1500 or 0.5"
            )));
        }
        self.doubt_exponent(number, name.text, false);
        Ok(())
    }

    /// A variable, a square or a product.
    fn variables(&mut self, factor: f64, into: &mut Expression) -> Result<(), Mistake> {
        let first = self.variable()?;
        match self.second_factor(first)? {
            Some(second) => into.products.push(Product::new(first, second, factor)),
            None => into.terms.push((first, factor)),
        }
        Ok(())
    }

    fn second_factor(&mut self, first: usize) -> Result<Option<usize>, Mistake> {
        if self.tokens.skip('*') {
            return self.variable().map(Some);
        }
        if !self.tokens.skip('^') {
            return Ok(None);
        }
        self.two("the exponent 2")?;
        Ok(Some(first))
    }

    fn two(&mut self, wanted: &str) -> Result<(), Mistake> {
        let token = self.tokens.take();
        if token.kind == Kind::Number && number(token.text) == Ok(2.0) {
            Ok(())
        } else {
            Err(token.instead_of(wanted))
        }
    }

    /// A finite number, perhaps with a sign.
    pub fn signed_number(&mut self) -> Result<f64, Mistake> {
        let sign = self.signs();
        let token = self.tokens.expect(Kind::Number, "a number")?;
        Ok(sign * coefficient(token.text).map_err(|message| token.mistake(message))?)
    }

    pub fn variable(&mut self) -> Result<usize, Mistake> {
        let name = self.tokens.expect(Kind::Name, "a variable")?;
        if !matches!(
            self.open.section,
            Section::Objective(_) | Section::Constraints
        ) {
            self.columns.doubt_commas(name);
        }
        self.last_variable = Some(name);
        self.columns.mention(name, &mut self.contents)
    }

    /// Quadratic terms, after their opening bracket.
    fn bracket(&mut self, sign: f64, into: &mut Expression) -> Result<(), Mistake> {
        let start = into.products.len();
        while !self.tokens.skip(']') {
            if into.products.len() > start && !self.continues(Reach::Lines) {
                return Err(self.tokens.peek(0).instead_of("a sign or ]"));
            }
            let mut factor = sign * self.signs();
            self.split_glued_name();
            let number = self.tokens.peek(0);
            if number.kind == Kind::Number {
                factor *= self.signed_number()?;
                self.check_glue(number)?;
                self.tokens.skip('*');
            }
            let first = self.variable()?;
            let second = match self.second_factor(first)? {
                Some(second) => second,
                // Older versions of SCIP write no `*`.
                None if self.tokens.peek(0).kind == Kind::Name => self.variable()?,
                None => {
                    return Err(self
                        .tokens
                        .peek(0)
                        .instead_of("`^ 2`, or `*` and a variable"));
                }
            };
            into.products.push(Product::new(first, second, factor));
        }
        if self.tokens.skip('/') {
            self.two("2")?;
            for product in &mut into.products[start..] {
                *product = product.times(0.5);
            }
        }
        Ok(())
    }
}
