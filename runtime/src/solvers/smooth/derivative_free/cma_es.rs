//! The evolution strategy with covariance matrix adaptation, as in the tutorial of Hansen (2016), with
//! restarts that double the population (Auger and Hansen 2005).
//!
//! It draws points from a normal distribution, and moves and reshapes that towards the better half. A
//! point outside the bounds is moved onto them, and counts as drawn there.

use nalgebra::{DMatrix, DVector};

use super::{MOST_VARIABLES, RESOLUTION, RUNAWAY, Sample, TOO_MANY, sort_by_value};
use crate::monitor::{Monitor, Progress};
use crate::problem::smooth::{Ending, Objective, SmoothOutcome};
use crate::solvers::smooth::descent::Minimizer;
use crate::solvers::smooth::stopping::Task;
use crate::solvers::spread::range_around;

/// The first standard deviation is this share of each variable's range.
const FIRST_SHARE: f64 = 0.25;

/// A run ends after this many generations without a better point, and as many more for each variable
/// as the second number.
const PATIENCE: usize = 100;
const PATIENCE_PER_VARIABLE: usize = 30;

const MOST_DOUBLINGS: u32 = 10;

/// The step is growing fast once its path is this many times as long as a random one, plus the second
/// number over one more than the variables (Hansen's `h_sigma`).
const LONG_PATH: f64 = 1.4;
const LONG_PATH_IN_FEW_VARIABLES: f64 = 2.0;

/// Rounding leaves no eigenvalue of the covariance below this share of the largest.
const LEAST_EIGENVALUE: f64 = 1e-15;
const MOST_EIGEN_STEPS: usize = 100_000;

/// Samples a cloud of points that learns the shape of the valley it is in. It needs no derivatives, and
/// steps over small ripples and noise. It suits up to about a hundred variables, and takes thousands of
/// evaluations. Its status is as that of [`NelderMead`](super::NelderMead).
///
/// It needs the feature `heuristics`.
///
/// See Hansen, *The CMA evolution strategy: a tutorial* (2016).
///
/// ```
/// use optiform::{closure::minimize, solvers::CmaEs};
///
/// let ripples = minimize(|x| x.iter().map(|x| x * x - (6.0 * x).cos()).sum(), [3.0, -2.0]);
/// assert!((ripples.solve_with(CmaEs::default())?.objective() + 2.0).abs() < 1e-8);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CmaEs {
    restarts: u32,
    seed: u64,
}

impl Default for CmaEs {
    fn default() -> Self {
        Self {
            restarts: 4,
            seed: 0,
        }
    }
}

impl CmaEs {
    option! {
        /// How often it starts again, each time with twice as many points. The default is 4.
        restarts: u32
    }

    option! {
        /// The same seed gives the same result.
        seed: u64
    }
}

/// The tutorial's default weights and rates of learning.
struct Rates {
    weights: Vec<f64>,
    /// How many points the weighted mean is worth.
    mass: f64,
    step_path: f64,
    damping: f64,
    shape_path: f64,
    rank_one: f64,
    rank_many: f64,
    /// The expected length of a standard normal vector.
    usual_length: f64,
}

impl Rates {
    fn new(n: f64, population: usize) -> Self {
        let raw =
            (1..=population / 2).map(|rank| (0.5 * (population + 1) as f64 / rank as f64).ln());
        let total: f64 = raw.clone().sum();
        let weights: Vec<f64> = raw.map(|weight| weight / total).collect();
        let mass = weights
            .iter()
            .map(|weight| weight * weight)
            .sum::<f64>()
            .recip();
        let step_path = (mass + 2.0) / (n + mass + 5.0);
        let rank_one = 2.0 / ((n + 1.3).powi(2) + mass);
        Self {
            weights,
            mass,
            step_path,
            damping: 1.0 + step_path + 2.0 * (((mass - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0),
            shape_path: (4.0 + mass / n) / (n + 4.0 + 2.0 * mass / n),
            rank_one,
            rank_many: (1.0 - rank_one)
                .min(2.0 * (mass - 2.0 + mass.recip()) / ((n + 2.0).powi(2) + mass)),
            usual_length: n.sqrt() * (1.0 - 0.25 / n + 1.0 / (21.0 * n * n)),
        }
    }
}

/// A normal distribution, in units of each variable's first deviation.
struct Cloud {
    rates: Rates,
    units: DVector<f64>,
    mean: DVector<f64>,
    step: f64,
    covariance: DMatrix<f64>,
    /// Its eigenvectors, and the deviation along each.
    axes: DMatrix<f64>,
    deviations: DVector<f64>,
    step_path: DVector<f64>,
    shape_path: DVector<f64>,
}

/// By the method of Box and Muller.
fn standard_normal(rng: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (std::f64::consts::TAU * rng.f64()).cos()
}

impl Cloud {
    fn new(start: &[f64], task: Task, population: usize) -> Self {
        let n = start.len();
        let unit = |j: usize, _| {
            (FIRST_SHARE * range_around(start[j], task.region.of(j)).width()).max(f64::MIN_POSITIVE)
        };
        Self {
            rates: Rates::new(n as f64, population),
            units: DVector::from_fn(n, unit),
            mean: DVector::from_column_slice(start),
            step: 1.0,
            covariance: DMatrix::identity(n, n),
            axes: DMatrix::identity(n, n),
            deviations: DVector::repeat(n, 1.0),
            step_path: DVector::zeros(n),
            shape_path: DVector::zeros(n),
        }
    }

    fn draw(&self, rng: &mut fastrand::Rng) -> Vec<f64> {
        let normal = self
            .deviations
            .map(|deviation| deviation * standard_normal(rng));
        (&self.mean + (&self.axes * normal).component_mul(&self.units) * self.step)
            .data
            .into()
    }

    /// Learns from a generation that is sorted by value. Returns whether the cloud still has a size.
    fn learn(&mut self, samples: &[Sample]) -> bool {
        let Rates {
            ref weights,
            mass,
            step_path,
            damping,
            shape_path,
            rank_one,
            rank_many,
            usual_length,
        } = self.rates;
        let offset = |sample: &Sample| {
            (DVector::from_column_slice(&sample.x) - &self.mean).component_div(&self.units)
                / self.step
        };
        let offsets: Vec<DVector<f64>> = samples[..weights.len()].iter().map(offset).collect();
        let shift = offsets
            .iter()
            .zip(weights)
            .fold(DVector::zeros(self.mean.len()), |sum, (offset, &weight)| {
                sum + offset * weight
            });
        self.mean += shift.component_mul(&self.units) * self.step;

        let gain = |rate: f64| (rate * (2.0 - rate) * mass).sqrt();
        let whitened = &self.axes * self.axes.tr_mul(&shift).component_div(&self.deviations);
        self.step_path
            .axpy(gain(step_path), &whitened, 1.0 - step_path);
        let length = self.step_path.norm() / usual_length;
        // While the step is growing fast, the shape must not stretch as well.
        let is_steady =
            length < LONG_PATH + LONG_PATH_IN_FEW_VARIABLES / (self.mean.len() + 1) as f64;
        self.shape_path.axpy(
            f64::from(is_steady) * gain(shape_path),
            &shift,
            1.0 - shape_path,
        );
        self.covariance.ger(
            rank_one,
            &self.shape_path,
            &self.shape_path,
            1.0 - rank_one - rank_many,
        );
        for (offset, weight) in offsets.iter().zip(weights) {
            self.covariance.ger(rank_many * weight, offset, offset, 1.0);
        }
        self.step *= (step_path / damping * (length - 1.0)).min(1.0).exp();

        let Some(eigen) = self
            .covariance
            .clone()
            .try_symmetric_eigen(f64::EPSILON, MOST_EIGEN_STEPS)
        else {
            return false;
        };
        let largest = eigen.eigenvalues.max();
        self.deviations = eigen
            .eigenvalues
            .map(|value| value.max(LEAST_EIGENVALUE * largest).sqrt());
        self.axes = eigen.eigenvectors;
        self.step * largest.sqrt() > RESOLUTION
    }
}

impl Minimizer for CmaEs {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome {
        let n = start.len();
        if n > MOST_VARIABLES {
            return SmoothOutcome::refused(TOO_MANY, start);
        }
        let mut rng = fastrand::Rng::with_seed(self.seed);
        let mut best = Sample::at(start.clone(), objective, task.region);
        let first_population = 4 + (3.0 * (n as f64).ln()) as usize;
        let doublings = (0..=self.restarts)
            .filter(|_| n > 0)
            .map(|restart| restart.min(MOST_DOUBLINGS));
        for population in doublings.map(|doublings| first_population << doublings) {
            let mut cloud = Cloud::new(&start, task, population);
            let mut record = f64::INFINITY;
            let mut waited = 0;
            while waited < PATIENCE + PATIENCE_PER_VARIABLE * n {
                if let Some(ending) = monitor
                    .limit()
                    .map(Ending::Stopped)
                    .or((best.value < RUNAWAY).then_some(Ending::Unbounded))
                {
                    return SmoothOutcome {
                        ending,
                        point: best.x,
                    };
                }
                let draw = |_| Sample::at(cloud.draw(&mut rng), objective, task.region);
                let mut samples: Vec<Sample> = (0..population).map(draw).collect();
                sort_by_value(&mut samples);
                (record, waited) = if samples[0].value < record {
                    (samples[0].value, 0)
                } else {
                    (record, waited + 1)
                };
                if samples[0].value < best.value {
                    best = samples[0].clone();
                }
                monitor.record(|| Progress::new(best.value, 0.0).at(&best.x));
                if !cloud.learn(&samples) {
                    break;
                }
            }
        }
        SmoothOutcome {
            ending: Ending::Rule,
            point: best.x,
        }
    }
}
