//! Functions that can be called but not read: a spline, or the user's own simulator.
//!
//! A call may be dear, so each tuple remembers its last point. Derivatives that the function lacks
//! come from differences, or for a solver's steps from [`Secants`].

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use foldhash::HashMap;

use super::closures::differences;
use super::kernel::{Block, Source};
use super::pattern::Order;
use super::secants::Secants;
use crate::linalg::all_finite;
use crate::problem::Bounds;
use crate::problem::smooth::Region;

/// The highest derivative that a function gives itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Known {
    Value,
    Gradient,
    Hessian,
}

/// Derivatives are asked for only if they are known, and are written over zeros.
pub(crate) trait Opaque: Send + Sync {
    /// As it is printed.
    fn name(&self) -> &'static str;
    fn known(&self) -> Known;
    fn value(&self, x: &[f64]) -> f64;
    fn gradient(&self, x: &[f64], gradient: &mut [f64]);
    /// The whole matrix, by rows.
    fn hessian(&self, x: &[f64], hessian: &mut [f64]);
}

/// A function that is shared into models.
#[derive(Clone)]
pub struct Callee(pub(crate) Arc<dyn Opaque>);

// A model is never changed while it calls one, so a panic there leaves it whole.
impl UnwindSafe for Callee {}
impl RefUnwindSafe for Callee {}

impl Callee {
    /// Tells functions apart, for as long as they are held.
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// The function is never called on a number that is not finite.
    pub(super) fn value(&self, x: &[f64]) -> f64 {
        if all_finite(x) {
            self.0.value(x)
        } else {
            f64::NAN
        }
    }

    pub(super) fn gradient(&self, x: &[f64], value: f64, bounds: &[Bounds]) -> Vec<f64> {
        let mut gradient = vec![0.0; x.len()];
        if self.0.known() >= Known::Gradient {
            self.0.gradient(x, &mut gradient);
            return gradient;
        }
        let within = |bounds: &[Bounds], gradient: &mut [f64]| {
            let function = |x: &[f64], into: &mut [f64]| into[0] = self.0.value(x);
            differences(Region::new(bounds), x, &[value], function, |_, j, slope| {
                if !gradient[j].is_finite() {
                    gradient[j] = slope;
                }
            });
        };
        gradient.fill(f64::NAN);
        within(bounds, &mut gradient);
        // At an edge of the function's domain, only one side is of use.
        for side in [Bounds::NONNEGATIVE, Bounds::NONPOSITIVE] {
            if value.is_finite() && !all_finite(&gradient) {
                let halved = |(bounds, &x): (&Bounds, &f64)| bounds.intersect(side.plus(x));
                within(
                    &Vec::from_iter(bounds.iter().zip(x).map(halved)),
                    &mut gradient,
                );
            }
        }
        gradient
    }

    fn hessian(&self, x: &[f64], gradient: &[f64], bounds: &[Bounds]) -> Vec<f64> {
        let n = x.len();
        let mut hessian = vec![0.0; n * n];
        if self.0.known() == Known::Hessian {
            self.0.hessian(x, &mut hessian);
            return hessian;
        }
        let slopes = |x: &[f64], into: &mut [f64]| {
            into.copy_from_slice(&self.gradient(x, self.0.value(x), bounds))
        };
        differences(Region::new(bounds), x, gradient, slopes, |i, j, entry| {
            hessian[i * n + j] += 0.5 * entry;
            hessian[j * n + i] += 0.5 * entry;
        });
        hessian
    }
}

/// What is known of one call.
#[derive(Default)]
struct Memory {
    x: Vec<f64>,
    value: f64,
    gradient: Option<Vec<f64>>,
    hessian: Option<Vec<f64>>,
    secants: Secants,
}

/// The calls of one evaluation.
#[derive(Default)]
pub(super) struct Calls {
    /// By the address of the group, and the tuple.
    memories: HashMap<(usize, usize), Memory>,
    /// Whether a Hessian that is not known is estimated from the points at which it was asked for.
    pub uses_secants: bool,
}

impl Calls {
    /// `columns` are the variables' bounds, within which differences stay.
    pub fn run(&mut self, callee: &Callee, order: Order, block: Block, columns: &[Bounds]) {
        let group = block.group;
        let inputs = group.inputs.len();
        for i in 0..block.len {
            let tuple = block.first + i;
            let key = (std::ptr::from_ref(group).addr(), tuple);
            let memory = self.memories.entry(key).or_default();
            let point = (0..inputs).map(|k| block.input(k)[i]);
            if !point.clone().eq(memory.x.iter().copied()) {
                let x: Vec<f64> = point.collect();
                memory.value = callee.value(&x);
                memory.x = x;
                memory.gradient = None;
                memory.hessian = None;
            }
            let scale = block.parameter(0)[i];
            if matches!(order, Order::Value | Order::Gradient) {
                block.outputs[0][i] = scale * memory.value;
            }
            if matches!(order, Order::Value | Order::Residuals) {
                continue;
            }

            let Memory {
                x,
                value,
                gradient,
                hessian,
                secants,
            } = memory;
            let bounds = || {
                let of_input = |k: usize| match group.sources[k] {
                    Source::Variable => {
                        columns[group.inputs[k].get(tuple)].hull(Bounds::fixed(x[k]))
                    }
                    Source::Slot => Bounds::FREE,
                };
                Vec::from_iter((0..inputs).map(of_input))
            };
            let gradient = gradient.get_or_insert_with(|| {
                if value.is_finite() {
                    callee.gradient(x, *value, &bounds())
                } else {
                    vec![f64::NAN; inputs]
                }
            });
            let Order::Hessian(first_pair) = order else {
                for (lane, slope) in block.outputs[1..].iter_mut().zip(&*gradient) {
                    lane[i] = scale * slope;
                }
                continue;
            };

            let hessian = hessian.get_or_insert_with(|| {
                if !value.is_finite() {
                    vec![f64::NAN; inputs * inputs]
                } else if self.uses_secants && callee.0.known() < Known::Hessian {
                    secants.estimate(x, gradient)
                } else {
                    callee.hessian(x, gradient, &bounds())
                }
            });
            let pairs = group.kernel.pairs[first_pair..]
                .iter()
                .take(group.kernel.pairs_at_once());
            for (lane, &(a, b)) in block.outputs.iter_mut().zip(pairs) {
                lane[i] = scale * hessian[a * inputs + b];
            }
        }
    }
}
