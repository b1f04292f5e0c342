//! Rebalances a portfolio whose risk comes from a few common factors. Trading costs grow faster than
//! the size of a trade, and the standard deviation of the return is limited.

use optiform::{Error, model};

struct Market {
    returns: [f64; 6],
    /// How much each asset moves with each of two independent factors, and on its own.
    exposures: [[f64; 6]; 2],
    own_risks: [f64; 6],
    held: [f64; 6],
}

const MARKET: Market = Market {
    returns: [0.11, 0.09, 0.07, 0.05, 0.04, 0.02],
    exposures: [
        [0.20, 0.16, 0.11, 0.06, 0.03, 0.0],
        [0.05, -0.04, 0.03, -0.02, 0.02, 0.0],
    ],
    own_risks: [0.15, 0.12, 0.08, 0.05, 0.03, 0.0],
    held: [0.1, 0.1, 0.2, 0.2, 0.2, 0.2],
};

model! {
    fn rebalance(market: &Market, most_risk: f64) -> Model<Portfolio> {
        require convex;
        var share[i in 0..6] >= 0;
        let moved[k in 0..2] = sum(market.exposures[k][i] * share[i] for i in 0..6);
        let costs = 0.05 * sum(abs(share[i] - market.held[i])^1.5 for i in 0..6);
        maximize dot(market.returns, share) - costs;
        invested: sum(share) == 1;
        risk: norm(moved, market.own_risks * share) <= most_risk;
    }
}

fn main() -> Result<(), Error> {
    println!("{}", rebalance(&MARKET, 0.1).solve()?);
    Ok(())
}

#[test]
fn the_dual_of_the_risk_limit_is_what_more_risk_would_earn() {
    let [less, best, more] =
        [0.099, 0.1, 0.101].map(|risk| rebalance(&MARKET, risk).solve().unwrap());
    assert_eq!(best.status(), optiform::Status::Optimal);
    let rate = (more.objective() - less.objective()) / 0.002;
    assert!(rate > 0.1 && (best.duals().unwrap().risk - rate).abs() < 1e-3);
    assert!(best.iterations() < 40);
}
