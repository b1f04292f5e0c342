//! The largest box with limited walls and floor, and a limited aspect (Boyd et al. 2007, sec. 2.4).
//!
//! Sums of products of positive variables are not convex, but in the variables' logarithms they are.

use optiform::{Error, model};

model! {
    fn largest_box(walls: f64, floor: f64) -> Model<Logarithms> {
        require convex;
        var height, width, depth;
        maximize height + width + depth;
        wall_area: ln(2) + logsumexp(height + width, height + depth) <= ln(walls);
        floor_area: width + depth <= ln(floor);
        ln(0.5) <= height - width <= ln(2);
        ln(0.5) <= depth - width <= ln(2);
    }
}

fn main() -> Result<(), Error> {
    let best = largest_box(200.0, 50.0).solve()?;
    let [height, width, depth] = [best.height, best.width, best.depth].map(f64::exp);
    println!(
        "{height:.3} high, {width:.3} wide and {depth:.3} deep, which is {}",
        best.status()
    );
    Ok(())
}

/// The floor is a square of area 50, and each of the four walls has area 50 too. The volume is then
/// `walls * sqrt(floor) / 4`, whose exponents are the duals.
#[test]
fn the_box_is_a_cube() {
    let best = largest_box(200.0, 50.0).solve().unwrap();
    let duals = best.duals().unwrap();
    assert_eq!(best.status(), optiform::Status::Optimal);
    assert!((best.objective().exp() - 50f64.powf(1.5)).abs() < 1e-5);
    assert!((duals.wall_area - 1.0).abs() < 1e-6 && (duals.floor_area - 0.5).abs() < 1e-6);
}
