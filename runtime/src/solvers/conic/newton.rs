//! The system `[P, M'; M, -H]`, with its rows turned to the cones' axes. There `H` is diagonal, and
//! the system is that of any interior-point method.

use std::ops::Range;

use super::cones::{Cone, Frame, Pair};
use crate::linalg::SparseMatrix;
use crate::linalg::kkt::{Kind, Kkt, Shift};
use crate::monitor::Monitor;
use crate::problem::conic::{ConeKind, ConeProgram};

/// In a scaled program, any order of pivots is safe if their product reaches the rounding unit.
const SHIFT: Shift = Shift {
    primal: 1e-9,
    dual: 1e-7,
};
const MENDED_PIVOT: f64 = 1e-6;

/// A factorization is shared among threads if it takes more multiplications than this.
const WORTH_THREADS: f64 = 1e8;

/// A cone in its place.
pub(super) struct Placed {
    pub cone: Box<dyn Cone>,
    pub rows: Range<usize>,
    axes: Range<usize>,
}

impl Placed {
    pub fn part<'a>(&self, whole: Pair<'a>) -> Pair<'a> {
        Pair {
            s: &whole.s[self.rows.clone()],
            z: &whole.z[self.rows.clone()],
        }
    }
}

/// The solution for one right-hand side.
#[derive(Clone)]
pub(super) struct Response {
    pub x: Vec<f64>,
    /// The second block of unknowns, and `H` times it.
    pub y: Vec<f64>,
    pub weighted: Vec<f64>,
}

pub(super) struct Newton {
    pub cones: Vec<Placed>,
    /// A row for each axis. After the members come the further unknowns of bordered frames.
    axes: SparseMatrix,
    weights: Vec<f64>,
    /// `M` and `P`, with a row and a column for each further unknown.
    matrix: SparseMatrix,
    hessian: SparseMatrix,
    /// The axes times the matrix.
    turned: SparseMatrix,
    kkt: Kkt,
    /// A row of `turned` while it is summed. It is zero in between.
    row: Vec<f64>,
    rhs: Vec<f64>,
    solution: Vec<f64>,
}

impl Newton {
    pub fn new(program: &ConeProgram, monitor: &mut Monitor) -> Self {
        let mut matrix = program.matrix.clone();
        let mut hessian = program.hessian.clone();
        let mut axes = SparseMatrix::default();
        let mut has_weight = Vec::new();
        let mut cones = Vec::with_capacity(program.cones.len());
        for (kind, rows) in &program.cones {
            let cone = super::cones::of_kind(*kind, rows.len());
            let first = axes.nrows();
            let dense = match cone.frame() {
                Frame::Diagonal => 0,
                Frame::Dense => rows.len(),
                Frame::Bordered => 2,
            };
            for _ in 0..dense {
                axes.push_row(rows.clone().map(|i| (i, 1.0)));
            }
            if cone.frame() == Frame::Diagonal {
                for i in rows.clone() {
                    axes.push_row([(i, 1.0)]);
                }
            } else if cone.frame() == Frame::Bordered {
                for i in rows.clone().skip(1) {
                    axes.push_row([(i, 1.0), (matrix.nrows(), 1.0)]);
                }
                matrix.push_row([(hessian.nrows(), 1.0)]);
                hessian.push_row([(hessian.nrows(), 0.0)]);
            }
            has_weight.resize(axes.nrows(), *kind != ConeKind::Zero);
            cones.push(Placed {
                cone,
                rows: rows.clone(),
                axes: first..axes.nrows(),
            });
        }
        let unknowns = hessian.nrows();
        matrix.columns = unknowns;
        hessian.columns = unknowns;
        axes.columns = matrix.nrows();

        let places = axes
            .triplets()
            .flat_map(|(axis, i, _)| matrix.row(i).map(move |(j, _)| (axis, j)));
        let turned = SparseMatrix::pattern(axes.nrows(), unknowns, places);
        let clock = monitor.clock();
        let is_weighted = |i: usize| i.checked_sub(unknowns).is_some_and(|axis| has_weight[axis]);
        let mut kkt = Kkt::new(&hessian, &turned, is_weighted, Kind::Conic, &|| {
            clock.is_out_of_time()
        });
        let threads = if kkt.work().0 > WORTH_THREADS {
            monitor.threads()
        } else {
            1
        };
        kkt.set_resources(threads, Box::new(move || clock.is_out_of_time()));
        let size = unknowns + axes.nrows();
        Self {
            cones,
            weights: vec![0.0; axes.nrows()],
            axes,
            matrix,
            hessian,
            turned,
            kkt,
            row: vec![0.0; unknowns],
            rhs: vec![0.0; size],
            solution: vec![0.0; size],
        }
    }

    /// Returns whether the matrix at this point could be factored.
    pub fn factor(&mut self, at: Pair) -> bool {
        for placed in &mut self.cones {
            let entries = self.axes.starts[placed.axes.start]..self.axes.starts[placed.axes.end];
            let at = placed.part(at);
            placed.cone.linearize(
                at,
                &mut self.axes.values[entries],
                &mut self.weights[placed.axes.clone()],
            );
        }
        for axis in 0..self.axes.nrows() {
            for (i, share) in self.axes.row(axis) {
                for (j, entry) in self.matrix.row(i) {
                    self.row[j] += share * entry;
                }
            }
            for place in self.turned.starts[axis]..self.turned.starts[axis + 1] {
                self.turned.values[place] =
                    std::mem::take(&mut self.row[self.turned.indices[place] as usize]);
            }
        }
        let unknowns = self.row.len();
        self.kkt.load(Some(&self.hessian), &self.turned);
        self.kkt.set_diagonal(|i| {
            i.checked_sub(unknowns)
                .map_or(0.0, |axis| self.weights[axis])
        });
        self.kkt.factor_mending(SHIFT, MENDED_PIVOT)
    }

    /// `allowed` is the residual that will do.
    pub fn solve(
        &mut self,
        top: impl Iterator<Item = f64>,
        bottom: impl Iterator<Item = f64>,
        allowed: f64,
        into: &mut Response,
    ) {
        let (rhs_top, rhs_bottom) = self.rhs.split_at_mut(self.row.len());
        for (entry, value) in rhs_top.iter_mut().zip(top) {
            *entry = value;
        }
        into.y.clear();
        into.y.extend(bottom);
        let members = into.y.len();
        into.y.resize(self.axes.ncols(), 0.0);
        for (axis, entry) in rhs_bottom.iter_mut().enumerate() {
            *entry = self.axes.row_dot(axis, &into.y);
        }
        self.kkt.solve(&self.rhs, [allowed; 2], &mut self.solution);

        let (x, along_axes) = self.solution.split_at(self.row.len());
        let variables = into.x.len();
        into.x.copy_from_slice(&x[..variables]);
        into.y.fill(0.0);
        into.weighted.clear();
        into.weighted.resize(self.axes.ncols(), 0.0);
        for (axis, (value, weight)) in along_axes.iter().zip(&self.weights).enumerate() {
            for (i, share) in self.axes.row(axis) {
                into.y[i] += share * value;
                into.weighted[i] += share * weight * value;
            }
        }
        into.y.truncate(members);
        into.weighted.truncate(members);
    }
}
