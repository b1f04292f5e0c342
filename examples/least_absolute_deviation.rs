//! A line that ignores an outlier, by least absolute deviation.

use optiform::{Error, model};

model! {
    fn fit(points: &[(f64, f64)]) -> Model<Line> {
        var intercept, slope;
        minimize sum(abs(intercept + slope * t - y) for (t, y) in points);
    }
}

const POINTS: [(f64, f64); 5] = [(0.0, 1.0), (1.0, 3.0), (2.0, 5.0), (3.0, 7.0), (4.0, 30.0)];

fn main() -> Result<(), Error> {
    let line = fit(&POINTS).solve()?;
    println!(
        "y = {} + {} t, off by {} in all",
        line.intercept,
        line.slope,
        line.objective()
    );
    Ok(())
}

#[test]
fn the_line_passes_through_all_but_the_outlier() {
    let line = fit(&POINTS).solve().unwrap();
    assert!(
        (line.intercept - 1.0).abs() + (line.slope - 2.0).abs() + (line.objective() - 21.0).abs()
            < 1e-9
    );
}
