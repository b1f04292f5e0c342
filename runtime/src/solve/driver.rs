//! The one way from a stated model to a solution: lower it, run a method, add the `lazy` rows that
//! the result violates, go back to the model's own terms, and verify there.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::job::{Job, Method, Watch};
use super::lazy::{LazyFamily, LazyRows};
use super::linear_result::describe;
use super::{Hints, Log, Options, requirements};
use crate::eval::closures::Functions;
use crate::monitor::{MOST_ENTRIES, Monitor, Progress};
use crate::outcome::{Error, NonConvergence, Summary};
use crate::problem::{Names, declared};
use crate::reformulate::lowering::{Formulation, Lowered};
use crate::stated::Stated;
use crate::verify;

pub(crate) type Observer<'a> = &'a dyn Fn(&Progress) -> ControlFlow<()>;

/// A model, with all that its user has attached to it.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub model: &'a Stated,
    pub names: &'a dyn Names,
    pub options: &'a Options,
    pub functions: Option<&'a Functions<'a>>,
    pub lazy: &'a [LazyFamily<'a>],
}

impl<'a> Request<'a> {
    /// For a model without closures or `lazy` families.
    pub fn new(model: &'a Stated, names: &'a dyn Names, options: &'a Options) -> Self {
        Self {
            model,
            names,
            options,
            functions: None,
            lazy: &[],
        }
    }

    /// Solves under the options' limits, with their log and trace.
    pub fn solve(&self, method: &dyn Method, observer: Option<Observer>) -> Result<Summary, Error> {
        self.watch(observer, &mut |monitor| self.solve_within(method, monitor))
    }

    /// As `solve`, for any work that ends in a solution.
    pub fn watch(
        &self,
        observer: Option<Observer>,
        work: &mut dyn FnMut(&mut Monitor) -> Result<Summary, Error>,
    ) -> Result<Summary, Error> {
        let style = self.options.log;
        style.begin(self.model);
        let mut observe = observer.map(|observer| |progress: &Progress| observer(progress));
        let mut write_line = |progress: &Progress| style.progress(progress);
        let mut monitor = Monitor::new(
            self.options.checked_limits()?,
            observe.as_mut().map(|it| it as _),
        );
        if style != Log::Silent {
            monitor.log_every(style.interval(), &mut write_line);
        }
        if self.options.trace {
            monitor.keep_trace(self.traced_variables());
        }
        let mut result = work(&mut monitor);
        match &mut result {
            Ok(summary) => summary.trace = monitor.take_trace(),
            Err(error) => error.attach_trace(monitor.take_trace()),
        }
        if let Err(Error::Infeasible(proof)) = &mut result {
            proof.limit_conflicts_by(&self.options.limits);
        }
        style.end(&result, &monitor);
        result
    }

    /// The column and the name of each variable, if they are few enough for a trace to show.
    fn traced_variables(&self) -> Vec<(usize, String)> {
        let columns = self.model.linear.columns.len();
        if columns > MOST_ENTRIES {
            return Vec::new();
        }
        (0..columns)
            .filter(|&j| self.names.is_declared_column(j))
            .map(|j| (j, self.names.column(j)))
            .collect()
    }

    /// Solves under the limits of a monitor that is already running.
    pub fn solve_within(
        &self,
        method: &dyn Method,
        monitor: &mut Monitor,
    ) -> Result<Summary, Error> {
        if !self.model.later_objectives.is_empty()
            && let Some(first) = self.model.first_level()
        {
            return self.solve_by_priority(&first, method, monitor);
        }
        let lowered = match method.needs_big_m().filter(|_| self.model.is_linear()) {
            None => self.lower(Formulation::Search)?,
            Some(solver_name) => {
                let lowered = self.lower(Formulation::Textbook)?;
                requirements::big_m_rows(&lowered, solver_name)?;
                lowered
            }
        };
        let summary = self.solve_with_lazy_rows(method, &lowered, monitor)?;
        self.in_stated_terms(summary, &lowered, monitor)
    }

    pub fn lower(&self, formulation: Formulation) -> Result<Lowered<'a>, Error> {
        requirements::valid(self.model, self.names)?;
        requirements::uncrossed_bounds(self.model, self.names)?;
        let lowered = Lowered::new(self.model, Box::new(self.names), formulation);
        requirements::promised_convexity(self.model, &lowered)?;
        Ok(lowered)
    }

    /// The job of solving the lowered model without its `lazy` rows.
    pub fn job(&self, lowered: &'a Lowered, hints: &'a Hints) -> Job<'a> {
        Job {
            model: self.model,
            problem: lowered.problem(),
            names: lowered,
            functions: self.functions,
            lazy: None,
            options: self.options,
            hints,
        }
    }

    /// Solves again for as long as the result violates `lazy` rows. A method that asks for such
    /// rows as it goes needs only one round.
    fn solve_with_lazy_rows(
        &self,
        method: &dyn Method,
        lowered: &Lowered,
        monitor: &mut Monitor,
    ) -> Result<Summary, Error> {
        let mut hints = Cow::Borrowed(&self.options.hints);
        if let Some(point) = self
            .options
            .hints
            .point
            .as_ref()
            .filter(|_| !self.model.is_plain())
        {
            hints.to_mut().point = Some(lowered.extended(point));
        }
        if self.lazy.is_empty() {
            return method.solve(&self.job(lowered, &hints), Watch(monitor));
        }
        let mut problem = lowered.problem().clone();
        let lazy = LazyRows::new(
            self.lazy,
            self.model.parameters.values(),
            lowered,
            lowered.problem(),
            self.options.tolerance()?,
        );
        loop {
            let job = Job {
                problem: &problem,
                names: &lazy,
                lazy: Some(&lazy),
                ..self.job(lowered, &hints)
            };
            let result = method.solve(&job, Watch(monitor));
            if !lazy.rule_out(&result)? {
                return result;
            }
            if let Some(limit) = monitor.limit() {
                let point = result
                    .map(|last| declared(lowered, &last.point))
                    .unwrap_or_default();
                return Err(NonConvergence::before_feasible(limit, point, monitor));
            }
            lazy.update(&mut problem);
            hints.to_mut().basis = result.ok().and_then(|last| last.basis);
        }
    }

    /// Takes the helper columns and rows out of a solution, and verifies what is left. A plain
    /// model has none, and the method has already checked the solution on its very rows.
    fn in_stated_terms(
        &self,
        mut summary: Summary,
        lowered: &Lowered,
        monitor: &Monitor,
    ) -> Result<Summary, Error> {
        summary.keep_rows(lowered.problem().rows.len());
        if self.model.is_plain() {
            return Ok(summary);
        }
        summary.point.truncate(self.model.linear.columns.len());
        if let Some(prices) = &mut summary.prices {
            // Once its choices are fixed, a constraint with logic has the price of the relations
            // that hold.
            for constraint in self.model.constraints() {
                let total = constraint
                    .relations()
                    .iter()
                    .map(|&row| prices.duals[row])
                    .sum();
                prices.duals[constraint.row()] = total;
            }
        }
        self.model.kinks.evaluate(&mut summary.point);
        match verify::stated::check(self.model, &summary.point, self.options.tolerance()?) {
            Ok(values) => {
                if self.model.is_linear() {
                    summary.restate_objective(values.objective, self.model.linear.sign());
                }
                Ok(Summary {
                    activities: values.activities,
                    ..summary
                })
            }
            Err(flaw) => {
                let flaw = describe(self.names, flaw);
                let message =
                    format!("rounding errors are too large for this model, so that {flaw}");
                Err(NonConvergence::error(
                    message,
                    None,
                    declared(lowered, &summary.point),
                    monitor,
                ))
            }
        }
    }
}
