//! Reduced-cost fixing (Crowder, Johnson and Padberg 1983): a variable cannot move further from its
//! bound than its reduced cost lets the objective rise.

use crate::linalg::Estimate;
use crate::problem::Bounds;
use crate::solvers::search::domains::{Empty, Reason};
use crate::solvers::search::kernel::Kernel;

/// A smaller reduced cost would hardly ever fix its variable.
const LEAST_RATE: f64 = 1e-7;

/// What one relaxation has proved.
pub(crate) struct ReducedCosts {
    bound: f64,
    priced: Vec<Priced>,
}

/// The objective is at least the bound, plus `rate` times the distance of this column from `end`.
struct Priced {
    column: usize,
    end: f64,
    rate: f64,
}

impl ReducedCosts {
    /// The relaxation must just have proved this bound.
    pub fn of(kernel: &Kernel, bound: f64) -> Self {
        let relaxation = kernel.relaxation();
        let priced = |&column: &usize| {
            let bounds = relaxation.bounds()[column];
            let weight = relaxation
                .proof()
                .weight(column)
                .filter(|_| !bounds.is_fixed())?;
            let least_rate = weight.value.abs() - weight.error;
            let rate = least_rate.copysign(weight.value);
            (least_rate > LEAST_RATE).then_some(Priced {
                column,
                end: bounds.cheapest(rate),
                rate,
            })
        };
        Self {
            bound,
            priced: kernel.integers().iter().filter_map(priced).collect(),
        }
    }

    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The kernel must be at the node of that relaxation, or below it.
    pub fn fix(&self, kernel: &mut Kernel) -> Result<(), Empty> {
        let room = (Estimate::given(kernel.standing().cutoff()) - Estimate::given(self.bound))
            .most()
            .max(0.0);
        kernel.tighten_by("reduced costs", |domains, problem| {
            for &Priced { column, end, rate } in &self.priced {
                if room < rate.abs() * problem.columns[column].width() {
                    let steps = Bounds::at_most(room).over(rate).whole();
                    domains.restrict(column, steps.plus(end), &Reason::Unknown)?;
                }
            }
            domains.propagate()
        })
    }
}
