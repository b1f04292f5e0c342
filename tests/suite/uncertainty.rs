//! Standard errors and intervals, against the formulas of regression.

use optiform::{Error, Noise, model};

use crate::support::{assert_close, message};

const Y: [f64; 6] = [1.1, 2.9, 5.2, 6.8, 9.1, 10.9];

/// For a line through `Y` at 0 to 5: `s`, and the sum of the squared distances of `t` from 2.5.
fn line() -> (f64, f64) {
    let slope: f64 = (0..6).map(|t| (t as f64 - 2.5) * Y[t]).sum::<f64>() / 17.5;
    let squares: f64 = (0..6)
        .map(|t| (Y[t] - 6.0 - slope * (t as f64 - 2.5)).powi(2))
        .sum();
    ((squares / 4.0).sqrt(), 17.5)
}

/// Student's for four degrees of freedom, and the normal one, at 97.5%.
const STUDENT: f64 = 2.776_445_105_2;
const NORMAL: f64 = 1.959_963_984_5;

#[test]
fn a_line_has_the_intervals_and_bands_of_the_textbook() -> Result<(), Error> {
    let model = model! {
        var a, b;
        pub let line[t in 0..9] = a + b * t;
        let root = -a / b;
        minimize sum((line[t] - Y[t])^2 for t in 0..6);
    };
    let fit = model.solve()?;
    let uncertainty = model.uncertainty(&fit, Noise::Estimated)?;
    let (s, spread) = line();
    assert_eq!(uncertainty.degrees_of_freedom(), Some(4));
    assert_close!(
        [
            uncertainty.residual_error(),
            uncertainty.standard_errors().b
        ],
        [s, s / spread.sqrt()]
    );
    assert_close!(
        [uncertainty.covariance("a", "b").unwrap()],
        [-2.5 * s * s / spread]
    );
    assert_close!(
        [uncertainty.intervals(0.95)?.1.b],
        [fit.b + STUDENT * s / spread.sqrt()]
    );
    let leverage = 1.0 / 6.0 + 5.5 * 5.5 / spread;
    let at_eight = fit.expressions().line[8];
    assert_close!(
        [uncertainty.confidence_band(0.95)?.0.line[8]],
        [at_eight - STUDENT * s * leverage.sqrt()]
    );
    assert_close!(
        [uncertainty.prediction_band(0.95, s)?.1.line[8]],
        [at_eight + STUDENT * s * (1.0 + leverage).sqrt()]
    );
    let root = fit.expressions().root;
    let of_root = s / fit.b * (1.0 / 6.0 + (root - 2.5).powi(2) / spread).sqrt();
    assert_close!(
        [uncertainty.confidence_band(0.95)?.1.root],
        [root + STUDENT * of_root]
    );
    assert!(message(uncertainty.intervals(95.0)).contains("between 0 and 1"));
    assert!(uncertainty.to_string().starts_with("variable"));
    Ok(())
}

#[test]
fn constraints_count_only_if_they_are_active() -> Result<(), Error> {
    let limited = |most: f64| model! { var a, b; minimize sum((a + b * t - Y[t])^2 for t in 0..6); a + b <= most; };
    let (s, spread) = line();
    assert_close!(
        [limited(100.0).solve()?.standard_errors().unwrap().b],
        [s / spread.sqrt()],
        1e-7
    );

    let model = limited(2.0);
    let fit = model.solve()?;
    let substituted =
        model! { var b; minimize sum((2 - b + b * t - Y[t])^2 for t in 0..6); }.solve()?;
    let expected = substituted.standard_errors().unwrap().b;
    let (eager, asked) = (
        fit.standard_errors().unwrap(),
        model.uncertainty(&fit, Noise::Estimated)?.standard_errors(),
    );
    assert_close!([eager.a, eager.b, asked.a, asked.b], [expected; 4], 1e-7);
    Ok(())
}

#[test]
fn a_likelihood_has_the_inverse_of_its_information() -> Result<(), Error> {
    let counts = [30.0, 50.0, 20.0];
    let model = model! { var 0 <= share[k in 0..3] <= 1, start = 0.3; maximize dot(counts, ln(share)); sum(share) == 1; };
    let fit = model.solve()?;
    let uncertainty = model.uncertainty(&fit, Noise::Likelihood)?;
    let error = (0.3_f64 * 0.7 / 100.0).sqrt();
    assert_close!(
        [uncertainty.intervals(0.95)?.0.share[0]],
        [0.3 - NORMAL * error],
        1e-7
    );
    assert!(message(model.uncertainty(&fit, Noise::Known)).contains("no sum of squares"));
    Ok(())
}

#[test]
fn doubtful_variables_are_flagged() -> Result<(), Error> {
    let model = model! {
        var a >= 2;
        var b, c, start = 1;
        let slope = b * c;
        minimize sum(((a + slope * t - Y[t]) / 0.2)^2 for t in 0..6);
    };
    let uncertainty = model.uncertainty(&model.solve()?, Noise::Known)?;
    assert_eq!(uncertainty.at_bound(), ["a"]);
    assert_eq!(uncertainty.undetermined(), ["b", "c"]);
    let (least, most) = uncertainty.confidence_band(0.95)?;
    assert_close!(
        [most.slope - least.slope],
        [2.0 * NORMAL * 0.2 / 17.5_f64.sqrt()]
    );
    assert_eq!(uncertainty.intervals(0.95)?.1.b, f64::INFINITY);
    Ok(())
}

#[test]
fn a_fit_that_says_nothing_of_its_noise_is_refused() -> Result<(), Error> {
    let mut model = model! { param y = 1; var a; minimize (a - y)^2; };
    let fit = model.solve()?;
    assert!(message(model.uncertainty(&fit, Noise::Estimated)).contains("add data"));
    model.params_mut().y = 2.0;
    assert!(message(model.uncertainty(&fit, Noise::Known)).contains("as it is now"));
    Ok(())
}
