//! Reads the sections of an LP file.

use std::collections::HashMap;

use super::expression::{Expression, Reach};
use super::tokens::{Comparison, Kind, Token, Tokens};
use super::{Section, is_infinity};
use crate::io::numbers::{not_binary, truth};
use crate::io::{Contents, Mistake, as_bound, quoted};
use crate::linalg::{all_finite, merged};
use crate::problem::{Bounds, Domain, Literal, UniqueNames};

pub(super) struct Reader<'a> {
    pub tokens: Tokens<'a>,
    /// Whether this is the section of bounds.
    pub is_bounding: bool,
    /// The first line of the current sum that goes on with a minus sign.
    pub continued_with_minus: Option<Token<'a>>,
    /// Whether every constraint so far has a name.
    are_labelled: bool,
    contents: Contents,
    columns: HashMap<&'a str, usize>,
    labels: Vec<Option<&'a str>>,
    binaries: Vec<usize>,
    /// Where each indicator names its switch.
    switches: Vec<Token<'a>>,
}

pub(in crate::io) fn starts_like_lp(text: &str) -> bool {
    text.trim_start().starts_with('\\')
        || matches!(
            Section::of(Tokens::new(text).take().text, None),
            Some((Section::Objective(_), _))
        )
}

pub(in crate::io) fn read(text: &str) -> Result<Contents, Mistake> {
    let mut reader = Reader {
        tokens: Tokens::new(text),
        is_bounding: false,
        continued_with_minus: None,
        are_labelled: true,
        contents: Contents::default(),
        columns: HashMap::new(),
        labels: Vec::new(),
        binaries: Vec::new(),
        switches: Vec::new(),
    };
    reader.objective()?;
    let mut section = None;
    loop {
        let next = reader.tokens.peek(0);
        match (reader.section_ahead(), section) {
            (Some((Section::End, _)), _) => return reader.finish(),
            (Some((new, words)), _) => {
                reader.tokens.advance(words);
                section = Some(new);
                reader.is_bounding = new == Section::Bounds;
                reader.tokens.skip(':');
            }
            _ if next.kind == Kind::EndOfText => {
                return Err(next.mistake("the file ends before `End`"));
            }
            (None, Some(Section::Constraints)) => reader.constraint()?,
            (None, Some(Section::Bounds)) => reader.bound()?,
            (None, Some(section @ (Section::Integers | Section::Binaries))) => {
                reader.integer(section)?
            }
            (None, Some(Section::Refused(what))) => {
                return Err(next.mistake(format!("the file has {what}, which cannot be solved")));
            }
            (None, _) => return Err(next.instead_of("a sign, or a section such as `Subject To`")),
        }
    }
}

/// The values that a comparison leaves to its left side.
fn allowed(comparison: Comparison, right: f64) -> Bounds {
    match comparison {
        Comparison::AtMost => Bounds::new(f64::NEG_INFINITY, right),
        Comparison::AtLeast => Bounds::new(right, f64::INFINITY),
        Comparison::Equal => Bounds::fixed(right),
    }
}

/// Terms, and the comparisons that they must meet.
struct Relation {
    body: Expression,
    sides: Vec<(Comparison, f64)>,
}

impl<'a> Reader<'a> {
    /// The section that opens next, and how many words its keyword has.
    /// A word opens a section unless it is used as a name. Most must also start their line.
    pub fn section_ahead(&mut self) -> Option<(Section, usize)> {
        let first = self.tokens.peek(0);
        if first.kind != Kind::Name {
            return None;
        }
        let second = Some(self.tokens.peek(1)).filter(|second| !second.starts_line);
        let (section, words) = Section::of(first.text, second.map(|second| second.text))?;
        let may_start_inside_line = matches!(section, Section::Constraints | Section::End);
        if matches!(section, Section::Objective(_)) || !(first.starts_line || may_start_inside_line)
        {
            return None;
        }
        if words == 1 && self.is_used_as_name(first, second, section) {
            return None;
        }
        Some((section, words))
    }

    /// Whether the keyword of `section` is a name here. `second` follows it on its line.
    fn is_used_as_name(&mut self, word: Token, second: Option<Token>, section: Section) -> bool {
        let stands_alone = word.starts_line && second.is_none();
        if section != Section::End && self.columns.contains_key(word.text) && !stands_alone {
            return true;
        }
        let Some(second) = second else { return false };
        match second.kind {
            // A keyword may end in a colon, if that ends the line.
            Kind::Mark(':') => !self.tokens.peek(2).starts_line,
            // The first constraint may follow `st` on its line, and start with a sign.
            Kind::Mark('+' | '-') => section != Section::Constraints || !self.labels.is_empty(),
            Kind::Compare(_) | Kind::Mark(_) => true,
            _ => second.text.eq_ignore_ascii_case("free"),
        }
    }

    pub fn is_at_label(&mut self) -> bool {
        matches!(self.tokens.peek(0).kind, Kind::Name | Kind::Number)
            && self.tokens.peek(1).kind == Kind::Mark(':')
    }

    fn label(&mut self) -> Option<&'a str> {
        if !self.is_at_label() {
            return None;
        }
        let label = self.tokens.take();
        self.tokens.skip(':');
        Some(label.text)
    }

    pub fn column(&mut self, name: Token<'a>) -> Result<usize, Mistake> {
        if is_infinity(name.text) || name.text.eq_ignore_ascii_case("nan") {
            return Err(name.mistake(format!(
                "{} cannot be a coefficient or a variable",
                quoted(name.text)
            )));
        }
        if name.text.starts_with([',', ';']) {
            return Err(name.mistake(format!(
                "{} is not a name; write numbers without a comma",
                quoted(name.text)
            )));
        }
        Ok(*self.columns.entry(name.text).or_insert_with(|| {
            self.contents.names.columns.push(name.text.to_owned());
            self.contents
                .problem
                .add_column(Bounds::NONNEGATIVE, Domain::Real)
        }))
    }

    fn objective(&mut self) -> Result<(), Mistake> {
        let first = self.tokens.take();
        let Some((Section::Objective(sense), _)) = Section::of(first.text, None) else {
            return Err(first.instead_of("`Minimize` or `Maximize`"));
        };
        if self
            .tokens
            .peek(0)
            .text
            .eq_ignore_ascii_case("multi-objectives")
        {
            return Err(first.mistake("the file has several objectives, which cannot be solved"));
        }
        self.contents.problem.sense = Some(sense);
        self.tokens.skip(':');
        if self.section_ahead().is_none() {
            // The objective's name is not kept.
            self.label();
        }
        if self.section_ahead().is_none() {
            let Expression {
                terms,
                products,
                constant,
            } = self.expression(Reach::Lines)?;
            for (j, cost) in terms {
                self.contents.problem.cost[j] += cost;
            }
            self.contents.products = products;
            self.contents.problem.offset = constant;
        }
        let is_finite =
            self.contents.problem.offset.is_finite() && all_finite(&self.contents.problem.cost);
        if !is_finite {
            return Err(first.mistake("the objective is not finite"));
        }
        Ok(())
    }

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
            .any(|token| token.kind == Kind::Name && !is_infinity(token.text))
    }

    fn relation(&mut self) -> Result<Relation, Mistake> {
        let first = self.tokens.peek(0);
        let left = if let Kind::Compare(_) = first.kind {
            Expression::default()
        } else {
            self.expression(Reach::Lines)?
        };
        let comparison = self.comparison()?;
        // With the number first, the variables are in the middle, as in `1 <= x + y <= 2`.
        let is_range = left.is_constant() && self.is_variable_near();
        self.continued_with_minus = None;
        let reach = if is_range && !self.is_bounding {
            Reach::Lines
        } else {
            Reach::Line
        };
        let right = self.expression(reach)?;
        let next = self.tokens.peek(0);
        let (mut body, other, comparison) = match comparison {
            Comparison::AtMost if is_range => (right, left, Comparison::AtLeast),
            Comparison::AtLeast if is_range => (right, left, Comparison::AtMost),
            _ if is_range => (right, left, comparison),
            _ => (left, right, comparison),
        };
        let mut sides = vec![(comparison, as_bound(other.constant) - body.constant)];
        match next.kind {
            Kind::Arrow => {
                return Err(
                    next.mistake("an indicator constraint has the form `binary = 1 -> constraint`")
                );
            }
            Kind::Compare(second) if !next.starts_line || is_range => {
                if let Some(minus) = self.continued_with_minus.filter(|_| !self.are_labelled) {
                    return Err(minus.mistake(
                        "this line may go on with the one before or be a constraint of its own; name every constraint",
                    ));
                }
                self.comparison()?;
                let end = self.expression(Reach::Line)?;
                if !is_range
                    || !end.is_constant()
                    || second == comparison
                    || [second, comparison].contains(&Comparison::Equal)
                {
                    return Err(
                        next.mistake("a range needs a number on each end, and comparisons that point the same way")
                    );
                }
                sides.push((second, as_bound(end.constant) - body.constant));
            }
            _ => {}
        }
        body.terms
            .extend(other.terms.into_iter().map(|(j, a)| (j, -a)));
        if !(body.products.is_empty() && other.products.is_empty()) {
            return Err(
                first.mistake("the file has a quadratic constraint, which cannot be solved")
            );
        }
        if sides.iter().any(|(_, end)| end.is_nan()) {
            return Err(first.mistake("both sides are infinite"));
        }
        Ok(Relation { body, sides })
    }

    /// The `binary = 1 ->` with which an indicator constraint starts.
    fn switch(&mut self) -> Result<Option<Literal>, Mistake> {
        let [name, equals, value, arrow] = [0, 1, 2, 3].map(|k| self.tokens.peek(k));
        if (name.kind, equals.kind, arrow.text)
            != (Kind::Name, Kind::Compare(Comparison::Equal), "->")
        {
            return Ok(None);
        }
        let value = truth(value.text).map_err(|message| value.mistake(message))?;
        self.tokens.advance(4);
        self.switches.push(name);
        Ok(Some(Literal::new(self.column(name)?, value)))
    }

    fn constraint(&mut self) -> Result<(), Mistake> {
        let first = self.tokens.peek(0);
        let label = self.label();
        self.are_labelled &= label.is_some();
        let switch = self.switch()?;
        let Relation { body, sides } = self.relation()?;
        let mut bounds = Bounds::FREE;
        for (comparison, end) in sides {
            bounds = bounds.intersect(allowed(comparison, end));
        }
        let terms = merged(body.terms, 0.0);
        if !terms.iter().all(|term| term.1.is_finite()) {
            return Err(first.mistake("a coefficient is not finite"));
        }
        let row = self.contents.problem.add_row(terms, bounds);
        if let Some(switch) = switch {
            self.contents.problem.make_conditional(row, switch);
        }
        self.labels.push(label);
        Ok(())
    }

    fn bound(&mut self) -> Result<(), Mistake> {
        let first = self.tokens.peek(0);
        if first.kind == Kind::Name && self.tokens.peek(1).text.eq_ignore_ascii_case("free") {
            self.tokens.advance(2);
            let j = self.column(first)?;
            self.contents.problem.columns[j] = Bounds::FREE;
            return Ok(());
        }
        let Relation { body, sides } = self.relation()?;
        let [(j, 1.0)] = *body.terms else {
            return Err(first.mistake("a bound is on one variable, without a coefficient"));
        };
        for (comparison, end) in sides {
            let bounds = &mut self.contents.problem.columns[j];
            match comparison {
                Comparison::AtMost => bounds.upper = end,
                Comparison::AtLeast => bounds.lower = end,
                Comparison::Equal => *bounds = Bounds::fixed(end),
            }
        }
        Ok(())
    }

    fn integer(&mut self, section: Section) -> Result<(), Mistake> {
        let j = self.variable()?;
        self.contents.problem.domains[j] = Domain::Integer;
        if section == Section::Binaries {
            self.binaries.push(j);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Contents, Mistake> {
        let after = self.tokens.peek(1);
        if after.kind != Kind::EndOfText {
            return Err(after.instead_of("nothing after `End`"));
        }
        let columns = &mut self.contents.problem.columns;
        for &j in &self.binaries {
            columns[j] = columns[j].intersect(Bounds::new(0.0, 1.0));
        }
        for name in &self.switches {
            if !self.contents.problem.is_binary(self.columns[name.text]) {
                return Err(name.mistake(not_binary(name.text)));
            }
        }
        // The file's own labels are claimed first, so that an invented name never displaces one.
        let mut unique = UniqueNames::default();
        let given: Vec<_> = self
            .labels
            .iter()
            .map(|label| label.map(|label| unique.claim(label.to_owned())))
            .collect();
        let named = |(i, name): (usize, Option<String>)| {
            name.unwrap_or_else(|| unique.claim(format!("c{}", i + 1)))
        };
        self.contents.names.rows = given.into_iter().enumerate().map(named).collect();
        Ok(self.contents)
    }
}
