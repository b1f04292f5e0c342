//! Rewritings that a user asks for, of linear and nonlinear models alike. Each gives another model,
//! and the way back.

use nalgebra::{DMatrix, DVector};

use super::lowering::Lowered;
use super::substitution::Substitution;
use super::textbook::{Form, Shape, suffixed};
use crate::eval::Evaluation;
use crate::problem::{Bounds, Domain, LinearProblem, ListedNames, Names, Sense, UniqueNames};
use crate::stated::{ObjectiveKind, Stated};

/// What became of the objective.
#[derive(Clone, Copy, Debug, PartialEq)]
enum ObjectiveMap {
    Same,
    Logarithm,
}

#[derive(Debug)]
pub(crate) struct WayBack {
    /// The columns of the lowered model, in terms of the new ones.
    substitution: Substitution,
    /// Those of them that are the user's variables.
    variables: Vec<usize>,
    /// For each new row, the constraint that it stands for.
    origins: Vec<Option<usize>>,
    constraints: usize,
    objective: ObjectiveMap,
}

impl WayBack {
    pub fn point(&self, point: &[f64]) -> Option<Vec<f64>> {
        let value = |&j: &usize| self.substitution.value(j, point);
        (point.len() == self.substitution.new_count())
            .then(|| self.variables.iter().map(value).collect())
    }

    pub fn objective(&self, value: f64) -> f64 {
        match self.objective {
            ObjectiveMap::Same => value,
            ObjectiveMap::Logarithm => value.exp(),
        }
    }

    /// `objective` is the new model's, at the point that these duals belong to.
    pub fn duals(&self, duals: &[f64], objective: f64) -> Vec<f64> {
        let chain_factor = match self.objective {
            ObjectiveMap::Same => 1.0,
            ObjectiveMap::Logarithm => objective.exp(),
        };
        let mut mapped = vec![0.0; self.constraints];
        for (origin, dual) in self.origins.iter().zip(duals) {
            if let Some(row) = *origin {
                mapped[row] += chain_factor * dual;
            }
        }
        mapped
    }
}

pub(crate) struct Rewritten {
    pub model: Stated,
    pub names: ListedNames,
    pub way_back: WayBack,
}

/// The model that is rewritten.
pub(crate) struct Original<'a> {
    pub model: &'a Stated,
    pub lowered: Lowered<'a>,
    /// By column of `lowered`.
    pub start: Vec<f64>,
}

/// The linear part of a new model.
struct Draft {
    problem: LinearProblem,
    names: ListedNames,
    start: Vec<f64>,
    substitution: Substitution,
    /// For each row, the one of the lowered model that it stands for.
    origins: Vec<Option<usize>>,
}

impl Draft {
    /// The original's objective and rows, over new variables that are free and real.
    fn substituted(
        lowered: &Lowered,
        substitution: Substitution,
        columns: Vec<String>,
        start: Vec<f64>,
    ) -> Self {
        let rows = 0..lowered.problem().rows.len();
        Self {
            problem: substitution.in_problem(lowered.problem()),
            names: ListedNames {
                columns,
                rows: rows.clone().map(|i| lowered.row(i)).collect(),
            },
            start,
            substitution,
            origins: rows.map(Some).collect(),
        }
    }

    /// Keeps an old variable within these bounds by a row.
    fn bound_by_row(&mut self, old: usize, bounds: Bounds, name: String) {
        let (terms, shift) = self.substitution.definition(old);
        self.problem.add_row(terms, bounds.plus(-shift));
        self.names.rows.push(name);
        self.origins.push(None);
    }

    /// Gives a new variable the bounds and the domain of an old one.
    fn keep_column(&mut self, new: usize, problem: &LinearProblem, old: usize) {
        self.problem.columns[new] = problem.columns[old];
        self.problem.domains[new] = problem.domains[old];
    }
}

fn made_unique(names: Vec<String>) -> Vec<String> {
    let mut unique = UniqueNames::default();
    names.into_iter().map(|name| unique.claim(name)).collect()
}

impl Original<'_> {
    /// The columns that are the user's variables.
    pub fn variables(&self) -> Vec<usize> {
        (0..self.start.len())
            .filter(|&j| self.lowered.is_declared_column(j))
            .collect()
    }

    fn finish(&self, draft: Draft) -> Rewritten {
        let mut copies = vec![Vec::new(); self.lowered.problem().rows.len()];
        for (new, origin) in draft.origins.iter().enumerate() {
            if let Some(old) = *origin {
                copies[old].push(new);
            }
        }
        let mut graph = draft.substitution.in_graph(&self.model.graph);
        graph.copy_rows(&copies);
        let constraints = self.model.linear.rows.len();
        let of_constraint = |origin: &Option<usize>| origin.filter(|&row| row < constraints);
        Rewritten {
            model: Stated {
                graph,
                objective: self.model.objective,
                start: draft.start,
                ..Stated::of_linear(draft.problem).with_indicators_as_logic()
            },
            names: ListedNames {
                columns: made_unique(draft.names.columns),
                rows: made_unique(draft.names.rows),
            },
            way_back: WayBack {
                substitution: draft.substitution,
                variables: self.variables(),
                origins: draft.origins.iter().map(of_constraint).collect(),
                constraints,
                objective: ObjectiveMap::Same,
            },
        }
    }

    /// With equations and nonnegative variables only. All variables must be real.
    pub fn equational(&self) -> Rewritten {
        let problem = self.lowered.problem();
        let form = Form::new(problem, &self.lowered, Shape::Equational);
        // The form's objective then has the sign of the nonlinear terms.
        let form = if problem.sense == Some(Sense::Maximize) {
            form
        } else {
            form.minimizing()
        };
        let mut activities = vec![0.0; problem.rows.len()];
        Evaluation::new(problem, &self.model.graph).rows(&self.start, &mut activities);
        let values = [&self.start[..], &activities].concat();
        let start = form.distances.iter().map(|distance| distance.at(&values));
        self.finish(Draft {
            problem: LinearProblem {
                sense: problem.sense,
                ..form.to_problem()
            },
            start: start
                .map(|value| if value.is_finite() { value } else { 0.0 })
                .collect(),
            substitution: form.substitution(),
            origins: form
                .origins
                .iter()
                .map(|origin| origin.map(|(row, _)| row))
                .collect(),
            names: form.names,
        })
    }

    /// With each integer that is no binary as `lower + bit0 + 2 bit1 + 4 bit2 + ...`. Its bounds
    /// must be finite.
    pub fn in_binaries(&self) -> Rewritten {
        let problem = self.lowered.problem();
        let mut substitution = Substitution::over(0);
        let mut names = Vec::new();
        let mut start = Vec::new();
        let mut kept = Vec::new();
        let mut limited = Vec::new();
        for (j, bounds) in problem.columns.iter().enumerate() {
            let name = self.lowered.column(j);
            let first = names.len();
            if problem.domains[j] == Domain::Real || problem.is_binary(j) {
                substitution.push(0.0, [(first, 1.0)]);
                names.push(name);
                start.push(self.start[j]);
                kept.push((first, j));
                continue;
            }
            let range = bounds.whole();
            let width = range.width().max(0.0) as u64;
            let bits = (u64::BITS - width.leading_zeros()).max(1) as usize;
            let first_value = (self.start[j] - range.lower).round() as u64;
            substitution.push(
                range.lower,
                (0..bits).map(|k| (first + k, (1_u64 << k) as f64)),
            );
            names.extend((0..bits).map(|k| suffixed(&name, &format!("bit{k}"))));
            start.extend((0..bits).map(|k| (first_value >> k & 1) as f64));
            if width + 1 < 1 << bits {
                limited.push((
                    j,
                    Bounds::NONPOSITIVE.plus(range.upper),
                    suffixed(&name, "upper"),
                ));
            }
        }
        let mut draft = Draft::substituted(&self.lowered, substitution, names, start);
        draft.problem.columns.fill(Bounds::new(0.0, 1.0));
        draft.problem.domains.fill(Domain::Integer);
        for (new, old) in kept {
            draft.keep_column(new, problem, old);
        }
        for (old, bounds, name) in limited {
            draft.bound_by_row(old, bounds, name);
        }
        self.finish(draft)
    }

    /// With the logarithm of the objective in its place.
    pub fn logarithmic(&self) -> Rewritten {
        let problem = self.lowered.problem();
        let columns = 0..problem.columns.len();
        let mut identity = Substitution::over(0);
        for j in columns.clone() {
            identity.push(0.0, [(j, 1.0)]);
        }
        let names = columns.clone().map(|j| self.lowered.column(j)).collect();
        let mut draft = Draft::substituted(&self.lowered, identity, names, self.start.clone());
        for j in columns {
            draft.keep_column(j, problem, j);
        }
        let mut rewritten = self.finish(draft);
        let Stated {
            linear,
            graph,
            objective,
            ..
        } = &mut rewritten.model;
        graph.take_logarithm(&linear.cost, linear.offset);
        linear.cost.fill(0.0);
        linear.offset = 0.0;
        *objective = ObjectiveKind::General;
        rewritten.way_back.objective = ObjectiveMap::Logarithm;
        rewritten
    }

    /// In the variables `u = matrix x`. Helper columns stay as they are, after those. All variables
    /// must be real.
    pub fn in_variables(&self, matrix: &DMatrix<f64>, inverse: &DMatrix<f64>) -> Rewritten {
        let problem = self.lowered.problem();
        let variables = self.variables();
        let x = DVector::from_iterator(variables.len(), variables.iter().map(|&j| self.start[j]));
        let mut start = (matrix * x).as_slice().to_vec();
        let mut names: Vec<String> = (0..variables.len()).map(|k| format!("u[{k}]")).collect();
        let mut substitution = Substitution::over(variables.len());
        let mut helpers = Vec::new();
        for j in 0..problem.columns.len() {
            if let Ok(place) = variables.binary_search(&j) {
                let terms = (0..variables.len()).map(|k| (k, inverse[(place, k)]));
                substitution.push(0.0, terms.filter(|&(_, factor)| factor != 0.0));
            } else {
                helpers.push((names.len(), j));
                substitution.push(0.0, [(names.len(), 1.0)]);
                names.push(self.lowered.column(j));
                start.push(self.start[j]);
            }
        }
        let mut draft = Draft::substituted(&self.lowered, substitution, names, start);
        for (new, old) in helpers {
            draft.keep_column(new, problem, old);
        }
        for &j in variables.iter().filter(|&&j| !problem.columns[j].is_free()) {
            draft.bound_by_row(
                j,
                problem.columns[j],
                suffixed(&self.lowered.column(j), "bounds"),
            );
        }
        self.finish(draft)
    }
}
