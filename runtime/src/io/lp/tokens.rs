//! Cuts LP text into tokens, a few ahead of the parser.

use std::collections::VecDeque;

use super::NAME_MARKS;
use crate::io::{Mistake, quoted};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Name,
    Number,
    Compare(Comparison),
    Arrow,
    /// Any other single character.
    Mark(char),
    EndOfText,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub line: usize,
    pub starts_line: bool,
    /// The length of the blanks before it on its line.
    pub indent: usize,
    pub follows_number: bool,
}

impl<'a> Token<'a> {
    /// Whether it follows a number with no blank between them.
    pub fn is_glued_to_number(&self) -> bool {
        self.follows_number && !self.starts_line && self.indent == 0
    }

    /// A number's text before its exponent, and from the exponent's letter on.
    pub fn split_exponent(&self) -> Option<(&'a str, &'a str)> {
        let place = self
            .text
            .find(['e', 'E', 'd', 'D'])
            .filter(|_| self.kind == Kind::Number)?;
        Some(self.text.split_at(place))
    }

    pub fn mistake(&self, message: impl Into<String>) -> Mistake {
        Mistake::on(self.line, message)
    }

    pub fn instead_of(&self, wanted: &str) -> Mistake {
        match self.kind {
            Kind::EndOfText => self.mistake(format!("the file ends where {wanted} is expected")),
            _ => self.mistake(format!("expected {wanted}, found {}", quoted(self.text))),
        }
    }
}

pub(super) struct Tokens<'a> {
    rest: &'a str,
    line: usize,
    last: Option<Token<'a>>,
    ahead: VecDeque<Token<'a>>,
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    let mantissa = if text[whole..].starts_with('.') {
        digits(whole + 1)
    } else {
        whole
    };
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E', 'd', 'D']) else {
        return mantissa;
    };
    let first = mantissa + 1 + usize::from(exponent.starts_with(['+', '-']));
    // In `2d1x` the `d1x` is a name, but an `e` and digits always make an exponent.
    let is_name =
        text[mantissa..].starts_with(['d', 'D']) && text[digits(first)..].starts_with(is_in_name);
    if digits(first) > first && !is_name {
        digits(first)
    } else {
        mantissa
    }
}

fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric()
        || NAME_MARKS.contains(c)
        || !(c.is_ascii() || c.is_whitespace() || "≤≥−".contains(c))
}

/// Gurobi writes names such as `x[1,-2]`, so anything but a blank may stand between brackets.
fn name_length(text: &str) -> usize {
    for keyword in [
        "semi-continuous",
        "semi-integers",
        "semi-integer",
        "multi-objectives",
    ] {
        if text
            .get(..keyword.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(keyword))
        {
            return keyword.len();
        }
    }
    let mut depth = 0_usize;
    for (place, c) in text.char_indices() {
        match c {
            '[' => depth += 1,
            ']' if depth > 0 => depth -= 1,
            _ if c.is_whitespace() || (depth == 0 && !is_in_name(c)) => return place,
            _ => {}
        }
    }
    text.len()
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line: 1,
            last: None,
            ahead: VecDeque::new(),
        }
    }

    /// Steps over blanks and comments.
    fn skip_blanks(&mut self) {
        while let Some(c) = self.rest.chars().next()
            && (c.is_whitespace() || c == '\\')
        {
            let length = if c == '\\' {
                self.rest.find(['\n', '\r']).unwrap_or(self.rest.len())
            } else {
                c.len_utf8()
            };
            self.line += usize::from(c == '\n' || (c == '\r' && !self.rest.starts_with("\r\n")));
            self.rest = &self.rest[length..];
        }
    }

    fn scan(&mut self) -> Token<'a> {
        use Comparison::{AtLeast, AtMost, Equal};
        let before = self.rest;
        self.skip_blanks();
        let blanks = &before[..before.len() - self.rest.len()];
        let mut characters = self.rest.chars();
        let (kind, length) = match (characters.next(), characters.next()) {
            (None, _) => (Kind::EndOfText, 0),
            (Some('<'), Some('=')) | (Some('='), Some('<')) => (Kind::Compare(AtMost), 2),
            (Some('>'), Some('=')) | (Some('='), Some('>')) => (Kind::Compare(AtLeast), 2),
            (Some('='), next) => (Kind::Compare(Equal), 1 + usize::from(next == Some('='))),
            (Some('-'), Some('>')) | (Some('<'), Some('-'))
                if self.rest.starts_with("->") || self.rest.starts_with("<->") =>
            {
                (Kind::Arrow, 2)
            }
            (Some(c @ ('<' | '≤')), _) => (Kind::Compare(AtMost), c.len_utf8()),
            (Some(c @ ('>' | '≥')), _) => (Kind::Compare(AtLeast), c.len_utf8()),
            (Some('−'), _) => (Kind::Mark('-'), '−'.len_utf8()),
            (Some('0'..='9'), _) | (Some('.'), Some('0'..='9')) => {
                (Kind::Number, number_length(self.rest))
            }
            (Some('/'), _) if self.last.is_some_and(|last| last.kind == Kind::Mark(']')) => {
                (Kind::Mark('/'), 1)
            }
            (Some(c), _) if is_in_name(c) => (Kind::Name, name_length(self.rest)),
            (Some(c), _) => (Kind::Mark(c), c.len_utf8()),
        };
        let (text, rest) = self.rest.split_at(length);
        self.rest = rest;
        let starts_line = self.last.is_none_or(|last| last.line < self.line);
        let line = if kind == Kind::EndOfText {
            self.last.map_or(1, |last| last.line)
        } else {
            self.line
        };
        let token = Token {
            kind,
            text,
            line,
            starts_line,
            indent: blanks.rsplit(['\n', '\r']).next().map_or(0, str::len),
            follows_number: self.last.is_some_and(|last| last.kind == Kind::Number),
        };
        self.last = Some(token);
        token
    }

    pub fn peek(&mut self, distance: usize) -> Token<'a> {
        while self.ahead.len() <= distance {
            let token = self.scan();
            self.ahead.push_back(token);
        }
        self.ahead[distance]
    }

    pub fn take(&mut self) -> Token<'a> {
        self.ahead.pop_front().unwrap_or_else(|| self.scan())
    }

    /// Reads the next token, a number such as `2d1`, as a number and a name. Gives the name.
    pub fn split_number(&mut self, digits: &'a str, name: &'a str) -> Token<'a> {
        let number = Token {
            text: digits,
            ..self.take()
        };
        let name = Token {
            kind: Kind::Name,
            text: name,
            line: number.line,
            starts_line: false,
            indent: 0,
            follows_number: true,
        };
        self.ahead.push_front(name);
        self.ahead.push_front(number);
        name
    }

    pub fn advance(&mut self, count: usize) {
        for _ in 0..count {
            self.take();
        }
    }

    /// Takes the next token if it is this mark.
    pub fn skip(&mut self, mark: char) -> bool {
        let is_next = self.peek(0).kind == Kind::Mark(mark);
        if is_next {
            self.take();
        }
        is_next
    }

    pub fn expect(&mut self, kind: Kind, wanted: &str) -> Result<Token<'a>, Mistake> {
        let token = self.take();
        if token.kind == kind {
            Ok(token)
        } else {
            Err(token.instead_of(wanted))
        }
    }
}
