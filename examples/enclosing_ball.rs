//! The smallest circle around some points.

use optiform::{Error, model};

model! {
    fn ball(points: &[(f64, f64)]) -> Model<Circle> {
        var x, y;
        minimize max(norm(x - east, y - north) for (east, north) in points);
    }
}

const POINTS: [(f64, f64); 4] = [(0.0, 0.0), (4.0, 0.0), (0.0, 3.0), (1.0, 1.0)];

fn main() -> Result<(), Error> {
    let circle = ball(&POINTS).solve()?;
    println!(
        "centre ({:.3}, {:.3}), radius {:.3}",
        circle.x,
        circle.y,
        circle.objective()
    );
    Ok(())
}

/// The corner at the origin lies on the circle without pulling at it, so the centre has half the
/// digits.
#[test]
fn the_longest_side_of_a_right_triangle_is_the_diameter() {
    let circle = ball(&POINTS).solve().unwrap();
    assert_eq!(circle.status(), optiform::Status::Optimal);
    assert!(
        (circle.objective() - 2.5).abs() < 1e-8 && (circle.x - 2.0).hypot(circle.y - 1.5) < 1e-4
    );
}
