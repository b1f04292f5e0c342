//! The order and rate of convergence that a trace shows.

use super::Trace;
use crate::linalg::max_abs;

/// A step of fewer last digits than this is rounding, and shows no rate.
const ROUNDING_STEP: f64 = 1e3;

impl Trace {
    /// The lengths of the steps, up to the first that is mostly rounding noise.
    fn step_sizes(&self) -> Vec<f64> {
        let size = |pair: &[crate::monitor::Progress]| {
            let step = pair[0]
                .point()
                .iter()
                .zip(pair[1].point())
                .map(|(a, b)| (a - b).powi(2))
                .sum::<f64>()
                .sqrt();
            (step > ROUNDING_STEP * f64::EPSILON * max_abs(pair[1].point())).then_some(step)
        };
        self.windows(2).map_while(size).collect()
    }

    /// The order `q` for which each step is about a constant times the one before to the power
    /// `q`: 1 for linear and 2 for quadratic convergence. It is read from the last three steps,
    /// and is `None` unless they shrink.
    pub fn order(&self) -> Option<f64> {
        let &[a, b, c] = self.step_sizes().last_chunk()?;
        (c < b && b < a).then(|| (c / b).ln() / (b / a).ln())
    }

    /// The factor by which a step shrinks per iteration, over the last two. It is the rate of
    /// linear convergence, and tends to zero for faster kinds.
    pub fn rate(&self) -> Option<f64> {
        let &[a, _, c] = self.step_sizes().last_chunk()?;
        Some((c / a).sqrt())
    }
}
