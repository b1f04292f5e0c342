//! The exact optimum of a linear model.

use crate::linalg::exact::Rational;
use crate::model::linear_result::declared;
use crate::model::{Error, Model, NonConvergence, Solved};
use crate::problem::{Conclusion, Monitor};
use crate::solvers::Simplex;
use crate::solvers::exact::{ExactFailure, certify};
use crate::solvers::simplex::Care;

/// An optimum that was proved in fractions, with no tolerance at all.
#[derive(Clone, Debug)]
pub struct Certified {
    objective: Rational,
    values: Vec<(String, Rational)>,
    duals: Vec<(String, Rational)>,
    pivots: u64,
}

fn find<'a>(list: &'a [(String, Rational)], name: &str) -> Option<&'a Rational> {
    list.iter().find(|entry| entry.0 == name).map(|entry| &entry.1)
}

impl Certified {
    /// The objective.
    pub fn objective(&self) -> &Rational {
        &self.objective
    }

    /// The value of the variable with this name.
    pub fn value(&self, name: &str) -> Option<&Rational> {
        find(&self.values, name)
    }

    /// The dual of the constraint with this name.
    pub fn dual(&self, name: &str) -> Option<&Rational> {
        find(&self.duals, name)
    }

    /// Each variable with its value, in order.
    pub fn values(&self) -> impl ExactSizeIterator<Item = (&str, &Rational)> {
        self.values.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// How many exact pivots followed the floating-point solve.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }
}

impl<S: Solved, H> Model<S, H> {
    /// Solves in floating point, checks the final basis in fractions, and pivots on exactly if it
    /// must. The model's numbers are read as by [`Rational::from_f64`].
    ///
    /// # Errors
    /// If the model is not linear in real variables, a limit is reached, or there is no exact optimum.
    /// A model can lack one by less than any tolerance; for the reasons of one that clearly does, use `solve()`.
    pub fn certify(&self) -> Result<Certified, Error> {
        let (names, monitor) = (S::__names(&self.catalog), &mut Monitor::new(self.options.limits.clone(), None));
        let problem = self.content.continuous(&*names, "certification")?;
        self.content.refuse_crossed_bounds(&*names)?;
        let rough = Simplex::default().run(&problem, None, Care::Normal, monitor);
        let fine = Simplex::default().run(&problem, Some(&rough.basis), Care::Tight, monitor);
        let outcome = if fine.conclusion == Conclusion::Optimal { fine } else { rough };
        let before = monitor.iterations();
        let optimum = certify(&problem, &outcome.basis, monitor).map_err(|failure| {
            let failed = |message: &str, limit| {
                NonConvergence::error(message.to_owned(), limit, declared(&*names, &outcome.point), monitor)
            };
            match failure {
                ExactFailure::Infeasible => failed("in exact arithmetic the model is infeasible", None),
                ExactFailure::Unbounded => failed("in exact arithmetic the model is unbounded", None),
                ExactFailure::Singular => failed("in exact arithmetic the final basis is singular", None),
                ExactFailure::Stopped(limit) => failed(&format!("{limit} stopped the exact pivots"), Some(limit)),
            }
        })?;
        let values = optimum.point.into_iter().enumerate().filter(|(j, _)| names.is_declared_column(*j));
        let duals = optimum.duals.into_iter().enumerate().filter(|(i, _)| names.is_declared_row(*i));
        Ok(Certified {
            objective: optimum.objective,
            values: values.map(|(j, value)| (names.column(j), value)).collect(),
            duals: duals.map(|(i, dual)| (names.row(i), dual)).collect(),
            pivots: monitor.iterations() - before,
        })
    }
}
