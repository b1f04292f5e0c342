//! The CPLEX LP format. `docs/files.md` states the conventions.

mod expression;
mod reader;
mod tokens;
mod writer;

pub(super) use reader::{read, starts_like_lp};
pub(super) use writer::{legal, write};

/// The characters, beside letters and digits, that a name may hold.
const NAME_MARKS: &str = "!\"#$%&()/,.;?@_`'{}|~";

/// A longer word is no keyword, and need not be copied to find that out.
const LONGEST_KEYWORD: usize = 16;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Objective(crate::problem::Sense),
    Constraints,
    Bounds,
    Integers,
    Binaries,
    /// What the section holds, which cannot be solved.
    Refused(&'static str),
    End,
}

impl Section {
    /// The section that these words open, and how many of them it takes.
    fn of(first: &str, second: Option<&str>) -> Option<(Self, usize)> {
        use crate::problem::Sense::{Maximize, Minimize};
        let lower = |word: &str| {
            if word.len() <= LONGEST_KEYWORD {
                word.to_ascii_lowercase()
            } else {
                String::new()
            }
        };
        let found = match (lower(first).as_str(), second.map(lower).as_deref()) {
            ("subject", Some("to"))
            | ("such", Some("that"))
            | ("lazy", Some("constraints"))
            | ("user", Some("cuts")) => (Self::Constraints, 2),
            ("general", Some("constraints" | "constraint" | "constrs" | "constr")) => {
                (Self::Refused("general constraints"), 2)
            }
            ("min" | "minimize" | "minimise" | "minimum", _) => (Self::Objective(Minimize), 1),
            ("max" | "maximize" | "maximise" | "maximum", _) => (Self::Objective(Maximize), 1),
            ("st" | "st." | "s.t." | "s.t", _) => (Self::Constraints, 1),
            ("bounds" | "bound", _) => (Self::Bounds, 1),
            ("gen" | "general" | "generals" | "int" | "integer" | "integers", _) => {
                (Self::Integers, 1)
            }
            ("bin" | "binary" | "binaries", _) => (Self::Binaries, 1),
            ("semi" | "semis" | "semi-continuous", _) => {
                (Self::Refused("semi-continuous variables"), 1)
            }
            ("sos" | "sos1" | "sos2", _) => (Self::Refused("special ordered sets"), 1),
            ("pwl" | "pwlobj", _) => (Self::Refused("piecewise-linear terms"), 1),
            ("end", _) => (Self::End, 1),
            _ => return None,
        };
        Some(found)
    }
}

fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}
