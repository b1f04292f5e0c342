//! The loop of every line-search method.
//!
//! It asks the method for a direction, searches along it, and tells the method what the step has
//! shown.

use super::line_search::{LineSearch, Searcher};
use super::ray::Ray;
use crate::linalg::{dot, max_abs};
use crate::monitor::{Monitor, Progress, Quantity, Subject};
use crate::problem::smooth::{Ending, Objective, Region, SmoothOutcome};
use crate::solvers::smooth::stopping::{Iterate, Stopping, Task};

pub(crate) trait Minimizer {
    fn minimize(
        &self,
        objective: &mut dyn Objective,
        start: Vec<f64>,
        task: Task,
        monitor: &mut Monitor,
    ) -> SmoothOutcome;
}

pub(crate) struct Point {
    pub x: Vec<f64>,
    pub value: f64,
    /// Zero for the variables that are held.
    pub gradient: Vec<f64>,
    /// Which variables a bound holds. Empty if there are no bounds.
    pub held: Vec<bool>,
}

impl Point {
    pub fn unevaluated(x: Vec<f64>) -> Self {
        Self {
            value: f64::NAN,
            gradient: vec![0.0; x.len()],
            held: Vec::new(),
            x,
        }
    }

    pub fn new(objective: &mut dyn Objective, region: Region, x: Vec<f64>) -> Self {
        let mut point = Self::unevaluated(x);
        point.value = objective.gradient(&point.x, &mut point.gradient);
        point.find_held(region);
        point
    }

    pub fn find_held(&mut self, region: Region) {
        if region.bounds().is_some() {
            self.held.clear();
            self.held
                .extend((0..self.x.len()).map(|j| region.holds(j, self.x[j], self.gradient[j])));
            clear_held(&self.held, &mut self.gradient);
        }
    }

    pub fn iterate(&self) -> Iterate<'_> {
        Iterate {
            x: &self.x,
            value: self.value,
            gradient: &self.gradient,
        }
    }

    pub fn progress(&self, step_length: Option<f64>) -> Progress {
        let mut progress = Progress::new(self.value, 0.0).at(&self.x);
        progress.gradient_norm = Some(max_abs(&self.gradient));
        progress.after_step(step_length).showing(
            Subject::Point,
            "gradient",
            Quantity::slopes(&self.gradient),
        )
    }

    /// The step `s` from `old`, and the change `y` in the gradient of the variables that are free,
    /// for as many variables from `first` on as the slices hold.
    pub fn changes_from(&self, old: &Self, first: usize, s: &mut [f64], y: &mut [f64]) {
        for (changes, new, old) in [
            (s, &self.x, &old.x),
            (&mut *y, &self.gradient, &old.gradient),
        ] {
            for ((change, new), old) in changes.iter_mut().zip(&new[first..]).zip(&old[first..]) {
                *change = new - old;
            }
        }
        for held in [&self.held, &old.held] {
            clear_held(held.get(first..).unwrap_or_default(), y);
        }
    }

    pub fn steepest(&self, direction: &mut [f64]) {
        for (d, g) in direction.iter_mut().zip(&self.gradient) {
            *d = -g;
        }
    }
}

pub(crate) fn clear_held(held: &[bool], vector: &mut [f64]) {
    for (entry, _) in vector.iter_mut().zip(held).filter(|(_, held)| **held) {
        *entry = 0.0;
    }
}

/// The step length that a search tries first.
#[derive(Clone, Copy)]
pub(crate) enum FirstTry {
    /// The method knows a good one.
    Length(f64),
    /// The direction has no natural length, so the last step's gain is taken as a guide.
    Guess,
}

/// How far a method is from Newton's, which sets how long it is given.
#[derive(Clone, Copy)]
pub(crate) enum Pace {
    FirstOrder,
    Superlinear,
}

impl Pace {
    pub fn stopping<'a>(self, task: Task<'a>, start: Iterate, monitor: &Monitor) -> Stopping<'a> {
        let (base, patience) = match self {
            Self::FirstOrder => (500_000, 500),
            Self::Superlinear => (10_000, 20),
        };
        Stopping::new(
            task,
            start,
            base + 20 * start.x.len() as u64,
            patience,
            monitor,
        )
    }
}

pub(crate) trait Direction {
    const PACE: Pace;
    /// The share of the slope that a Wolfe search may leave.
    const CURVATURE: f64 = 0.9;

    /// `direction` holds the previous one on entry.
    fn propose(
        &mut self,
        objective: &mut dyn Objective,
        at: &Point,
        direction: &mut [f64],
    ) -> Result<FirstTry, Ending>;

    fn learn(&mut self, _old: &Point, _new: &Point) {}

    /// Forgets what was learnt. Returns whether that changes the next direction.
    fn restart(&mut self) -> bool {
        false
    }

    /// Adds what is the method's own to the record of its last step.
    fn annotate(&self, progress: Progress) -> Progress {
        progress
    }
}

pub(crate) fn descend<D: Direction>(
    method: &mut D,
    search: LineSearch,
    objective: &mut dyn Objective,
    start: Vec<f64>,
    task: Task,
    monitor: &mut Monitor,
) -> SmoothOutcome {
    let mut at = Point::new(objective, task.region, start);
    let mut other = Point::unevaluated(vec![0.0; at.x.len()]);
    let mut direction = vec![0.0; at.x.len()];
    let mut stopping = D::PACE.stopping(task, at.iterate(), monitor);
    let mut searcher = Searcher::new(search, D::CURVATURE, stopping.floor());
    monitor.begin(|| at.progress(None));
    let mut ending = search
        .refusal()
        .map(Ending::Refused)
        .or_else(|| stopping.check(at.iterate(), None, monitor));
    while ending.is_none() {
        let step = method
            .propose(objective, &at, &mut direction)
            .and_then(|first| {
                clear_held(&at.held, &mut direction);
                let slope = dot(&at.gradient, &direction);
                searcher.search(
                    &mut Ray::new(objective, task.region, &at, &direction, slope, &mut other),
                    first,
                )
            });
        ending = match step {
            Ok(length) => {
                other.find_held(task.region);
                std::mem::swap(&mut at, &mut other);
                method.learn(&other, &at);
                monitor.record(|| method.annotate(at.progress(Some(length)).along(&direction)));
                stopping.check(at.iterate(), Some(other.iterate()), monitor)
            }
            Err(Ending::Stalled) if method.restart() => None,
            Err(ending) => Some(ending),
        };
    }
    SmoothOutcome {
        ending: ending.unwrap_or(Ending::Stalled),
        point: at.x,
    }
}
