//! The variables of an LP file, and the words that may have been taken for one by mistake.
//!
//! The format declares no variables, and allows most marks in a name, so `5 kg` and `x/2` are both
//! terms. Whether one was meant shows only once the whole file is read.

use std::collections::HashMap;

use super::is_infinity;
use super::tokens::Token;
use crate::io::numbers::legible;
use crate::io::{Contents, Mistake, quoted};
use crate::problem::{Bounds, Domain};

/// A reading that is wrong if the file has, or else lacks, a variable of some name.
pub(super) enum Doubt<'a> {
    /// A variable that is all of a right side, as in `x <= 5 kg`.
    RightSide(Token<'a>),
    /// The variable in `2d1`, which Fortran would take for a number.
    GluedName(Token<'a>),
    /// A number such as `2e1`, and the variable that it would have as a term.
    Exponent(Token<'a>, String),
    /// A header that stands where the objective's last variable could.
    Header(Token<'a>),
    /// A name with punctuation, and the name without it.
    Punctuation(Token<'a>, &'a str),
}

#[derive(Default)]
pub(super) struct Columns<'a> {
    places: HashMap<&'a str, usize>,
    /// By column: how often the file names it, other than as a whole right side.
    mentions: Vec<u32>,
    doubts: Vec<Doubt<'a>>,
}

/// The name within what looks like a sum in parentheses, a quotient, a square, or the end of a
/// statement.
fn without_punctuation(name: &str) -> Option<&str> {
    if !name.contains(')')
        && let Some(inner) = name.strip_prefix('(')
    {
        return Some(inner);
    }
    let is_divided = |(_, divisor): &(&str, &str)| divisor.parse::<f64>().is_ok();
    name.strip_suffix([';', '²'])
        .or_else(|| Some(name.split_once('/').filter(is_divided)?.0))
}

impl<'a> Columns<'a> {
    pub fn has(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    /// The column of a name. A new one is added to the contents.
    pub fn mention(&mut self, name: Token<'a>, contents: &mut Contents) -> Result<usize, Mistake> {
        if let Some(&column) = self.places.get(name.text) {
            self.mentions[column] = self.mentions[column].saturating_add(1);
            return Ok(column);
        }
        let refuse = |cause: &str| Err(name.mistake(format!("{} {cause}", quoted(name.text))));
        if is_infinity(name.text) || name.text.eq_ignore_ascii_case("nan") {
            return refuse("cannot be a coefficient or a variable");
        }
        match name.text.chars().next() {
            Some(',') => return refuse("is not a name; write numbers and lists without a comma"),
            Some(';') => return refuse("is not a name; the format has no semicolons"),
            Some('/') => return refuse("is not a name; write a fraction as a decimal number"),
            _ => {}
        }
        if let Some(bare) = without_punctuation(name.text) {
            self.doubt(Doubt::Punctuation(name, bare));
        }
        contents
            .column_names
            .push(legible(name.text).map_err(|message| name.mistake(message))?);
        let column = contents
            .problem
            .add_column(Bounds::NONNEGATIVE, Domain::Real);
        self.places.insert(name.text, column);
        self.mentions.push(1);
        Ok(column)
    }

    /// Among bounds or in a list, a new name with a comma may be several names.
    pub fn doubt_commas(&mut self, name: Token<'a>) {
        if !self.has(name.text)
            && let Some((first, _)) = name.text.split_once(',')
        {
            self.doubt(Doubt::Punctuation(name, first));
        }
    }

    pub fn doubt(&mut self, doubt: Doubt<'a>) {
        if let Doubt::RightSide(name) = doubt {
            self.mentions[self.places[name.text]] -= 1;
        }
        self.doubts.push(doubt);
    }

    /// Fails on the first doubt that the whole file bears out.
    pub fn settle_doubts(&self) -> Result<(), Mistake> {
        let mentions = |name: &str| {
            self.places
                .get(name)
                .map_or(0, |&column| self.mentions[column])
        };
        for doubt in &self.doubts {
            let (token, cause) = match doubt {
                Doubt::RightSide(name) if mentions(name.text) == 0 => {
                    (name, "stands on right sides only; write a plain number there, or move the variable to the left".to_owned())
                }
                Doubt::GluedName(name) if mentions(name.text) == 1 => {
                    (name, "may be an exponent or a variable; put a blank before it, or use `e`".to_owned())
                }
                Doubt::Exponent(number, name) if self.has(name) => {
                    (number, format!("may be a number or a multiple of {}; put a blank in it, or write the number out", quoted(name)))
                }
                Doubt::Header(word) if self.has(word.text) => {
                    (word, "may be a keyword or the variable of that name; rename the variable".to_owned())
                }
                Doubt::Punctuation(name, bare) if self.has(bare) => {
                    (name, format!("would be another variable than {}; the format has no such punctuation", quoted(bare)))
                }
                _ => continue,
            };
            return Err(token.mistake(format!("{} {cause}", quoted(token.text))));
        }
        Ok(())
    }
}
