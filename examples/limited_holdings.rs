//! The portfolio of least variance that holds only a few assets.

use optiform::{Error, model};

const VARIANCES: [f64; 8] = [0.09, 0.02, 0.16, 0.04, 0.05, 0.25, 0.01, 0.12];

model! {
    fn portfolio(most_holdings: usize) -> Model<Holdings> {
        var share[i in 0..8] >= 0, <= 1;
        var held[i in 0..8]: bool;
        minimize sum(VARIANCES[i] * share[i]^2 for i in 0..8);
        sum(share[i] for i in 0..8) == 1;
        sum(held[i] for i in 0..8) <= most_holdings;
        !held[i] => share[i] <= 0 for i in 0..8;
    }
}

fn main() -> Result<(), Error> {
    let best = portfolio(3).solve()?;
    println!(
        "{}: variance {:.5} with {:.3?}",
        best.status(),
        best.objective(),
        best.share.as_slice()
    );
    Ok(())
}

/// Independent assets are held in inverse proportion to their variances.
#[test]
fn the_three_calmest_assets_are_held() {
    let best = portfolio(3).solve().unwrap();
    assert_eq!(best.status(), optiform::Status::Optimal);
    assert_eq!(
        best.held
            .iter()
            .filter(|entry| entry.1)
            .map(|entry| entry.0)
            .collect::<Vec<_>>(),
        [1, 3, 6]
    );
    assert!((best.objective() - 1.0 / 175.0).abs() < 1e-9);
}
