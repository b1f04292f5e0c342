//! The frontier of risk against return, each point started from the one before.

use optiform::{Error, model};

const RETURNS: [f64; 3] = [0.04, 0.08, 0.12];
const COVARIANCE: [[f64; 3]; 3] = [[0.01, 0.0, 0.0], [0.0, 0.04, 0.02], [0.0, 0.02, 0.09]];

model! {
    fn portfolio(target: f64) -> Model<Holdings> {
        var share[i in 0..3] >= 0;
        minimize sum(COVARIANCE[i][j] * share[i] * share[j] for i in 0..3, j in 0..3);
        budget: sum(share[i] for i in 0..3) == 1;
        gain: sum(RETURNS[i] * share[i] for i in 0..3) >= target;
    }
}

fn frontier() -> Result<Vec<Holdings>, Error> {
    let mut points = vec![portfolio(0.04).solve()?];
    for percent in 5..=11 {
        points.push(
            portfolio(f64::from(percent) / 100.0)
                .warm_start(&points[points.len() - 1])
                .solve()?,
        );
    }
    Ok(points)
}

fn main() -> Result<(), Error> {
    for point in frontier()? {
        println!(
            "return {:.3}, risk {:.4}: {:.3?}",
            point.activities().gain,
            point.objective().sqrt(),
            point.share.as_slice()
        );
    }
    Ok(())
}

/// The least variance of all is `1 / sum(inverse covariance)`. At 11%, only the two best assets are
/// held.
#[test]
fn the_frontier_runs_from_least_variance_to_the_best_assets() {
    let points = frontier().unwrap();
    assert!((points[0].objective() - 1.0 / 128.125).abs() < 1e-9);
    assert!((points[7].objective() - (0.04 + 6.0 * 0.02 + 9.0 * 0.09) / 16.0).abs() < 1e-9);
    let cold: u64 = (4..=11)
        .map(|percent| {
            portfolio(f64::from(percent) / 100.0)
                .solve()
                .unwrap()
                .iterations()
        })
        .sum();
    assert!(points.iter().map(|point| point.iterations()).sum::<u64>() < cold);
}
