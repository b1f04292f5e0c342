//! The line that keeps two sets of points furthest apart, measured vertically.

use optiform::{Error, model};

model! {
    fn separate(above: &[[f64; 2]], below: &[[f64; 2]]) -> Model<Separator> {
        var slope, intercept, margin;
        let line(x) = slope * x + intercept;
        maximize margin;
        y >= line(x) + margin for [x, y] in above;
        y <= line(x) - margin for [x, y] in below;
    }
}

const ABOVE: [[f64; 2]; 3] = [[0.0, 3.0], [2.0, 6.0], [4.0, 7.0]];
const BELOW: [[f64; 2]; 3] = [[0.0, 0.0], [2.0, 3.0], [5.0, 4.0]];

fn main() -> Result<(), Error> {
    let best = separate(&ABOVE, &BELOW).solve()?;
    println!(
        "y = {} x + {} clears every point by {}",
        best.slope, best.intercept, best.margin
    );
    Ok(())
}

/// The chord from (0, 3) to (4, 7) passes 2 above the point (2, 3).
#[test]
fn the_line_halves_the_narrowest_gap() {
    let best = separate(&ABOVE, &BELOW).solve().unwrap();
    assert!(
        (best.slope - 1.0).abs() + (best.intercept - 2.0).abs() + (best.margin - 1.0).abs() < 1e-9
    );
}
