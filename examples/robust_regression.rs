//! Fits a line through data with outliers. Huber's loss is a square for small errors, and only linear
//! for large ones, so that a wild point pulls no harder than one at the width.

use optiform::{Error, model};

model! {
    fn line(points: &[(f64, f64)], width: f64) -> Model<Line> {
        require convex;
        var slope, intercept;
        minimize sum(huber(slope * t + intercept - y, width) for (t, y) in points);
    }
}

/// Near `y = 2 t + 1`, but for two readings.
fn readings() -> Vec<(f64, f64)> {
    let reading = |k: i32| {
        let t = f64::from(k) / 4.0;
        let glitch = if k == 33 || k == 37 { -60.0 } else { 0.0 };
        (t, 2.0 * t + 1.0 + 0.1 * (1.7 * f64::from(k)).sin() + glitch)
    };
    (0..40).map(reading).collect()
}

fn main() -> Result<(), Error> {
    for (name, width) in [("least squares", 1e9), ("Huber", 0.2)] {
        let fit = line(&readings(), width).solve()?;
        println!("{name}: y = {:.3} t + {:.3}", fit.slope, fit.intercept);
    }
    Ok(())
}

#[test]
fn the_outliers_move_only_the_plain_fit() {
    let [plain, robust] = [1e9, 0.2].map(|width| line(&readings(), width).solve().unwrap());
    assert_eq!(robust.status(), optiform::Status::Optimal);
    assert!((robust.slope - 2.0).abs() < 0.01 && (plain.slope - 2.0).abs() > 1.0);
}
