//! The simplex method of Nelder and Mead (1965), with the factors of Gao and Han (2012), which suit
//! more variables.

use super::{MOST_VARIABLES, RESOLUTION, RUNAWAY, Sample, TOO_MANY, sort_by_value};
use crate::linalg::axpy;
use crate::monitor::{Monitor, Progress};
use crate::problem::smooth::{Ending, Objective, Region, SmoothOutcome};
use crate::solvers::smooth::descent::Minimizer;
use crate::solvers::smooth::stopping::Task;

/// The first simplex reaches this share of each variable's size, or of one.
const FIRST_SHARE: f64 = 0.1;

const ITERATIONS_PER_VARIABLE: u64 = 5000;

/// Moves a simplex of points downhill by reflecting its worst. It needs no derivatives, and suits a few
/// variables. A simplex can flatten before it reaches a minimum, so the method starts anew from its
/// best point until that gains nothing.
///
/// Its result is [`LocallyOptimal`](crate::Status::LocallyOptimal) if the slopes there pass the usual
/// check. Otherwise, as at a kink, it is [`Stopped`](crate::Status::Stopped).
///
/// It needs the feature `heuristics`.
///
/// See Nelder and Mead, *A simplex method for function minimization* (1965).
///
/// ```
/// use optiform::{closure::minimize, solvers::NelderMead};
///
/// let rough = minimize(|x| (x[0] - 2.0).abs().max((x[1] + 1.0).abs()), [0.0, 0.0]);
/// assert!(rough.solve_with(NelderMead::default())?.objective() < 1e-8);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NelderMead {}

struct Simplex<'a> {
    objective: &'a mut dyn Objective,
    region: Region<'a>,
    /// From the best to the worst.
    corners: Vec<Sample>,
}

impl Simplex<'_> {
    fn spread_around(&mut self, centre: Sample) {
        self.corners.clear();
        for (j, &value) in centre.x.iter().enumerate() {
            let mut x = centre.x.clone();
            x[j] += self
                .region
                .room(j, value, FIRST_SHARE * value.abs().max(1.0));
            self.corners
                .push(Sample::at(x, self.objective, self.region));
        }
        self.corners.insert(0, centre);
        sort_by_value(&mut self.corners);
    }

    fn has_collapsed(&self) -> bool {
        let best = &self.corners[0].x;
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= RESOLUTION * b.abs().max(FIRST_SHARE);
        self.corners
            .iter()
            .all(|corner| corner.x.iter().zip(best).all(is_near))
    }

    /// The point `factor` of the way from `from` to `to`.
    fn along(&mut self, from: &[f64], to: &[f64], factor: f64) -> Sample {
        let x = from
            .iter()
            .zip(to)
            .map(|(from, to)| from + factor * (to - from))
            .collect();
        Sample::at(x, self.objective, self.region)
    }

    fn step(&mut self) {
        let n = self.corners.len() - 1;
        let inverse = (n.max(2) as f64).recip();
        let (expansion, contraction, shrinkage) =
            (1.0 + 2.0 * inverse, 0.75 - 0.5 * inverse, 1.0 - inverse);
        let mut centroid = vec![0.0; n];
        for corner in &self.corners[..n] {
            axpy((n as f64).recip(), &corner.x, &mut centroid);
        }
        let worst = self.corners[n].clone();
        let reflected = self.along(&centroid, &worst.x, -1.0);
        let replacement = if reflected.value < self.corners[0].value {
            let expanded = self.along(&centroid, &worst.x, -expansion);
            Some(if expanded.value < reflected.value {
                expanded
            } else {
                reflected
            })
        } else if reflected.value < self.corners[n - 1].value {
            Some(reflected)
        } else {
            let side = if reflected.value < worst.value {
                -1.0
            } else {
                1.0
            };
            Some(self.along(&centroid, &worst.x, side * contraction))
                .filter(|it| it.value < reflected.value.min(worst.value))
        };
        match replacement {
            Some(corner) => self.corners[n] = corner,
            None => {
                let best = self.corners[0].x.clone();
                for k in 1..=n {
                    let corner = std::mem::take(&mut self.corners[k].x);
                    self.corners[k] = self.along(&best, &corner, shrinkage);
                }
            }
        }
        sort_by_value(&mut self.corners);
    }
}

impl Minimizer for NelderMead {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        if start.len() > MOST_VARIABLES {
            return SmoothOutcome::refused(TOO_MANY, start);
        }
        let last_iteration =
            monitor.iterations() + ITERATIONS_PER_VARIABLE * (1 + start.len() as u64);
        let first = Sample::at(start, objective, task.region);
        let mut value_at_restart = first.value;
        let mut simplex = Simplex {
            objective,
            region: task.region,
            corners: Vec::new(),
        };
        simplex.spread_around(first);
        let ending = loop {
            let best = &simplex.corners[0];
            if let Some(limit) = monitor.limit() {
                break Ending::Stopped(limit);
            } else if best.value < RUNAWAY {
                break Ending::Unbounded;
            } else if monitor.iterations() >= last_iteration && !monitor.has_iteration_limit() {
                break Ending::Exhausted;
            } else if !simplex.has_collapsed() {
                simplex.step();
            } else if value_at_restart - best.value > RESOLUTION * best.value.abs().max(task.unit) {
                value_at_restart = best.value;
                simplex.spread_around(best.clone());
            } else {
                break Ending::Rule;
            }
            monitor
                .record(|| Progress::new(simplex.corners[0].value, 0.0).at(&simplex.corners[0].x));
        };
        SmoothOutcome {
            ending,
            point: simplex.corners.swap_remove(0).x,
        }
    }
}
