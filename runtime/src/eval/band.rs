//! Outputs of one kernel that land side by side, as those of a chain or a stencil do. They are
//! summed in one pass, which writes each total once.

use std::ops::Range;

use super::kernel::{BLOCK, LANE, Lane, PADDING};
use super::track::{Totals, Track};
use crate::linalg::vectorized;

/// The most outputs that may land on each of the places in a stride.
const MOST_TERMS: usize = 4;

/// Longer strides have no loop of their own.
const LONGEST_STRIDE: usize = 3;

#[derive(Clone, Copy)]
struct Term {
    output: usize,
    /// By how many tuples it trails the first output.
    lag: usize,
}

pub(super) struct Band {
    first: usize,
    /// By place in the stride.
    terms: Vec<Vec<Term>>,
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
        let mut terms = vec![Vec::new(); stride];
        let mut longest_lag = 0;
        for (output, &(start, own_stride)) in rules.iter().enumerate() {
            if own_stride != stride {
                return None;
            }
            let lag = (start - first) / stride;
            terms[(start - first) % stride].push(Term { output, lag });
            longest_lag = longest_lag.max(lag);
        }
        let fits = longest_lag <= PADDING && terms.iter().all(|terms| terms.len() <= MOST_TERMS);
        fits.then_some(Self { first, terms })
    }

    /// Adds a block, unless it is short, or lies at an edge of the totals or among those in use.
    /// Returns whether it did. `lanes` start with the one before the first output.
    pub fn add(&self, tuples: &Range<usize>, lanes: &[Lane], totals: &mut Totals) -> bool {
        let stride = self.terms.len();
        let lanes = lanes.as_flattened();
        let start = self.first + stride * tuples.start;
        if tuples.len() < BLOCK {
            return false;
        }
        let Some(window) = totals.claim(start..start + stride * LANE, stride * PADDING) else {
            return false;
        };
        let is_narrow = self.terms.iter().all(|terms| terms.len() <= 2);
        match (stride, is_narrow) {
            (1, true) => self.write::<1, 2>(lanes, window),
            (1, false) => self.write::<1, MOST_TERMS>(lanes, window),
            (2, true) => self.write::<2, 2>(lanes, window),
            (2, false) => self.write::<2, MOST_TERMS>(lanes, window),
            _ => self.write::<LONGEST_STRIDE, MOST_TERMS>(lanes, window),
        }
        true
    }

    /// A trailing output is read from the zeros before its lane on, so that all sums have one
    /// length.
    fn write<const STRIDE: usize, const TERMS: usize>(&self, lanes: &[f64], totals: &mut [f64]) {
        static NOTHING: Lane = [0.0; LANE];
        let lane = |place: usize, k: usize| {
            let shifted =
                |&Term { output, lag }: &Term| lanes[LANE * (output + 1) - lag..].first_chunk();
            self.terms[place]
                .get(k)
                .and_then(shifted)
                .unwrap_or(&NOTHING)
        };
        let terms: [[&Lane; TERMS]; STRIDE] =
            std::array::from_fn(|place| std::array::from_fn(|k| lane(place, k)));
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
