//! What a session keeps between solves, and which engine takes each one.

mod linear;
mod shift;
#[cfg_attr(not(feature = "nonlinear"), path = "smooth_absent.rs")]
mod smooth;

use std::cell::RefCell;

use super::classify::Automatic;
use super::driver::{Observer, Request};
use super::{Hints, Options, requirements};
use crate::monitor::{Experience, Limit, Monitor};
use crate::outcome::{Error, Status, Summary};
use crate::problem::{Domain, Names};
use crate::reformulate::lowering::Formulation;
use crate::solvers::simplex::KeptRun;
use crate::stated::Stated;
use linear::FromKeptRun;
use shift::Shift;
use smooth::Smooth;

/// When a solve ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Until {
    Solved,
    /// Or sooner, at a solution.
    Iterations(u64),
}

#[derive(Default)]
pub(crate) struct Memory {
    smooth: Smooth,
    simplex: RefCell<Option<KeptRun>>,
    experience: Option<Experience>,
    /// By the name of their binder.
    shifts: Vec<(String, Shift)>,
    /// The last result, whose lists the next one takes over.
    pub spare: Option<Summary>,
}

impl Memory {
    /// The request's hints are the last solution. The result has the values of the expressions.
    pub fn solve(
        &mut self,
        request: &Request,
        until: Until,
        observer: Option<Observer>,
    ) -> Result<Summary, Error> {
        request.watch(observer, &mut |monitor| {
            requirements::valid(request.model, request.names)?;
            requirements::uncrossed_bounds(request.model, request.names)?;
            if request.model.requires_convex {
                request.lower(Formulation::Search)?;
            }
            if let Some(summary) = self
                .smooth
                .solve(request, until, &mut self.spare, monitor)?
            {
                return Ok(summary);
            }
            let mut summary = match until {
                Until::Solved if request.model.is_linear() => self.solve_linear(request, monitor),
                Until::Solved => self.solve_nonlinear(request, monitor),
                Until::Iterations(count) => self.pivot(request, count, monitor),
            }?;
            summary.evaluate_expressions(request.model);
            Ok(summary)
        })
    }

    fn solve_linear(&mut self, request: &Request, monitor: &mut Monitor) -> Result<Summary, Error> {
        let mut experience = self.experience.take().unwrap_or_else(|| Experience::new(0));
        experience.fade();
        monitor.experience = Some(experience);
        let result = request.solve_within(&FromKeptRun(&self.simplex), monitor);
        self.experience = monitor.experience.take();
        match result {
            Err(Error::NotConverged(_)) if is_worth_a_fresh_start(request, monitor) => {
                afresh(request, monitor)
            }
            result => result,
        }
    }

    /// A start that suited the last data may be undefined for these, or lead nowhere.
    fn solve_nonlinear(
        &mut self,
        request: &Request,
        monitor: &mut Monitor,
    ) -> Result<Summary, Error> {
        let summary = match request.solve_within(&Automatic, monitor) {
            Err(_) if is_worth_a_fresh_start(request, monitor) => afresh(request, monitor),
            result => result,
        }?;
        self.smooth.prepare(request, &summary);
        Ok(summary)
    }

    /// So many iterations of the simplex method.
    fn pivot(
        &mut self,
        request: &Request,
        count: u64,
        monitor: &mut Monitor,
    ) -> Result<Summary, Error> {
        let model = request.model;
        if !model.is_linear()
            || !model.logic.is_empty()
            || !model.later_objectives.is_empty()
            || model.is_lazy
            || model.linear.domains.contains(&Domain::Integer)
        {
            return Err(Error::unsupported(
                "`iterate` takes linear programs and smooth models of moderate size; for others, give `solve` a limit",
            ));
        }
        monitor.limit_iterations(count);
        let mut kept = self.simplex.borrow_mut();
        if kept.is_none() && model.is_plain() {
            *kept = Some(KeptRun::new(
                &model.relations(),
                request.options.hints.basis.as_ref(),
            ));
        }
        drop(kept);
        match request.solve_within(&FromKeptRun(&self.simplex), monitor) {
            Err(Error::NotConverged(stop)) if stop.limit() == Some(Limit::Iterations) => {
                let point = model
                    .in_columns(stop.last_point())
                    .unwrap_or_else(|| request.options.hints.start(model, &model.linear.columns));
                Ok(Summary::at(model, point, Status::Unchecked, stop.effort))
            }
            result => result,
        }
    }

    /// Moves the hints back by one step of a binder.
    pub fn shift(
        &mut self,
        binder: &str,
        model: &Stated,
        names: &dyn Names,
        hints: &mut Hints,
    ) -> Result<(), Error> {
        let known = self.shifts.iter().position(|(name, _)| name == binder);
        if known.is_none() {
            self.shifts
                .push((binder.to_owned(), Shift::new(binder, model, names)?));
        }
        self.shifts[known.unwrap_or(self.shifts.len() - 1)]
            .1
            .apply(hints);
        self.simplex.take();
        Ok(())
    }
}

fn is_worth_a_fresh_start(request: &Request, monitor: &Monitor) -> bool {
    request.options.hints.point.is_some() && monitor.limit().is_none()
}

fn afresh(request: &Request, monitor: &mut Monitor) -> Result<Summary, Error> {
    let options = Options {
        hints: Hints::default(),
        ..request.options.clone()
    };
    Request {
        options: &options,
        ..*request
    }
    .solve_within(&Automatic, monitor)
}
