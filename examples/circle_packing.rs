//! The largest equal circles that fit into a square, with the proof that no larger ones do.

use optiform::solvers::Global;
use optiform::{Error, model};

model! {
    /// Points in a unit square, as far apart as can be. They are the centres of the circles.
    fn spread(count: usize) -> Model<Centres> {
        var 0 <= x[i in 0..count] <= 1;
        var 0 <= y[i in 0..count] <= 1;
        var 0 <= squared_distance <= 2;
        maximize squared_distance;
        (x[i] - x[j])^2 + (y[i] - y[j])^2 >= squared_distance for i in 0..count, j in 0..i;
        // Any order of the circles is as good as another, and so is a mirror image.
        x[i - 1] <= x[i] for i in 1..count;
        y[0] <= 0.5;
    }
}

fn radius(count: usize) -> Result<f64, Error> {
    let distance = spread(count)
        .solve_with(Global::default())?
        .squared_distance
        .sqrt();
    Ok(distance / (2.0 + 2.0 * distance))
}

fn main() -> Result<(), Error> {
    for count in 2..=6 {
        println!(
            "{count} circles in a unit square have a radius of at most {:.5}",
            radius(count)?
        );
    }
    Ok(())
}

/// Five lie as on a die.
#[test]
fn four_and_five_circles_have_the_known_radii() {
    assert!((radius(4).unwrap() - 0.25).abs() < 1e-5);
    assert!((radius(5).unwrap() - 0.5 * (2f64.sqrt() - 1.0)).abs() < 1e-5);
}
