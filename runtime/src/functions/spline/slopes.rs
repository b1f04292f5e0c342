//! The slopes that a spline has at its points.

/// The slope of the line from each point to the next.
pub(super) fn chords(points: &[f64], values: &[f64]) -> Vec<f64> {
    let chord = |(x, y): (&[f64], &[f64])| (y[1] - y[0]) / (x[1] - x[0]);
    points
        .windows(2)
        .zip(values.windows(2))
        .map(chord)
        .collect()
}

/// Those that make the second derivative continuous, and zero at the ends (de Boor 1978, ch. 4).
///
/// With `w` the reciprocal of an interval's width, each interval adds `w (2 own + other - 3 chord)`
/// to the equation of each of its ends. The system is tridiagonal, and needs no pivoting.
pub(super) fn natural(points: &[f64], values: &[f64]) -> Vec<f64> {
    let count = points.len();
    let weights: Vec<f64> = points.windows(2).map(|x| (x[1] - x[0]).recip()).collect();
    let mut diagonal = vec![0.0; count];
    let mut slopes = vec![0.0; count];
    for (k, (weight, chord)) in weights.iter().zip(chords(points, values)).enumerate() {
        for end in [k, k + 1] {
            diagonal[end] += 2.0 * weight;
            slopes[end] += 3.0 * weight * chord;
        }
    }
    for k in 1..count {
        let multiplier = weights[k - 1] / diagonal[k - 1];
        diagonal[k] -= multiplier * weights[k - 1];
        slopes[k] -= multiplier * slopes[k - 1];
    }
    for k in (0..count).rev() {
        let later = weights.get(k).map_or(0.0, |weight| weight * slopes[k + 1]);
        slopes[k] = (slopes[k] - later) / diagonal[k];
    }
    slopes
}

/// A weighted harmonic mean of the chords on either side, or zero where they differ in sign
/// (Fritsch and Butland 1984). An end takes its chord.
pub(super) fn monotone(points: &[f64], values: &[f64]) -> Vec<f64> {
    let chords = chords(points, values);
    let inner = points.windows(3).zip(chords.windows(2)).map(|(x, chord)| {
        let before = x[1] - x[0];
        let after = x[2] - x[1];
        if chord[0] * chord[1] > 0.0 {
            3.0 * (before + after)
                / ((before + 2.0 * after) / chord[0] + (2.0 * before + after) / chord[1])
        } else {
            0.0
        }
    });
    [chords[0]]
        .into_iter()
        .chain(inner)
        .chain([chords[chords.len() - 1]])
        .collect()
}
