//! Several objectives, as CPLEX, Gurobi and Xpress state them. Those of one priority are added up
//! with their weights, and a higher priority comes first.

use crate::linalg::{merged, sort_by_number};
use crate::problem::Sense;
use crate::stated::{Concession, Level};

/// The words for the [`Attributes`] in an LP file, in their order in an MPS file.
pub(super) const ATTRIBUTES: [&str; 4] = ["Priority", "Weight", "AbsTol", "RelTol"];

#[derive(Clone, Copy)]
pub(super) struct Attributes {
    priority: f64,
    weight: f64,
    /// What this objective concedes to the next.
    concession: Concession,
}

impl Default for Attributes {
    fn default() -> Self {
        Self {
            priority: 0.0,
            weight: 1.0,
            concession: Concession::default(),
        }
    }
}

impl Attributes {
    /// In the order of [`ATTRIBUTES`].
    pub fn from_numbers([priority, weight, absolute, relative]: [f64; 4]) -> Result<Self, String> {
        if absolute < 0.0 || relative < 0.0 {
            return Err("the tolerance of an objective is negative".to_owned());
        }
        Ok(Self {
            priority,
            weight,
            concession: Concession { absolute, relative },
        })
    }

    pub fn numbers(self) -> [f64; 4] {
        [
            self.priority,
            self.weight,
            self.concession.absolute,
            self.concession.relative,
        ]
    }

    pub fn is_unweighted(self) -> bool {
        self.weight == 1.0
    }

    /// Those of one of the levels. The file has the sense of the first.
    pub fn of_level(levels: &[Level], place: usize) -> Self {
        Self {
            priority: (levels.len() - place) as f64,
            weight: levels[0].sense.sign() * levels[place].sense.sign(),
            concession: levels
                .get(place + 1)
                .map(|next| next.concession)
                .unwrap_or_default(),
        }
    }
}

#[derive(Default)]
pub(super) struct Objective {
    pub attributes: Attributes,
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
    pub line: usize,
}

/// By priority. Each comes with the line of one of its objectives.
pub(super) fn levels(mut objectives: Vec<Objective>, sense: Sense) -> Vec<(Level, usize)> {
    sort_by_number(&mut objectives, |objective| -objective.attributes.priority);
    let mut levels = Vec::new();
    let mut conceded = Concession::default();
    for equals in objectives.chunk_by(|a, b| a.attributes.priority == b.attributes.priority) {
        let mut level = blend(equals, sense);
        level.concession = std::mem::take(&mut conceded);
        for Concession { absolute, relative } in equals.iter().map(|it| it.attributes.concession) {
            conceded.absolute = conceded.absolute.max(absolute);
            conceded.relative = conceded.relative.max(relative);
        }
        levels.push((level, equals[0].line));
    }
    levels
}

/// Negative weights alone mean the other sense, so that the level's value keeps its sign.
fn blend(objectives: &[Objective], sense: Sense) -> Level {
    let is_reversed = objectives.iter().all(|it| it.attributes.weight < 0.0);
    let (sense, sign) = match (sense, is_reversed) {
        (sense, false) => (sense, 1.0),
        (Sense::Minimize, true) => (Sense::Maximize, -1.0),
        (Sense::Maximize, true) => (Sense::Minimize, -1.0),
    };
    let mut terms = Vec::new();
    let mut constant = 0.0;
    for objective in objectives {
        let weight = sign * objective.attributes.weight;
        terms.extend(objective.terms.iter().map(|&(j, cost)| (j, weight * cost)));
        constant += weight * objective.constant;
    }
    Level::new(sense, merged(terms, 0.0), constant)
}
