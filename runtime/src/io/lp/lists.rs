//! Integers, `semi` variables and ordered sets in an LP file.

use super::expression::Expression;
use super::headers::{Role, Section};
use super::reader::Reader;
use super::tokens::{Comparison, Kind, Tokens};
use crate::io::contents::OrderedSet;
use crate::io::numbers::set_type;
use crate::io::{Mistake, quoted};
use crate::problem::{Bounds, Domain};
use crate::stated::Sos;

/// What is applied once all bounds are known.
#[derive(Default)]
pub(super) struct Listed {
    binaries: Vec<usize>,
    thresholds: Vec<Threshold>,
}

/// Xpress's `x > 2` among the `semi` variables: `x` is zero or at least 2, and keeps its bounds.
struct Threshold {
    column: usize,
    value: f64,
    line: usize,
}

/// Those of `S1`, `S2`, `s1` and `s2` that the text has as variables: neither after `=` nor before
/// a colon.
fn variables_like_set_types(text: &str) -> Vec<&str> {
    let mut tokens = Tokens::new(text);
    let mut names = Vec::new();
    let mut last = tokens.take();
    while last.kind != Kind::EndOfText {
        let token = tokens.take();
        let is_type =
            last.kind == Kind::Compare(Comparison::Equal) || tokens.peek(0).kind == Kind::Mark(':');
        if set_type(token.text).is_some() && !is_type && !names.contains(&token.text) {
            names.push(token.text);
        }
        last = token;
    }
    names
}

impl Reader<'_> {
    /// One variable of a section that lists them.
    pub fn member(&mut self) -> Result<(), Mistake> {
        let name = self.tokens.peek(0);
        if self.role_in_list() == Role::Unclear {
            return Err(name.mistake(format!(
                "{} may be a keyword or the variable of that name; indent the variables of this list",
                quoted(name.text)
            )));
        }
        if name.starts_line {
            self.open.member_indent = Some(name.indent);
        }
        let column = self.variable()?;
        let section = self.open.section;
        if section != Section::Semis(Domain::Real) {
            self.contents.problem.domains[column] = Domain::Integer;
        }
        match section {
            Section::Binaries => self.listed.binaries.push(column),
            Section::Semis(_) if self.tokens.peek(0).kind == Kind::Compare(Comparison::AtLeast) => {
                self.tokens.take();
                let value = self.signed_number()?;
                self.listed.thresholds.push(Threshold {
                    column,
                    value,
                    line: name.line,
                });
            }
            Section::Semis(_) => self.contents.semis.push(column),
            _ => {}
        }
        Ok(())
    }

    pub fn apply_lists(&mut self) -> Result<(), Mistake> {
        let columns = &mut self.contents.problem.columns;
        for &j in &self.listed.binaries {
            columns[j] = columns[j].intersect(Bounds::BINARY);
        }
        for &Threshold {
            column,
            value,
            line,
        } in &self.listed.thresholds
        {
            let bounds = &mut columns[column];
            if bounds.lower < 0.0 || value < 0.0 {
                return Err(Mistake::on(
                    line,
                    "a variable with a threshold cannot be negative",
                ));
            }
            if bounds.violation(0.0) == 0.0 {
                self.contents.semis.push(column);
            }
            bounds.lower = bounds.lower.max(value);
        }
        Ok(())
    }

    fn set_type_ahead(&mut self) -> Option<Sos> {
        let order = set_type(self.tokens.peek(0).text)?;
        (1..=2)
            .all(|k| self.tokens.peek(k).kind == Kind::Mark(':'))
            .then_some(order)
    }

    /// `name: S1:: x:1 y:2`, perhaps without the name.
    pub fn set(&mut self) -> Result<(), Mistake> {
        let line = self.tokens.peek(0).line;
        let name = if self.set_type_ahead().is_none() {
            self.label()?
        } else {
            None
        };
        let Some(order) = self.set_type_ahead() else {
            return Err(self.tokens.peek(0).instead_of("`S1::` or `S2::`"));
        };
        self.tokens.advance(3);
        let mut members = Vec::new();
        while self.is_at_label()
            && matches!(
                self.tokens.peek(2).kind,
                Kind::Number | Kind::Mark('+' | '-')
            )
        {
            let column = self.variable()?;
            self.tokens.take();
            members.push((column, self.signed_number()?));
        }
        self.contents.sets.push(OrderedSet {
            name,
            order,
            members,
            line,
        });
        Ok(())
    }

    /// The type in Xpress's `x + 2 y = S1`, if the constraint ends in one.
    pub fn set_type_as_right_side(&mut self) -> Option<Sos> {
        let [equals, word, next] = [0, 1, 2].map(|k| self.tokens.peek(k));
        let order =
            set_type(word.text).filter(|_| equals.kind == Kind::Compare(Comparison::Equal))?;
        let goes_on = matches!(next.kind, Kind::Mark(_)) && !next.starts_line;
        let variables = self
            .variables_like_set_types
            .get_or_insert_with(|| variables_like_set_types(self.text));
        (!goes_on && !variables.contains(&word.text)).then_some(order)
    }

    /// Goes on after the left side, whose coefficients are the weights.
    pub fn set_as_row(
        &mut self,
        name: Option<String>,
        order: Sos,
        left: Expression,
    ) -> Result<(), Mistake> {
        let word = self.tokens.peek(1);
        self.tokens.advance(2);
        let set = OrderedSet {
            name,
            order,
            members: left.terms,
            line: word.line,
        };
        if set.members.len() < 2
            || set.has_equal_weights()
            || !left.products.is_empty()
            || left.constant != 0.0
        {
            return Err(word.mistake(format!(
                "`= {}` makes an ordered set, which needs variables with different weights; if it is a variable, move it to the left",
                word.text
            )));
        }
        self.contents.sets.push(set);
        Ok(())
    }
}
