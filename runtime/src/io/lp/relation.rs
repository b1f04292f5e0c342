//! Comparisons between sums, which make up constraints and bounds.

use super::columns::Doubt;
use super::expression::{Expression, Reach};
use super::headers::Section;
use super::is_infinity;
use super::reader::Reader;
use super::tokens::{Comparison, Kind, Token};
use crate::io::{Mistake, as_bound, quoted};
use crate::problem::Bounds;

/// Terms, and the comparisons that they must meet.
pub(super) struct Relation {
    pub body: Expression,
    pub sides: Vec<(Comparison, f64)>,
}

impl Relation {
    /// The values that the comparisons leave to the terms.
    pub fn limits(&self) -> Bounds {
        let allowed = |&(comparison, end): &(Comparison, f64)| match comparison {
            Comparison::AtMost => Bounds::at_most(end),
            Comparison::AtLeast => Bounds::new(end, f64::INFINITY),
            Comparison::Equal => Bounds::fixed(end),
        };
        self.sides
            .iter()
            .map(allowed)
            .fold(Bounds::FREE, Bounds::intersect)
    }
}

impl<'a> Reader<'a> {
    fn comparison(&mut self) -> Result<Comparison, Mistake> {
        let token = self.tokens.take();
        if let Kind::Compare(comparison) = token.kind {
            Ok(comparison)
        } else {
            Err(token.instead_of("a sign or a comparison"))
        }
    }

    /// Whether the line goes on with a variable, after a sign and a coefficient at most.
    fn is_variable_near(&mut self) -> bool {
        (0..3)
            .map(|k| self.tokens.peek(k))
            .take_while(|token| !token.starts_line)
            .any(|token| {
                token.kind == Kind::Mark('[')
                    || (token.kind == Kind::Name && !is_infinity(token.text))
            })
    }

    /// What stands before the first comparison, which may be nothing.
    pub fn left_side(&mut self) -> Result<Expression, Mistake> {
        match self.tokens.peek(0).kind {
            Kind::Compare(_) => Ok(Expression::default()),
            _ => self.expression(Reach::Lines),
        }
    }

    /// Goes on after the left side.
    pub fn relation(&mut self, left: Expression) -> Result<Relation, Mistake> {
        let sign = self.tokens.peek(0);
        let comparison = self.comparison()?;
        self.continued_with_minus = None;
        // With the number first, the variables are in the middle, as in `1 <= x + y <= 2`.
        let relation = if left.is_constant() && self.is_variable_near() {
            self.range(left.constant, comparison)?
        } else {
            self.right_side(left, comparison)?
        };
        if relation.sides.iter().any(|(_, end)| end.is_nan()) {
            return Err(sign.mistake("both sides are infinite"));
        }
        let next = self.tokens.peek(0);
        match next.kind {
            Kind::Arrow => {
                Err(next.mistake("an indicator constraint has the form `binary = 1 -> constraint`"))
            }
            Kind::Compare(_) if !next.starts_line => Err(crooked_range(next)),
            // Were it the start of the next constraint, `1 000` would pass.
            Kind::Number
                if next.follows_number
                    && !next.starts_line
                    && self.open.section != Section::Bounds
                    && !self.is_at_label() =>
            {
                Err(next.mistake(format!(
                    "{} follows a number; write that without blanks",
                    quoted(next.text)
                )))
            }
            _ => Ok(relation),
        }
    }

    fn right_side(
        &mut self,
        mut body: Expression,
        comparison: Comparison,
    ) -> Result<Relation, Mistake> {
        let right = self.expression(Reach::Line)?;
        if let Some(name) = self
            .last_variable
            .filter(|_| right.terms.len() == 1 && right.products.is_empty())
        {
            // `x + y = total` defines a variable.
            let is_definition = comparison == Comparison::Equal
                && !name.follows_number
                && name.text.starts_with(char::is_alphabetic);
            if right.constant == 0.0 && !is_definition {
                self.columns.doubt(Doubt::RightSide(name));
            }
        }
        body.terms
            .extend(right.terms.into_iter().map(|(j, a)| (j, -a)));
        body.products.extend(
            right
                .products
                .into_iter()
                .map(|product| product.times(-1.0)),
        );
        let sides = vec![(comparison, as_bound(right.constant) - body.constant)];
        Ok(Relation { body, sides })
    }

    /// Goes on after a number and its comparison. The other end may be missing.
    fn range(&mut self, start: f64, comparison: Comparison) -> Result<Relation, Mistake> {
        let reach = if self.open.section == Section::Bounds {
            Reach::Line
        } else {
            Reach::Lines
        };
        let body = self.expression(reach)?;
        let mirrored = match comparison {
            Comparison::AtMost => Comparison::AtLeast,
            Comparison::AtLeast => Comparison::AtMost,
            Comparison::Equal => Comparison::Equal,
        };
        let mut sides = vec![(mirrored, as_bound(start) - body.constant)];
        let next = self.tokens.peek(0);
        if let Kind::Compare(second) = next.kind {
            if let Some(minus) = self.continued_with_minus.filter(|_| !self.are_labelled) {
                return Err(minus.mistake(
                    "this line may go on with the one before or be a constraint of its own; name every constraint",
                ));
            }
            self.comparison()?;
            let end = self.expression(Reach::Line)?;
            if !end.is_constant() || second != comparison || second == Comparison::Equal {
                return Err(crooked_range(next));
            }
            sides.push((second, as_bound(end.constant) - body.constant));
        }
        Ok(Relation { body, sides })
    }
}

fn crooked_range(comparison: Token) -> Mistake {
    comparison
        .mistake("a range needs a number on each end, and comparisons that point the same way")
}
