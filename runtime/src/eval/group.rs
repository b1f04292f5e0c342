//! One kernel with all the tuples that it applies to.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use optiform_formula::Op;

use super::interpreter::Registers;
use super::kernel::{BLOCK, Block, Kernel, LANE, Lane, Shape, Source, Values};
use super::opaque::Calls;
use super::pattern::{Body, Order, Pattern};
use super::track::{Series, Track};
use super::{Builtin, GivenParameter, Tuple};
use crate::problem::{Bounds, Kink};

/// The size of a cache line, in numbers.
pub(super) const CACHE_LINE: usize = 8;

/// What a group's values are added to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Slot,
    Row,
    Objective,
}

#[derive(Clone)]
pub(crate) struct Group {
    pub kernel: Arc<Pattern>,
    /// The statement that it came from, for messages.
    pub statement: &'static str,
    pub target: Target,
    pub len: usize,
    /// The slot or the row of each tuple.
    pub targets: Track,
    pub inputs: Vec<Track>,
    /// Where each input is read. It is as the kernel says, until variables are substituted.
    pub sources: Cow<'static, [Source]>,
    pub parameters: Vec<Series>,
    /// While the model is built: those that depend on a `param`, each with its tuple.
    pub given: Vec<(usize, GivenParameter)>,
}

impl Group {
    pub fn new(kernel: &'static Kernel, statement: &'static str, target: Target) -> Self {
        let pattern = Arc::new(Pattern::compiled(kernel));
        Self::of_pattern(pattern, Cow::Borrowed(kernel.inputs), statement, target)
    }

    pub(super) fn of_pattern(
        kernel: Arc<Pattern>,
        sources: Cow<'static, [Source]>,
        statement: &'static str,
        target: Target,
    ) -> Self {
        let inputs = vec![Track::EMPTY; kernel.inputs];
        let parameters = vec![Series::Same(0.0); kernel.parameters];
        Self {
            kernel,
            statement,
            target,
            len: 0,
            targets: Track::EMPTY,
            inputs,
            sources,
            parameters,
            given: Vec::new(),
        }
    }

    /// A group without tuples, which can take those of this one.
    pub fn emptied(&self, target: Target) -> Self {
        Self::of_pattern(
            Arc::clone(&self.kernel),
            self.sources.clone(),
            self.statement,
            target,
        )
    }

    #[inline]
    pub fn push(&mut self, target: usize, inputs: &[usize], parameters: &[f64]) {
        self.targets.push(self.len, target);
        for (track, &index) in self.inputs.iter_mut().zip(inputs) {
            track.push(self.len, index);
        }
        for (series, &value) in self.parameters.iter_mut().zip(parameters) {
            series.push(self.len, value);
        }
        self.len += 1;
    }

    #[inline]
    pub fn push_tuple(&mut self, tuple: Tuple) {
        for &given in tuple.given {
            self.given.push((self.len, given));
        }
        self.push(tuple.target, tuple.inputs, tuple.parameters);
    }

    /// Adds a tuple of another group of the same kernel, with a new target.
    pub fn push_from(&mut self, other: &Self, tuple: usize, target: usize) {
        self.targets.push(self.len, target);
        for (track, from) in self.inputs.iter_mut().zip(&other.inputs) {
            track.push(self.len, from.get(tuple));
        }
        for (series, from) in self.parameters.iter_mut().zip(&other.parameters) {
            series.push(self.len, from.get(tuple));
        }
        self.len += 1;
    }

    /// The variables or the slots among a tuple's inputs.
    pub fn reads(&self, tuple: usize, source: Source) -> impl Iterator<Item = usize> {
        let inputs = self.inputs.iter().zip(self.sources.iter());
        inputs
            .filter(move |(_, own)| **own == source)
            .map(move |(track, _)| track.get(tuple))
    }

    pub fn has_finite_numbers(&self) -> bool {
        let is_infinite =
            |op: &Op| matches!(*op, Op::Constant(bits) if !f64::from_bits(bits).is_finite());
        let is_finite = |series: &Series| (0..self.len).all(|tuple| series.get(tuple).is_finite());
        !self.kernel.formula.iter().any(is_infinite) && self.parameters.iter().all(is_finite)
    }

    pub(super) fn reads_slots(&self) -> bool {
        self.sources.contains(&Source::Slot)
    }

    pub(super) fn is_kink(&self) -> bool {
        !matches!(
            self.kernel.shape,
            Shape::Quadratic | Shape::Smooth | Shape::Builtin(Builtin::Identity | Builtin::Product)
        )
    }

    /// `None` for all but `abs`, `min` and `max` of slots.
    pub fn kink(&self) -> Option<Kink> {
        match self.kernel.shape {
            Shape::Builtin(Builtin::Abs) => Some(Kink::Abs),
            Shape::Builtin(Builtin::Max) => Some(Kink::Max),
            Shape::Builtin(Builtin::Min) => Some(Kink::Min),
            _ => None,
        }
    }

    pub fn shrink(&mut self) {
        self.targets.shrink();
        for track in &mut self.inputs {
            track.shrink();
        }
        for series in &mut self.parameters {
            series.shrink();
        }
    }

    /// Adds each tuple's value to the total of its slot or row.
    #[inline]
    pub(super) fn add_to_targets(&self, tuples: &Range<usize>, values: &Lane, totals: &mut [f64]) {
        self.targets
            .scatter(tuples.start, &values[..tuples.len()], totals);
    }

    /// Each range of pairs with each block of tuples.
    pub(super) fn hessian_blocks(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        self.kernel
            .pair_ranges()
            .flat_map(|pairs| self.blocks().map(move |tuples| (pairs.clone(), tuples)))
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let len = self.len;
        (0..len.div_ceil(BLOCK)).map(move |block| block * BLOCK..len.min((block + 1) * BLOCK))
    }
}

/// The buffers that kernels read and write.
pub(super) struct Lanes<'a> {
    gathered: Vec<f64>,
    outputs: Vec<f64>,
    registers: Registers,
    pub calls: Calls,
    /// The bounds of the variables.
    columns: &'a [Bounds],
}

impl<'a> Lanes<'a> {
    pub fn new(groups: &[Group], columns: &'a [Bounds]) -> Self {
        let most = |count: fn(&Pattern) -> usize| {
            let lanes = groups.iter().map(|group| count(&group.kernel)).max();
            vec![0.0; LANE * lanes.unwrap_or(0) + CACHE_LINE]
        };
        Self {
            gathered: most(|kernel| kernel.inputs + kernel.parameters),
            outputs: most(|kernel| 1 + kernel.most_outputs()),
            registers: Registers::default(),
            calls: Calls::default(),
            columns,
        }
    }

    /// The same buffers, beside other bounds.
    pub fn with_columns(self, columns: &[Bounds]) -> Lanes<'_> {
        Lanes {
            gathered: self.gathered,
            outputs: self.outputs,
            registers: self.registers,
            calls: self.calls,
            columns,
        }
    }

    /// Runs one of the kernel's functions on a block. A group's blocks must come in order.
    pub fn run(
        &mut self,
        group: &Group,
        order: Order,
        tuples: &Range<usize>,
        values: Values,
    ) -> &mut [Lane] {
        let first = tuples.start;
        let len = tuples.len();
        let gathered = aligned::<LANE>(&mut self.gathered);
        let outputs = &mut aligned::<LANE>(&mut self.outputs)[1..];
        let (for_inputs, for_parameters) = gathered.split_at_mut(group.inputs.len());
        for ((track, &source), lane) in group
            .inputs
            .iter()
            .zip(group.sources.iter())
            .zip(for_inputs)
        {
            if track.run(first).is_none() {
                track.gather(first, values.of(source), &mut lane[..len]);
            }
        }
        for (series, lane) in group.parameters.iter().zip(for_parameters) {
            if let (0, &Series::Same(value)) = (first, series) {
                lane[..len].fill(value);
            }
        }
        let mut block = Block {
            group,
            first,
            len,
            values: &values,
            gathered,
            outputs,
        };
        match &group.kernel.body {
            Body::Compiled(kernel) => order.of([
                kernel.value,
                kernel.gradient,
                kernel.hessian,
                kernel.residuals,
            ])(&mut block),
            Body::Interpreted(programs) => order
                .of(programs.each_ref())
                .run(block, &mut self.registers),
            Body::Opaque(callee) => self.calls.run(callee, order, block, self.columns),
        }
        outputs
    }

    /// The last outputs, from the lane before `first` on.
    pub fn before(&mut self, first: usize) -> &mut [Lane] {
        &mut aligned(&mut self.outputs)[first..]
    }
}

/// The buffer in pieces that start on cache lines. It needs a line to spare.
#[inline]
pub(super) fn aligned<const N: usize>(buffer: &mut [f64]) -> &mut [[f64; N]] {
    let skipped = buffer.as_ptr().addr().wrapping_neg() / size_of::<f64>() % CACHE_LINE;
    buffer[skipped..].as_chunks_mut().0
}
