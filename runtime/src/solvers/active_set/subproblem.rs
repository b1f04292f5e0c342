//! One iteration of the proximal method of multipliers (Rockafellar 1976) on a quadratic program.
//!
//! A *line* is a variable or a row. For a step `d`, line `k` moves by `v = (d, J d)[k]` within its
//! room. From multipliers `y`, the step minimizes
//!
//! `g'd + d'(H + ρ)d / 2 + Σ distance(v + δ y, room)² / 2δ`
//!
//! which is piecewise quadratic. Newton's method on it picks a set of active lines and solves one
//! linear system (Hermans, Themelis and Patrinos 2022). The first few sets are guessed outright
//! (Hintermüller, Ito and Kunisch 2002). After that an exact line search ensures progress. The
//! factors stay for as long as the matrices and the set do, also from one solve to the next.

use super::metric::Metric;
use crate::linalg::kkt::{Kind, Kkt};
use crate::linalg::{SparseMatrix, all_finite, axpy, dot};
use crate::problem::Bounds;

/// `δ`, in the metric. The multipliers converge at about this rate, and the factors lose this share
/// of their digits.
const SOFTNESS: f64 = 1e-7;

/// An inactive row is this much softer, which takes it out of the system and keeps the pattern.
const INACTIVE: f64 = 1e40;

/// The least `ρ` is just above the rounding in the pivots, which rows raise by `1 / δ`.
const LEAST_DAMPING: f64 = 1e-8;
const LEAST_DAMPING_WITHOUT_ROWS: f64 = 1e-14;

/// Up to this many times the least, `ρ` only covers rounding. Beyond, it covers negative curvature,
/// and grows from the second number by the third, up to the fourth.
const HARMLESS: f64 = 100.0;
const FIRST_CONVEXIFYING: f64 = 1e-3;
const DAMPING_GROWTH: f64 = 8.0;
const MOST_DAMPING: f64 = 1e8;

const MOST_GUESSES: usize = 6;

/// A line changes its side only if it passes a limit by this share of the step.
const TIE: f64 = 1e-15;

/// Where a line is held.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Inside,
    Lower,
    Upper,
    /// Its limits are one.
    Both,
}

impl Side {
    fn of(value: f64, room: Bounds) -> Self {
        match () {
            _ if room.is_fixed() => Self::Both,
            _ if value > room.upper => Self::Upper,
            _ if value < room.lower => Self::Lower,
            _ => Self::Inside,
        }
    }

    pub fn limit(self, room: Bounds) -> Option<f64> {
        match self {
            Self::Inside => None,
            Self::Lower => Some(room.lower),
            Self::Upper | Self::Both => Some(room.upper),
        }
    }
}

/// What a step starts from. The Lagrangian is the objective plus each line times its multiplier.
pub(super) struct Centre {
    /// The gradient of the Lagrangian.
    pub slopes: Vec<f64>,
    /// By line.
    pub room: Vec<Bounds>,
    pub multipliers: Vec<f64>,
}

/// A line reaches a limit at this share of a Newton step, and is then on that side.
#[derive(Clone, Copy)]
struct Crossing {
    share: f64,
    line: usize,
    side: Side,
}

pub(super) struct Subproblem {
    pub hessian: SparseMatrix,
    jacobian: SparseMatrix,
    pub metric: Metric,
    kkt: Kkt,
    damping: f64,
    least_damping: f64,
    /// Which lines are active in the factors. Empty if there are no factors.
    factored: Vec<bool>,
    /// The result, by line.
    pub sides: Vec<Side>,
    pub moves: Vec<f64>,
    pub multiplier_changes: Vec<f64>,
    /// The negated gradient, and the Newton step for it.
    descent: Vec<f64>,
    direction: Vec<f64>,
    crossings: Vec<Crossing>,
}

impl Subproblem {
    /// For matrices of these patterns.
    pub fn new(hessian: SparseMatrix, jacobian: SparseMatrix) -> Self {
        let lines = hessian.nrows() + jacobian.nrows();
        let least_damping = if jacobian.nrows() == 0 {
            LEAST_DAMPING_WITHOUT_ROWS
        } else {
            LEAST_DAMPING
        };
        Self {
            kkt: Kkt::new(&hessian, &jacobian, |_| true, Kind::Indefinite, &|| false),
            hessian,
            jacobian,
            metric: Metric::new(lines),
            damping: least_damping,
            least_damping,
            factored: Vec::with_capacity(lines),
            sides: vec![Side::Inside; lines],
            moves: vec![0.0; lines],
            multiplier_changes: vec![0.0; lines],
            descent: vec![0.0; lines],
            direction: vec![0.0; lines],
            crossings: Vec::with_capacity(2 * lines),
        }
    }

    /// Without an objective, the step is to be the shortest one.
    pub fn prefer_short_steps(&mut self) {
        self.least_damping = 1.0;
    }

    /// About how many multiplications a factorization takes.
    pub fn work(&self) -> f64 {
        self.kkt.work().0
    }

    pub fn has_jacobian(&self, jacobian: &SparseMatrix) -> bool {
        self.jacobian.values == jacobian.values
    }

    /// Takes in the matrices, after `hessian` has been written.
    pub fn load(&mut self, jacobian: &SparseMatrix, gradient: &[f64], balancing_passes: usize) {
        self.jacobian.values.copy_from_slice(&jacobian.values);
        self.kkt.load(Some(&self.hessian), jacobian);
        for _ in 0..balancing_passes {
            self.metric.balance(&self.hessian, jacobian, gradient);
        }
        self.damping = self.least_damping;
        self.factored.clear();
    }

    /// Whether the Hessian bends downward along the active lines.
    pub fn is_convexified(&self) -> bool {
        self.damping > HARMLESS * self.least_damping
    }

    /// `δ`.
    #[inline]
    pub fn softness(&self, line: usize) -> f64 {
        SOFTNESS * self.metric.compliances[line]
    }

    /// Returns whether that many Newton steps were enough.
    pub fn solve(&mut self, centre: &Centre, most_steps: usize) -> bool {
        if self.is_convexified() {
            self.damping = self.least_damping;
            self.factored.clear();
        }
        for (line, side) in self.sides.iter_mut().enumerate() {
            *side = Side::of(
                self.metric.compliances[line] * centre.multipliers[line],
                centre.room[line],
            );
        }
        let is_solved = self
            .guess(centre)
            .is_some_and(|is_solved| is_solved || self.descend(centre, most_steps).is_some());
        self.find_multipliers(centre);
        is_solved
    }

    /// Takes each set from the solution for the one before. `None` if the numbers fail.
    fn guess(&mut self, centre: &Centre) -> Option<bool> {
        for _ in 0..MOST_GUESSES {
            self.moves.fill(0.0);
            self.newton(centre, false)?;
            self.find_crossings(centre);
            self.moves.copy_from_slice(&self.direction);
            if self.crossings.is_empty() {
                return Some(true);
            }
            // A line that crosses twice is only released.
            for crossing in self.crossings.iter().rev() {
                self.sides[crossing.line] = crossing.side;
            }
        }
        Some(false)
    }

    fn descend(&mut self, centre: &Centre, most_steps: usize) -> Option<()> {
        self.moves.fill(0.0);
        for line in 0..self.sides.len() {
            self.sides[line] = Side::of(
                self.softness(line) * centre.multipliers[line],
                centre.room[line],
            );
        }
        for _ in 0..most_steps {
            self.newton(centre, true)?;
            self.find_crossings(centre);
            let share = self.line_search();
            axpy(share, &self.direction, &mut self.moves);
            if self.crossings.is_empty() {
                return Some(());
            }
        }
        None
    }

    fn find_multipliers(&mut self, centre: &Centre) {
        let lines = self.sides.iter().zip(&centre.room).zip(&centre.multipliers);
        let states = self.moves.iter().zip(&self.metric.stiffnesses);
        for (change, (((side, &room), multiplier), (moved, stiffness))) in
            self.multiplier_changes.iter_mut().zip(lines.zip(states))
        {
            *change = side.limit(room).map_or(-multiplier, |limit| {
                (moved - limit) * stiffness * SOFTNESS.recip()
            });
        }
    }

    /// Finds the direction to the minimum for the present sides.
    fn newton(&mut self, centre: &Centre, has_moved: bool) -> Option<()> {
        self.factor()?;
        self.find_multipliers(centre);
        let n = centre.slopes.len();
        let (of_bounds, of_rows) = self.multiplier_changes.split_at(n);
        let gradient = &mut self.descent[..n];
        for ((total, slope), change) in gradient.iter_mut().zip(&centre.slopes).zip(of_bounds) {
            *total = slope + change;
        }
        self.jacobian.add_transposed_times(of_rows, 1.0, gradient);
        if has_moved {
            self.hessian.add_symmetric_times(&self.moves[..n], gradient);
            for (j, total) in gradient.iter_mut().enumerate() {
                *total += self.damping * self.metric.stiffnesses[j] * self.moves[j];
            }
        }
        for total in gradient {
            *total = -*total;
        }

        self.kkt
            .solve(&self.descent, [f64::INFINITY; 2], &mut self.direction);
        let (step, of_rows) = self.direction.split_at_mut(n);
        for (i, of_row) in of_rows.iter_mut().enumerate() {
            *of_row = self.jacobian.row_dot(i, step);
        }
        all_finite(&self.direction).then_some(())
    }

    /// Raises the damping until the matrix has the inertia of a minimum.
    fn factor(&mut self) -> Option<()> {
        let active = self.sides.iter().map(|&side| side != Side::Inside);
        if active.clone().eq(self.factored.iter().copied()) {
            return Some(());
        }
        self.factored.clear();
        let metric = &self.metric;
        let sides = &self.sides;
        let n = self.hessian.nrows();
        while self.damping <= MOST_DAMPING {
            self.kkt.set_diagonal(|line| match (line < n, sides[line]) {
                (true, Side::Inside) => self.damping * metric.stiffnesses[line],
                (true, _) => (self.damping + SOFTNESS.recip()) * metric.stiffnesses[line],
                (false, Side::Inside) => INACTIVE * metric.compliances[line],
                (false, _) => SOFTNESS * metric.compliances[line],
            });
            if self.kkt.factor_unshifted() == Some(self.jacobian.nrows()) {
                self.factored.extend(active);
                return Some(());
            }
            self.damping = if self.damping == self.least_damping {
                HARMLESS * self.least_damping
            } else {
                FIRST_CONVEXIFYING.max(DAMPING_GROWTH * self.damping)
            };
        }
        None
    }

    /// Lists the changes of side along the whole direction, line by line.
    fn find_crossings(&mut self, centre: &Centre) {
        self.crossings.clear();
        let tie = TIE
            * self
                .metric
                .length(&self.direction)
                .max(self.metric.length(&self.moves));
        for (line, &room) in centre.room.iter().enumerate() {
            let side = self.sides[line];
            if side == Side::Both || room.is_free() {
                continue;
            }
            let start = self.moves[line] + self.softness(line) * centre.multipliers[line];
            let rate = self.direction[line];
            let margin = tie * self.metric.units[line];
            let mut cross = |limit: f64, side: Side| {
                let share = if rate == 0.0 {
                    0.0
                } else {
                    ((limit - start) / rate).clamp(0.0, 1.0)
                };
                self.crossings.push(Crossing { share, line, side });
            };
            let end = start + rate;
            match side {
                Side::Upper if end < room.upper - margin => cross(room.upper, Side::Inside),
                Side::Lower if end > room.lower + margin => cross(room.lower, Side::Inside),
                _ => {}
            }
            if side != Side::Upper && end > room.upper + margin {
                cross(room.upper, Side::Upper);
            } else if side != Side::Lower && end < room.lower - margin {
                cross(room.lower, Side::Lower);
            }
        }
    }

    /// The share of the direction at which the slope is zero, or else all of it. Lines that cross
    /// before that take their new sides.
    fn line_search(&mut self) -> f64 {
        let is_entry = |crossing: &Crossing| crossing.side != Side::Inside;
        self.crossings.sort_unstable_by(|a, b| {
            a.share
                .total_cmp(&b.share)
                .then(is_entry(a).cmp(&is_entry(b)))
        });
        // By Newton's equation, the first curvature is the negated slope.
        let mut curvature = dot(&self.descent, &self.direction);
        let mut slope = -curvature;
        let mut share = 0.0;
        for (passed, crossing) in self.crossings.iter().enumerate() {
            let slope_there = slope + curvature * (crossing.share - share);
            if slope_there >= 0.0 && passed > 0 {
                break;
            }
            (share, slope) = (crossing.share, slope_there);
            let stiffness = self.direction[crossing.line].powi(2) / self.softness(crossing.line);
            curvature += if is_entry(crossing) {
                stiffness
            } else {
                -stiffness
            };
            self.sides[crossing.line] = crossing.side;
        }
        if curvature > 0.0 {
            (share - slope.min(0.0) / curvature).min(1.0)
        } else {
            1.0
        }
    }
}
