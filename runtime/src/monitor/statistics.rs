//! What each part of an integer search has cost and gained.

use std::fmt;

/// The kind of a part decides what counts as its gain.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Propagator,
    Separator,
    Heuristic,
    Branching,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Part {
    pub role: Role,
    pub name: &'static str,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub calls: u64,
    /// Of the simplex method.
    pub iterations: u64,
    /// How many entries of the matrix were read.
    pub entries: u64,
    pub gains: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Statistics(Vec<(Part, Tally)>);

impl Statistics {
    pub fn add(&mut self, part: Part, more: Tally) {
        let Some((_, tally)) = self.0.iter_mut().find(|(known, _)| *known == part) else {
            return self.0.push((part, more));
        };
        tally.calls += more.calls;
        tally.iterations += more.iterations;
        tally.entries += more.entries;
        tally.gains += more.gains;
    }

    pub fn merge(&mut self, other: Self) {
        for (part, tally) in other.0 {
            self.add(part, tally);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:<22} {:>9} {:>11} {:>12} {:>9}",
            "part", "calls", "iterations", "entries", "gains"
        )?;
        let mut lines = self.0.clone();
        lines.sort_by_key(|(part, _)| *part);
        for (
            Part { role, name },
            Tally {
                calls,
                iterations,
                entries,
                gains,
            },
        ) in lines
        {
            let unit = match role {
                Role::Propagator => "bounds",
                Role::Separator => "cuts",
                Role::Heuristic => "solutions",
                Role::Branching => "decisions",
            };
            write!(
                f,
                "\n{name:<22} {calls:>9} {iterations:>11} {entries:>12} {gains:>9} {unit}"
            )?;
        }
        Ok(())
    }
}
