//! A formula in a few inputs, with its derivatives, as the macro compiled it.

use optiform_formula::{Form, Op};

use super::Builtin;
use super::group::Group;
use crate::linalg::vectorized;

/// How many tuples a kernel takes at once. Its buffers then stay in the first-level cache.
pub(super) const BLOCK: usize = 256;

/// Zeros after each lane. They keep lanes from competing for the same lines of the cache, and
/// `Band` reads them.
pub(super) const PADDING: usize = 8;
pub(super) const LANE: usize = BLOCK + PADDING;
pub(super) type Lane = [f64; LANE];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Variable,
    Slot,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    /// Its second derivatives are constant.
    Quadratic,
    Smooth,
    /// It has `abs`, `min`, `max` or `norm` inside.
    Kinked,
    Builtin(Builtin),
}

pub struct Kernel {
    pub inputs: &'static [Source],
    pub parameters: usize,
    pub shape: Shape,
    /// The pairs of inputs whose second derivative is not always zero, each once.
    pub pairs: &'static [(usize, usize)],
    /// If the formula is a sum of squares, the inputs that each root depends on.
    pub roots: &'static [&'static [usize]],
    /// The value as a tape, for all that must read the formula.
    pub formula: &'static [Op],
    /// Gives the value.
    pub value: fn(&mut Block),
    /// Gives the value, and the derivative by each input.
    pub gradient: fn(&mut Block),
    /// Gives the second derivative for each pair.
    pub hessian: fn(&mut Block),
    /// Gives each root, followed by its derivatives.
    pub residuals: fn(&mut Block),
}

impl From<Form> for Shape {
    fn from(form: Form) -> Self {
        match form {
            Form::Quadratic => Self::Quadratic,
            Form::Smooth => Self::Smooth,
            Form::Kinked => Self::Kinked,
        }
    }
}

/// The values that inputs are read from.
#[derive(Clone, Copy)]
pub(super) struct Values<'a> {
    pub variables: &'a [f64],
    pub slots: &'a [f64],
}

impl<'a> Values<'a> {
    pub fn new(variables: &'a [f64], slots: &'a [f64]) -> Self {
        Self { variables, slots }
    }

    #[inline]
    pub fn of(self, source: Source) -> &'a [f64] {
        if source == Source::Variable {
            self.variables
        } else {
            self.slots
        }
    }
}

/// Some tuples of a group, ready for a kernel. It is lent, since a copy of what was just written
/// would wait until the totals of the block before have reached the cache.
pub struct Block<'a> {
    pub(super) group: &'a Group,
    pub(super) first: usize,
    pub(super) len: usize,
    pub(super) values: &'a Values<'a>,
    /// One lane per input and parameter, filled where no slice can serve.
    pub(super) gathered: &'a [Lane],
    pub(super) outputs: &'a mut [Lane],
}

impl<'a> Block<'a> {
    #[inline]
    pub(super) fn input(&self, k: usize) -> &'a [f64] {
        match self.group.inputs[k].run(self.first) {
            Some(start) => &self.values.of(self.group.sources[k])[start..],
            None => &self.gathered[k],
        }
    }

    #[inline]
    pub(super) fn parameter(&self, k: usize) -> &'a [f64] {
        self.group.parameters[k]
            .listed(self.first)
            .unwrap_or(&self.gathered[self.group.inputs.len() + k])
    }

    /// In loops, because the closures of `array::from_fn` are not inlined here.
    #[inline]
    fn lanes<const K: usize, const P: usize>(&self) -> ([&'a [f64]; K], [&'a [f64]; P]) {
        let mut inputs = [&[][..]; K];
        for (k, lane) in inputs.iter_mut().enumerate() {
            *lane = self.input(k);
        }
        let mut parameters = [&[][..]; P];
        for (k, lane) in parameters.iter_mut().enumerate() {
            *lane = self.parameter(k);
        }
        (inputs, parameters)
    }

    /// Applies `formula` to each tuple.
    #[inline(always)]
    pub fn map<const K: usize, const P: usize, const O: usize>(
        &mut self,
        formula: impl Fn([f64; K], [f64; P]) -> [f64; O],
    ) {
        let (inputs, parameters) = self.lanes();
        let len = self.len;
        if let Some(outputs) = self.outputs.first_chunk_mut() {
            vectorized(
                #[inline(always)]
                move || map_lanes(len, inputs, parameters, outputs, formula),
            );
        }
    }
}

/// A function of its own, so that the compiler knows that the outputs overlap nothing.
/// Each formula gets a copy, so it calls nothing that would have to be copied too.
#[inline(always)]
#[allow(
    clippy::needless_range_loop,
    reason = "plain indices are what vectorizes"
)]
fn map_lanes<const K: usize, const P: usize, const O: usize>(
    len: usize,
    mut inputs: [&[f64]; K],
    mut parameters: [&[f64]; P],
    outputs: &mut [Lane; O],
    formula: impl Fn([f64; K], [f64; P]) -> [f64; O],
) {
    // Unlike `min`, this rids the loop of its bounds check, and so of a scalar tail.
    assert!(len <= BLOCK);
    cut_to(len, &mut inputs);
    cut_to(len, &mut parameters);
    for i in 0..len {
        let results = formula(across(&inputs, i), across(&parameters, i));
        for o in 0..O {
            outputs[o][i] = results[o];
        }
    }
}

#[inline]
fn cut_to<const K: usize>(len: usize, lanes: &mut [&[f64]; K]) {
    for lane in lanes.iter_mut() {
        *lane = &lane[..len];
    }
}

#[inline]
fn across<const K: usize>(lanes: &[&[f64]; K], i: usize) -> [f64; K] {
    std::array::from_fn(|k| lanes[k][i])
}
