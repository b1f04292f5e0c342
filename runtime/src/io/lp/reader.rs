//! Reads an LP file section by section, and its constraints and bounds.

use super::columns::Columns;
use super::headers::{Open, Section};
use super::lists::Listed;
use super::relation::Relation;
use super::tokens::{Comparison, Kind, Token, Tokens};
use crate::io::contents::{Products, Switch};
use crate::io::numbers::{legible, truth};
use crate::io::{Contents, Mistake};
use crate::linalg::merged;
use crate::problem::{Bounds, Literal};

/// The other files of this folder each add the methods for their part of the grammar.
pub(super) struct Reader<'a> {
    pub text: &'a str,
    pub tokens: Tokens<'a>,
    pub open: Open,
    pub contents: Contents,
    pub columns: Columns<'a>,
    pub listed: Listed,
    pub last_variable: Option<Token<'a>>,
    /// The first line of the current sum that goes on with a minus sign.
    pub continued_with_minus: Option<Token<'a>>,
    /// Whether every constraint so far has a name.
    pub are_labelled: bool,
    is_by_or_tools: bool,
    /// Looked for once a constraint ends in such a word.
    pub variables_like_set_types: Option<Vec<&'a str>>,
}

pub(in crate::io) fn starts_like_lp(text: &str) -> bool {
    text.trim_start().starts_with('\\')
        || matches!(
            Section::of(Tokens::new(text).take().text, None),
            Some((Section::Objective(_), _))
        )
}

/// Its files open with a comment that says so.
fn is_by_or_tools(text: &str) -> bool {
    let signature = ["\\", "Generated", "by", "MPModelProtoExporter"];
    let mut words = text.split_whitespace();
    signature.iter().all(|word| {
        words
            .next()
            .is_some_and(|found| found.eq_ignore_ascii_case(word))
    })
}

pub(in crate::io) fn read(text: &str) -> Result<Contents, Mistake> {
    let mut reader = Reader::after_sense(text)?;
    reader.objectives()?;
    loop {
        let next = reader.tokens.peek(0);
        match (reader.section_ahead(), reader.open.section) {
            (Some((Section::End, _)), _) => return reader.finish(),
            (Some((section, words)), _) => reader.header(section, words),
            _ if next.kind == Kind::EndOfText => {
                return Err(next.mistake("the file ends before `End`"));
            }
            (None, Section::Constraints | Section::GeneralConstraints) => reader.constraint()?,
            (None, Section::Bounds) => reader.bound()?,
            (None, Section::Integers | Section::Binaries | Section::Semis(_)) => reader.member()?,
            (None, Section::Sets) => reader.set()?,
            (None, Section::Refused(what)) => {
                return Err(next.mistake(format!("the file has {what}, which are not read")));
            }
            (None, Section::Objective(_) | Section::End) => {
                return Err(next.instead_of("a sign, or a section such as `Subject To`"));
            }
        }
    }
}

impl<'a> Reader<'a> {
    fn after_sense(text: &'a str) -> Result<Self, Mistake> {
        let mut tokens = Tokens::new(text);
        let first = tokens.take();
        let Some((section @ Section::Objective(sense), _)) = Section::of(first.text, None) else {
            return Err(first.instead_of("`Minimize` or `Maximize`"));
        };
        Ok(Self {
            text,
            tokens,
            open: Open {
                section,
                header_indent: first.indent,
                member_indent: None,
            },
            contents: Contents {
                sense,
                ..Contents::default()
            },
            columns: Columns::default(),
            listed: Listed::default(),
            last_variable: None,
            continued_with_minus: None,
            are_labelled: true,
            is_by_or_tools: is_by_or_tools(text),
            variables_like_set_types: None,
        })
    }

    fn header(&mut self, section: Section, words: usize) {
        let first = self.tokens.peek(0);
        self.tokens.advance(words);
        self.tokens.skip(':');
        self.open = Open {
            section,
            header_indent: first.indent,
            member_indent: None,
        };
        // Gurobi says how lazy the constraints are.
        let level = self.tokens.peek(0);
        if first.text.eq_ignore_ascii_case("lazy")
            && level.kind == Kind::Number
            && !level.starts_line
            && self.tokens.peek(1).starts_line
        {
            self.tokens.take();
        }
    }

    pub fn is_at_label(&mut self) -> bool {
        matches!(self.tokens.peek(0).kind, Kind::Name | Kind::Number)
            && self.tokens.peek(1).kind == Kind::Mark(':')
    }

    pub fn label(&mut self) -> Result<Option<String>, Mistake> {
        if !self.is_at_label() {
            return Ok(None);
        }
        let label = self.tokens.take();
        self.tokens.take();
        legible(label.text)
            .map(Some)
            .map_err(|message| label.mistake(message))
    }

    /// The `binary = 1 ->` with which an indicator constraint starts.
    fn switch(&mut self) -> Result<Option<Switch>, Mistake> {
        let [name, equals, value, arrow] = [0, 1, 2, 3].map(|k| self.tokens.peek(k));
        if (name.kind, equals.kind, arrow.text)
            != (Kind::Name, Kind::Compare(Comparison::Equal), "->")
        {
            return Ok(None);
        }
        let value = truth(value.text).map_err(|message| value.mistake(message))?;
        let literal = Literal::new(self.variable()?, value);
        self.tokens.advance(3);
        Ok(Some(Switch {
            row: self.contents.row_names.len(),
            literal,
            line: name.line,
        }))
    }

    fn constraint(&mut self) -> Result<(), Mistake> {
        let first = self.tokens.peek(0);
        let label = self.label()?;
        self.are_labelled &= label.is_some();
        let switch = self.switch()?;
        if switch.is_none() && self.open.section == Section::GeneralConstraints {
            return Err(first.mistake("of the general constraints, only indicators are read"));
        }
        let left = self.left_side()?;
        if let Some(order) = self.set_type_as_right_side() {
            if switch.is_some() {
                return Err(first.mistake("an ordered set cannot have an indicator"));
            }
            return self.set_as_row(label, order, left);
        }
        let relation = self.relation(left)?;
        let limits = relation.limits();
        let terms = merged(relation.body.terms, 0.0);
        if !terms.iter().all(|term| term.1.is_finite()) {
            return Err(first.mistake("a coefficient is not finite"));
        }
        let row = self.contents.problem.add_row(terms, limits);
        if !relation.body.products.is_empty() {
            self.contents.row_products.insert(
                row,
                Products {
                    terms: relation.body.products,
                    line: first.line,
                },
            );
        }
        self.contents.switches.extend(switch);
        self.contents.row_names.push(label);
        Ok(())
    }

    fn bound(&mut self) -> Result<(), Mistake> {
        let first = self.tokens.peek(0);
        if first.kind == Kind::Name && self.tokens.peek(1).text.eq_ignore_ascii_case("free") {
            let j = self.variable()?;
            self.tokens.take();
            self.contents.problem.columns[j] = Bounds::FREE;
            return Ok(());
        }
        let left = self.left_side()?;
        let Relation { body, sides } = self.relation(left)?;
        let ([(j, 1.0)], []) = (&*body.terms, &*body.products) else {
            return Err(first.mistake("a bound is on one variable, without a coefficient"));
        };
        let bounds = &mut self.contents.problem.columns[*j];
        // OR-Tools states every lower bound that there is, zero too.
        if self.is_by_or_tools
            && *bounds == Bounds::NONNEGATIVE
            && matches!(*sides, [(Comparison::AtMost, _)])
        {
            bounds.lower = f64::NEG_INFINITY;
        }
        for (comparison, end) in sides {
            match comparison {
                Comparison::AtMost => bounds.upper = end,
                Comparison::AtLeast => bounds.lower = end,
                Comparison::Equal => *bounds = Bounds::fixed(end),
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Contents, Mistake> {
        let after = self.tokens.peek(1);
        if after.kind != Kind::EndOfText {
            return Err(after.instead_of("nothing after `End`"));
        }
        self.columns.settle_doubts()?;
        self.apply_lists()?;
        Ok(self.contents)
    }
}
