//! Outputs of one kernel that land side by side, as those of a chain or a stencil do. They are summed in one pass,
//! which writes each total once.

use std::ops::Range;

use super::kernel::Lane;
use super::track::{Totals, Track};
use crate::linalg::vectorized;

/// The most outputs that may land on each of the places in a stride.
const MOST_TERMS: usize = 4;

/// The steps at which blocks overlap are summed one by one, so there must be few.
const LONGEST_LAG: usize = 8;

/// An output, and by how many tuples it trails the first.
type Term = (usize, usize);

pub(super) struct Band {
    first: usize,
    /// By place in the stride.
    terms: Vec<Vec<Term>>,
    longest_lag: usize,
}

impl Band {
    /// `None` unless the tracks have one short stride, and start close together.
    pub fn of<'a>(tracks: impl Iterator<Item = Option<&'a Track>>) -> Option<Self> {
        let rule = |track: Option<&Track>| match *track? {
            Track::Regular { first, stride } => Some((first, stride)),
            Track::Listed(_) => None,
        };
        let rules: Vec<(usize, usize)> = tracks.map(rule).collect::<Option<_>>()?;
        let (first, stride) = *rules.iter().min().filter(|least| (1..=3).contains(&least.1))?;
        let (mut terms, mut longest_lag) = (vec![Vec::new(); stride], 0);
        for (output, &(start, own_stride)) in rules.iter().enumerate() {
            (own_stride == stride).then_some(())?;
            terms[(start - first) % stride].push((output, (start - first) / stride));
            longest_lag = longest_lag.max((start - first) / stride);
        }
        let fits = longest_lag <= LONGEST_LAG && terms.iter().all(|terms| terms.len() <= MOST_TERMS);
        fits.then_some(Self { first, terms, longest_lag })
    }

    /// Adds a block, unless it lies at an edge of the totals or among those in use. Returns whether it did.
    pub fn add(&self, tuples: &Range<usize>, lanes: &[Lane], totals: &mut Totals) -> bool {
        let (stride, len, lag) = (self.terms.len(), tuples.len(), self.longest_lag);
        let start = self.first + stride * tuples.start;
        let Some(window) = totals.claim(start..start + stride * (len + lag), stride * lag).filter(|_| len > lag) else {
            return false;
        };
        // The first steps overlap the block before, and the last ones the block after.
        for (place, terms) in self.terms.iter().enumerate() {
            let sum = |step: usize| {
                terms.iter().filter_map(|&(k, lag)| lanes[k][..len].get(step.checked_sub(lag)?)).sum::<f64>()
            };
            (0..lag).for_each(|step| window[stride * step + place] += sum(step));
            (len..len + lag).for_each(|step| window[stride * step + place] = sum(step));
        }
        let middle = &mut window[stride * lag..stride * len];
        match (stride, self.terms.iter().all(|terms| terms.len() <= 2)) {
            (1, true) => self.write::<1, 2>(lanes, middle),
            (1, false) => self.write::<1, MOST_TERMS>(lanes, middle),
            (2, true) => self.write::<2, 2>(lanes, middle),
            (2, false) => self.write::<2, MOST_TERMS>(lanes, middle),
            _ => self.write::<3, MOST_TERMS>(lanes, middle),
        }
        true
    }

    fn write<const STRIDE: usize, const TERMS: usize>(&self, lanes: &[Lane], totals: &mut [f64]) {
        const NOTHING: &Lane = &[0.0; size_of::<Lane>() / 8];
        let totals = totals.as_chunks_mut::<STRIDE>().0;
        let lane = |place: usize, k: usize| match self.terms[place].get(k) {
            Some(&(output, lag)) => &lanes[output][self.longest_lag - lag..],
            None => &NOTHING[..],
        };
        let terms: [[&[f64]; TERMS]; STRIDE] = std::array::from_fn(|place| std::array::from_fn(|k| lane(place, k)));
        vectorized(
            #[inline(always)]
            move || sum_into(terms, totals),
        );
    }
}

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "plain indices are what vectorizes")]
fn sum_into<const STRIDE: usize, const TERMS: usize>(
    mut terms: [[&[f64]; TERMS]; STRIDE],
    totals: &mut [[f64; STRIDE]],
) {
    let len = totals.len();
    terms.iter_mut().flatten().for_each(|lane| *lane = &lane[..len]);
    for step in 0..len {
        for place in 0..STRIDE {
            totals[step][place] = (1..TERMS).fold(terms[place][0][step], |sum, k| sum + terms[place][k][step]);
        }
    }
}
