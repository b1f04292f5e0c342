//! Outputs of one kernel that land side by side, as those of a chain or a stencil do. They are
//! summed in one pass, which writes each total once.

use std::ops::Range;

use super::kernel::{BLOCK, LANE, Lane, PADDING};
use super::track::{Totals, Track};
use crate::linalg::vectorized;

/// The most outputs that may land on each of the places in a stride.
const MOST_TERMS: usize = 4;

/// A band with no more than this on any place has shorter loops.
const FEW_TERMS: usize = 2;

/// Longer strides have no loop of their own.
const LONGEST_STRIDE: usize = 3;

pub(super) struct Band {
    first: usize,
    stride: usize,
    /// By place in the stride: where in the lanes each output that lands there is read from.
    /// One that trails the first is read from the zeros before its lane on, so that all sums have one
    /// length.
    offsets: [[Option<usize>; MOST_TERMS]; LONGEST_STRIDE],
    /// Whether at most `FEW_TERMS` outputs land on each place.
    is_narrow: bool,
}

impl Band {
    /// `None` unless there is more than a block of tuples, and the tracks have one short stride and
    /// start close together.
    pub fn of<'a>(tuples: usize, tracks: impl Iterator<Item = Option<&'a Track>>) -> Option<Self> {
        if tuples <= BLOCK {
            return None;
        }
        let rule = |track: Option<&Track>| match *track? {
            Track::Regular { first, stride } => Some((first, stride)),
            Track::Listed(_) => None,
        };
        let rules: Vec<(usize, usize)> = tracks.map(rule).collect::<Option<_>>()?;
        let (first, stride) = *rules
            .iter()
            .min()
            .filter(|(_, stride)| (1..=LONGEST_STRIDE).contains(stride))?;
        let mut offsets = [[None; MOST_TERMS]; LONGEST_STRIDE];
        for (output, &(start, own_stride)) in rules.iter().enumerate() {
            let lag = (start - first) / stride;
            if own_stride != stride || lag > PADDING {
                return None;
            }
            let terms = &mut offsets[(start - first) % stride];
            let free = terms.iter_mut().find(|term| term.is_none())?;
            *free = Some(LANE * (output + 1) - lag);
        }
        Some(Self {
            first,
            stride,
            offsets,
            is_narrow: offsets.iter().all(|terms| terms[FEW_TERMS].is_none()),
        })
    }

    /// Adds a block, unless it is short, or lies at an edge of the totals or among those in use.
    /// Returns whether it did. `lanes` start with the one before the first output.
    pub fn add(&self, tuples: &Range<usize>, lanes: &[Lane], totals: &mut Totals) -> bool {
        let stride = self.stride;
        let lanes = lanes.as_flattened();
        let start = self.first + stride * tuples.start;
        if tuples.len() < BLOCK {
            return false;
        }
        let Some(window) = totals.claim(start..start + stride * LANE, stride * PADDING) else {
            return false;
        };
        match (stride, self.is_narrow) {
            (1, true) => self.write::<1, FEW_TERMS>(lanes, window),
            (1, false) => self.write::<1, MOST_TERMS>(lanes, window),
            (2, true) => self.write::<2, FEW_TERMS>(lanes, window),
            (2, false) => self.write::<2, MOST_TERMS>(lanes, window),
            _ => self.write::<LONGEST_STRIDE, MOST_TERMS>(lanes, window),
        }
        true
    }

    fn write<const STRIDE: usize, const TERMS: usize>(&self, lanes: &[f64], totals: &mut [f64]) {
        static NOTHING: Lane = [0.0; LANE];
        let mut terms = [[&NOTHING; TERMS]; STRIDE];
        for (at_place, offsets) in terms.iter_mut().zip(&self.offsets) {
            for (term, offset) in at_place.iter_mut().zip(offsets) {
                let lane = offset.and_then(|offset| lanes[offset..].first_chunk());
                *term = lane.unwrap_or(&NOTHING);
            }
        }
        if let Some(totals) = totals.as_chunks_mut().0.first_chunk_mut() {
            vectorized(
                #[inline(always)]
                move || sum_into(terms, totals),
            );
        }
    }
}

/// The first steps overlap the block before.
#[inline(always)]
#[allow(
    clippy::needless_range_loop,
    reason = "plain indices are what vectorizes"
)]
fn sum_into<const STRIDE: usize, const TERMS: usize>(
    terms: [[&Lane; TERMS]; STRIDE],
    totals: &mut [[f64; STRIDE]; LANE],
) {
    let sum = |step: usize, place: usize| {
        (1..TERMS).fold(terms[place][0][step], |sum, k| sum + terms[place][k][step])
    };
    for step in 0..PADDING {
        for place in 0..STRIDE {
            totals[step][place] += sum(step, place);
        }
    }
    for step in PADDING..LANE {
        for place in 0..STRIDE {
            totals[step][place] = sum(step, place);
        }
    }
}
