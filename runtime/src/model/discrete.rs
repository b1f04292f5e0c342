//! Work on the discrete choices of a solved model: fixing them, and finding the next best.

use super::hooks::Hooks;
use super::{Model, Solved};
use crate::outcome::{Error, Status, Summary};
use crate::problem::{Bounds, Domain, LinearProblem, WithAddedRows};
use crate::solve::classify::Automatic;
use crate::solve::{Hints, Options};
use crate::stated::{Alternative, ObjectiveKind};

/// An integer at a larger bound gets alternatives of its own, since a row that sums such distances
/// could not tell one unit.
const LARGEST_SUMMED_BOUND: f64 = 1e4;

impl<S: Solved, H> Model<S, H> {
    /// The model with every discrete choice as in `plan`: the integers, the alternative that holds
    /// in each constraint with logic, and the piece of each kink that is not in a convex position.
    /// So its solution has duals, which are the prices at that plan. It keeps the options, but not
    /// the callbacks.
    ///
    /// Variables are matched by name and key. The result is invalid if `plan` lacks one, or if the
    /// model has `lazy` families.
    ///
    /// ```
    /// let model = optiform::model! {
    ///     var on: bool;
    ///     var output >= 0;
    ///     minimize 100 * on + 7 * output;
    ///     output <= 50 * on;
    ///     load: output == 20;
    /// };
    /// let plan = model.solve()?;
    /// assert_eq!(model.fix_integers(&plan).solve()?.duals().unwrap().load, 7.0);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    pub fn fix_integers(&self, plan: &S) -> Model<S> {
        let Hints { point, guessed, .. } = self.hints_from(plan);
        let point = point.unwrap_or_default();
        let names = self.names();
        let mut stated = self.stated.clone();
        if let Some(&j) = guessed.iter().find(|&&j| names.is_declared_column(j)) {
            stated.fault.get_or_insert(format!(
                "the plan to fix has no value for {}",
                names.column(j)
            ));
        }
        if stated.is_lazy || stated.objective == ObjectiveKind::Closure {
            stated
                .fault
                .get_or_insert("`fix_integers` cannot take `lazy` families or closures".to_owned());
        }
        let LinearProblem {
            columns, domains, ..
        } = &mut stated.linear;
        for j in (0..columns.len()).filter(|&j| domains[j] == Domain::Integer) {
            columns[j] = Bounds::fixed(point[j].round());
        }
        stated.start.clone_from(&point);
        stated.decided_at = Some(point);
        Model {
            options: Options {
                hints: Hints::default(),
                ..self.options.clone()
            },
            ..Model::from_parts(stated, self.catalog.clone())
        }
    }
}

impl<S: Solved, H: Hooks> Model<S, H> {
    /// Up to `count` of the best solutions that differ in an integer variable, best first. There
    /// are fewer if the model has no more, or if one is [`Stopped`](Status::Stopped).
    ///
    /// Each takes one solve under the model's limits, with those before it ruled out. Its bound is
    /// among the solutions that were left. The gap is zero unless you set one.
    ///
    /// ```
    /// let model = optiform::model! { var a, b: bool; maximize 3 * a + 2 * b; a + b <= 1; };
    /// assert_eq!(Vec::from_iter(model.best(5)?.iter().map(|plan| plan.objective())), [3.0, 2.0, 0.0]);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    pub fn best(&self, count: usize) -> Result<Vec<S>, Error> {
        let own_names = self.names();
        let own_rows = self.stated.linear.rows.len();
        let names = WithAddedRows {
            names: &*own_names,
            own_rows,
            added: "a better solution",
        };
        let mut options = Options {
            gap: self.options.gap.or(Some(0.0)),
            ..self.options.clone()
        };
        let mut model = self.stated.clone();
        let mut found: Vec<Summary> = Vec::new();
        while found.len() < count {
            let mut summary = match self.run_on(&model, &names, &options, &Automatic) {
                Err(Error::Infeasible(_)) if !found.is_empty() => break,
                result => result?,
            };
            summary.remove_rows(own_rows..model.linear.rows.len());
            let mut ways = ways_to_differ(&model.linear, &summary.point).into_iter();
            let is_stopped = summary.status == Status::Stopped;
            found.push(summary);
            let Some(first) = ways.next().filter(|_| !is_stopped) else {
                break;
            };
            model.add_constraint(first, ways.collect());
            options.hints = Hints::default();
        }
        Ok(found
            .into_iter()
            .map(|summary| self.assemble(summary))
            .collect())
    }
}

/// Relations of which one holds just if some integer differs from the point. The integers that are
/// at a bound can only move inward, so they share one row (Balas and Jeroslow 1972).
fn ways_to_differ(problem: &LinearProblem, point: &[f64]) -> Vec<Alternative> {
    let mut ways = Vec::new();
    let mut inward = Vec::new();
    for j in (0..problem.columns.len()).filter(|&j| problem.domains[j] == Domain::Integer) {
        let bounds = problem.columns[j].whole();
        let value = point[j].round();
        let signs = [(1.0, value < bounds.upper), (-1.0, value > bounds.lower)];
        let moves: Vec<(usize, f64)> = signs
            .iter()
            .filter(|sign| sign.1)
            .map(|&(sign, _)| (j, sign))
            .collect();
        if moves.len() == 1 && value.abs() <= LARGEST_SUMMED_BOUND {
            inward.extend(moves);
        } else {
            ways.extend(moves.into_iter().map(|step| vec![step]));
        }
    }
    ways.extend((!inward.is_empty()).then_some(inward));
    let by_one_at_least = |terms: Vec<(usize, f64)>| {
        let now: f64 = terms.iter().map(|&(j, sign)| sign * point[j].round()).sum();
        Alternative {
            terms,
            limits: Bounds::new(now + 1.0, f64::INFINITY),
        }
    };
    ways.into_iter().map(by_one_at_least).collect()
}
