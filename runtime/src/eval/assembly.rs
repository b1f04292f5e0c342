//! A sparse matrix of gradients, with the place of every contribution found once.

use std::ops::Range;

use optiform_formula::guarded_product;

use super::group::Group;
use super::kernel::{Lane, Source};
use super::track::Track;
use crate::linalg::SparseMatrix;

/// One output of a kernel: the derivative, by one input, of the given row for each tuple.
pub(super) struct Stream {
    pub group: usize,
    pub output: usize,
    pub input: usize,
    pub rows: Track,
}

pub(super) struct Assembly {
    /// Each row's columns are in rising order.
    pub matrix: SparseMatrix,
    /// The values of the linear parts alone. Empty if there are none.
    base: Vec<f64>,
    /// In group order. For an input that is a variable, the track holds places in the
    /// matrix instead of rows.
    streams: Vec<Stream>,
}

/// Where the gradients of slots are found.
#[derive(Clone, Copy)]
pub(super) enum Slots<'a> {
    /// The rows being assembled are the slots.
    Own,
    In(&'a SparseMatrix),
}

impl<'a> Slots<'a> {
    #[inline]
    fn or_own(self, own: &'a SparseMatrix) -> &'a SparseMatrix {
        match self {
            Self::Own => own,
            Self::In(gradients) => gradients,
        }
    }
}

pub(super) fn sort_and_dedup(pattern: &mut Vec<u32>) {
    if !pattern.is_sorted_by(|a, b| a < b) {
        pattern.sort_unstable();
        pattern.dedup();
    }
}

impl Assembly {
    /// `linear` holds the linear parts of the first rows.
    pub fn new(
        groups: &[Group],
        rows: usize,
        linear: &SparseMatrix,
        mut streams: Vec<Stream>,
        slots: Slots,
    ) -> Self {
        let reads_variable =
            |stream: &Stream| groups[stream.group].sources[stream.input] == Source::Variable;
        let direct = streams
            .iter()
            .filter(|stream| reads_variable(stream))
            .flat_map(|stream| {
                let group = &groups[stream.group];
                (0..group.len).map(move |i| (stream.rows.get(i), group.inputs[stream.input].get(i)))
            });
        let linear_places = linear.triplets().map(|(i, j, _)| (i, j));
        let mut matrix = SparseMatrix::pattern(rows, linear.ncols(), direct.chain(linear_places));
        if !streams.iter().all(reads_variable) {
            let through_slots = streams.iter().filter(|stream| !reads_variable(stream));
            matrix = with_slot_patterns(&matrix, groups, through_slots, slots);
        }
        for stream in streams.iter_mut().filter(|stream| reads_variable(stream)) {
            let group = &groups[stream.group];
            stream.rows = Track::of(group.len, |i| {
                matrix.place(stream.rows.get(i), group.inputs[stream.input].get(i))
            });
        }
        let mut assembly = Self {
            matrix,
            base: Vec::new(),
            streams,
        };
        assembly.load_linear_parts(linear);
        assembly
    }

    pub fn load_linear_parts(&mut self, linear: &SparseMatrix) {
        self.base.clear();
        if linear.nonzeros() > 0 {
            self.base.resize(self.matrix.nonzeros(), 0.0);
        }
        for (i, j, value) in linear.triplets() {
            self.base[self.matrix.place(i, j)] += value;
        }
    }

    pub fn reset(&mut self) {
        if self.base.is_empty() {
            self.matrix.values.fill(0.0)
        } else {
            self.matrix.values.copy_from_slice(&self.base)
        }
    }

    /// Adds a block of the outputs of the group with this index.
    pub fn add(
        &mut self,
        index: usize,
        group: &Group,
        tuples: &Range<usize>,
        outputs: &[Lane],
        slots: Slots,
    ) {
        let first = self.streams.partition_point(|stream| stream.group < index);
        for stream in self.streams[first..]
            .iter()
            .take_while(|stream| stream.group == index)
        {
            let partials = &outputs[stream.output][..tuples.len()];
            if group.sources[stream.input] == Source::Variable {
                stream
                    .rows
                    .scatter(tuples.start, partials, &mut self.matrix.values);
                continue;
            }
            for (i, &partial) in tuples.clone().zip(partials) {
                let slot = group.inputs[stream.input].get(i);
                add_slot(&mut self.matrix, stream.rows.get(i), partial, slot, slots);
            }
        }
    }
}

/// Adds to the pattern of each row those of the slots that it reads.
fn with_slot_patterns<'a>(
    direct: &SparseMatrix,
    groups: &[Group],
    streams: impl Iterator<Item = &'a Stream>,
    slots: Slots,
) -> SparseMatrix {
    let mut patterns: Vec<Vec<u32>> = (0..direct.nrows())
        .map(|i| direct.row_slices(i).0.to_vec())
        .collect();
    for stream in streams {
        let group = &groups[stream.group];
        for tuple in 0..group.len {
            let row = stream.rows.get(tuple);
            let slot = group.inputs[stream.input].get(tuple);
            let mut pattern = std::mem::take(&mut patterns[row]);
            // Dropping repeats before each growth keeps the memory near the size of the result.
            if pattern.len() == pattern.capacity() {
                sort_and_dedup(&mut pattern);
                pattern.reserve(pattern.len());
            }
            pattern.extend_from_slice(match slots {
                Slots::In(gradients) => gradients.row_slices(slot).0,
                Slots::Own => {
                    sort_and_dedup(&mut patterns[slot]);
                    &patterns[slot]
                }
            });
            patterns[row] = pattern;
        }
    }
    let mut matrix = SparseMatrix::with_columns(direct.ncols());
    for mut pattern in patterns {
        sort_and_dedup(&mut pattern);
        matrix.push_row(pattern.into_iter().map(|j| (j as usize, 0.0)));
    }
    matrix
}

/// Adds a multiple of a slot's gradient to a row whose pattern covers it.
fn add_slot(matrix: &mut SparseMatrix, row: usize, factor: f64, slot: usize, slots: Slots) {
    let mut at = matrix.starts[row];
    let end = matrix.starts[row + 1];
    let source = slots.or_own(matrix);
    for k in source.starts[slot]..source.starts[slot + 1] {
        let source = slots.or_own(matrix);
        let column = source.indices[k];
        let value = source.values[k];
        at = seek(&matrix.indices[..end], at, column);
        matrix.values[at] += guarded_product(factor, value);
        at += 1;
    }
}

/// The place of `column` in a sorted list, at or after `from`, where it usually is.
#[inline]
pub(super) fn seek(columns: &[u32], from: usize, column: u32) -> usize {
    if columns[from] == column {
        from
    } else {
        from + columns[from..].partition_point(|&j| j < column)
    }
}
