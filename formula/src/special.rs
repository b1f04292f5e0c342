//! Values that the standard library lacks. None overflows unless its result does.

use crate::greater;

/// `ln(exp(a) + exp(b))`.
pub fn log_sum_exp(a: f64, b: f64) -> f64 {
    let most = greater(a, b);
    if most.is_infinite() {
        return most;
    }
    most + (-(a - b).abs()).exp().ln_1p()
}

/// `ln(1 + exp(x))`.
pub fn softplus(x: f64) -> f64 {
    log_sum_exp(x, 0.0)
}

pub fn inverse_softplus(y: f64) -> f64 {
    y + (-(-y).exp_m1()).ln()
}

/// `-x ln x`, with its limit at zero.
pub fn entropy(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { -x * x.ln() }
}

/// `x ln(x / y)`, with its limit where `x` is zero.
pub fn relative_entropy(x: f64, y: f64) -> f64 {
    if !(x >= 0.0 && y >= 0.0) {
        f64::NAN
    } else if x == 0.0 {
        0.0
    } else if (x / y).is_normal() {
        x * (x / y).ln()
    } else {
        x * (x.ln() - y.ln())
    }
}

/// `error^2` within the width, and its tangent beyond.
pub fn huber(error: f64, width: f64) -> f64 {
    if width < 0.0 {
        f64::NAN
    } else if error.abs() <= width {
        error * error
    } else {
        2.0 * (width * (error.abs() - 0.5 * width))
    }
}
