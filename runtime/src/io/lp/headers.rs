//! The keywords that open sections, and how they are told from variables of the same name.

use super::reader::Reader;
use super::tokens::{Kind, Token};
use crate::problem::{Domain, Sense};

/// A longer word is no keyword, and need not be copied to find that out.
const LONGEST_KEYWORD: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Section {
    Objective(Sense),
    Constraints,
    /// Gurobi's, of which only indicator constraints are read.
    GeneralConstraints,
    Bounds,
    Integers,
    Binaries,
    Semis(Domain),
    Sets,
    /// What the section holds, which is not read.
    Refused(&'static str),
    End,
}

impl Section {
    /// The section that these words open, and how many of them it takes.
    pub fn of(first: &str, second: Option<&str>) -> Option<(Self, usize)> {
        let lower = |word: &str| {
            if word.len() <= LONGEST_KEYWORD {
                word.to_ascii_lowercase()
            } else {
                String::new()
            }
        };
        let first = lower(first);
        let of_two = second.and_then(|second| Self::of_two_words(&first, &lower(second)));
        of_two
            .map(|section| (section, 2))
            .or_else(|| Some((Self::of_word(&first)?, 1)))
    }

    fn of_two_words(first: &str, second: &str) -> Option<Self> {
        Some(match (first, second) {
            ("subject", "to")
            | ("such", "that")
            | ("lazy", "constraints")
            | ("user" | "model", "cuts")
            | ("delayed", "rows") => Self::Constraints,
            ("general", "constraints" | "constraint" | "constrs" | "constr") => {
                Self::GeneralConstraints
            }
            ("semi", "continuous") => Self::Semis(Domain::Real),
            ("semi", "integer" | "integers") => Self::Semis(Domain::Integer),
            ("partial", "integer" | "integers") => Self::Refused("partial integers"),
            _ => return None,
        })
    }

    fn of_word(word: &str) -> Option<Self> {
        Some(match word {
            "min" | "minimize" | "minimise" | "minimum" => Self::Objective(Sense::Minimize),
            "max" | "maximize" | "maximise" | "maximum" => Self::Objective(Sense::Maximize),
            "st" | "st." | "s.t." | "s.t" | "subjectto" | "suchthat" => Self::Constraints,
            "gencons" | "g.c." => Self::GeneralConstraints,
            "bounds" | "bound" => Self::Bounds,
            "gen" | "gens" | "general" | "generals" | "int" | "ints" | "integer" | "integers" => {
                Self::Integers
            }
            "bin" | "bins" | "binary" | "binaries" => Self::Binaries,
            "semi" | "semis" | "semi-continuous" | "s.c." => Self::Semis(Domain::Real),
            "semi-integer" | "semi-integers" | "s.i." => Self::Semis(Domain::Integer),
            "sos" | "sos1" | "sos2" => Self::Sets,
            "p.i." => Self::Refused("partial integers"),
            "pwl" | "pwlobj" => Self::Refused("piecewise-linear terms"),
            "end" => Self::End,
            _ => return None,
        })
    }

    /// Whether it lists bare names.
    fn is_list(self) -> bool {
        matches!(self, Self::Integers | Self::Binaries | Self::Semis(_))
    }
}

/// The section that is being read, and how its lines are indented.
#[derive(Clone, Copy)]
pub(super) struct Open {
    pub section: Section,
    pub header_indent: usize,
    /// That of the last line of a list.
    pub member_indent: Option<usize>,
}

/// What a line of a list starts with, if the word is both a keyword and a variable.
#[derive(PartialEq)]
pub(super) enum Role {
    Header,
    Member,
    Unclear,
}

impl Reader<'_> {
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
        let is_name = match second {
            Some(second) if words == 2 => {
                self.open.section.is_list()
                    && self.columns.has(first.text)
                    && self.columns.has(second.text)
            }
            _ => self.is_used_as_name(first, second, section),
        };
        (!is_name).then_some((section, words))
    }

    /// Whether the keyword of `section` is a name here. `second` follows it on its line.
    fn is_used_as_name(&mut self, word: Token, second: Option<Token>, section: Section) -> bool {
        if self.columns.has(word.text) {
            if section == Section::End {
                return self.tokens.peek(1).kind != Kind::EndOfText;
            }
            if self.open.section.is_list() {
                return self.role_in_list() != Role::Header;
            }
            if !word.starts_line || second.is_some() {
                return true;
            }
        }
        let Some(second) = second else { return false };
        match second.kind {
            // A keyword may end in a colon, if that ends the line.
            Kind::Mark(':') => !self.tokens.peek(2).starts_line,
            // The first constraint may follow `st` on its line, and start with a sign.
            Kind::Mark('+' | '-') => {
                let ends_objective = section == Section::Constraints
                    && matches!(self.open.section, Section::Objective(_));
                !ends_objective || (word.follows_number && !word.starts_line)
            }
            Kind::Compare(_) | Kind::Mark(_) => true,
            _ => second.text.eq_ignore_ascii_case("free"),
        }
    }

    /// Writers set members further in than headers, or else not at all.
    pub fn role_in_list(&mut self) -> Role {
        let word = self.tokens.peek(0);
        let next = self.tokens.peek(1);
        let opened = match Section::of(word.text, None) {
            None | Some((Section::Objective(_) | Section::End, _)) => return Role::Member,
            Some((section, _)) => section,
        };
        let is_set_off = self
            .open
            .member_indent
            .is_some_and(|indent| indent > word.indent)
            || (next.starts_line && next.indent > word.indent);
        if !word.starts_line || word.indent > self.open.header_indent {
            Role::Member
        } else if is_set_off {
            Role::Header
        } else if !next.starts_line || opened == self.open.section {
            Role::Member
        } else {
            Role::Unclear
        }
    }
}
