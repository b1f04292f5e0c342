//! The frontier of risk against return, by a sweep of the target in one session.

use optiform::nalgebra::Matrix3;
use optiform::{Error, model};

const RETURNS: [f64; 3] = [0.04, 0.08, 0.12];
const COVARIANCE: Matrix3<f64> = Matrix3::new(0.01, 0.0, 0.0, 0.0, 0.04, 0.02, 0.0, 0.02, 0.09);

model! {
    fn portfolio() -> Model<Holdings> {
        param target = 0.04;
        var share[i in 0..3] >= 0;
        minimize dot(share, COVARIANCE * share);
        budget: sum(share) == 1;
        gain: dot(RETURNS, share) >= target;
    }
}

/// Each point, with the shares that are traded for each further unit of return.
fn frontier() -> Result<Vec<(Holdings, HoldingsVariables)>, Error> {
    let mut session = portfolio().session();
    let point = |percent: i32| {
        session.params_mut().target = f64::from(percent) / 100.0;
        Ok((
            session.solve()?,
            session.derivative(|direction| direction.target = 1.0)?,
        ))
    };
    (4..=11).map(point).collect()
}

fn main() -> Result<(), Error> {
    for (point, trades) in frontier()? {
        println!(
            "return {:.3}, risk {:.4}: hold {:.3?}, trade {:.1?}",
            point.activities().gain,
            point.objective().sqrt(),
            point.share.as_slice(),
            trades.share.as_slice()
        );
    }
    Ok(())
}

/// The least variance of all is `1 / sum(inverse covariance)`. At 11%, only the two best assets are
/// held, and their returns differ by 1/25.
#[test]
fn the_frontier_runs_from_least_variance_to_the_best_assets() {
    let points = frontier().unwrap();
    assert!((points[0].0.objective() - 1.0 / 128.125).abs() < 1e-9);
    let (last, trades) = &points[7];
    assert!((last.objective() - (0.04 + 6.0 * 0.02 + 9.0 * 0.09) / 16.0).abs() < 1e-9);
    assert!((trades.share[2] - 25.0).abs() < 1e-7 && trades.share[0] == 0.0);
}
