//! Finds a column by its own name, or by what a file format makes of that.

use std::collections::HashMap;

use crate::io::{lp, mps};
use crate::problem::{Names, UniqueNames, printable};

pub(super) struct Spellings {
    /// A program may have several variables of one name.
    own: HashMap<String, Vec<usize>>,
    in_mps: HashMap<String, usize>,
    in_lp: HashMap<String, usize>,
}

impl Spellings {
    pub fn of(names: &dyn Names, columns: usize) -> Self {
        let names: Vec<String> = (0..columns).map(|j| names.column(j)).collect();
        let written = |legal: fn(&str) -> String| {
            let mut unique = UniqueNames::default();
            names
                .iter()
                .map(|name| unique.claim(legal(name)))
                .zip(0..)
                .collect()
        };
        let mut own: HashMap<String, Vec<usize>> = HashMap::new();
        for (j, name) in names.iter().enumerate() {
            own.entry(printable(name).trim().to_owned())
                .or_default()
                .push(j);
        }
        Self {
            own,
            in_mps: written(mps::legal),
            in_lp: written(lp::legal),
        }
    }

    /// The columns that the name may stand for, in order. The model may itself have been read from
    /// a file, so the name's own spelling there counts too.
    pub fn find(&self, name: &str) -> &[usize] {
        let written = || {
            let column = self.in_mps.get(name).or_else(|| self.in_lp.get(name));
            column
                .or_else(|| self.in_lp.get(&lp::legal(name)))
                .map(std::slice::from_ref)
        };
        self.own
            .get(name)
            .map(Vec::as_slice)
            .or_else(written)
            .unwrap_or_default()
    }
}
