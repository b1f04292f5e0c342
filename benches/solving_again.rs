//! A production plan after a small change in demand: from the earlier solution, against from
//! scratch.

mod support;

use support::compare;

optiform::model! {
    fn plan(demand: &[Vec<f64>], periods: usize) -> Model<Plan> {
        let products = demand.len();
        var make[p in 0..products, t in 0..periods] >= 0;
        var stock[p in 0..products, t in 0..periods] >= 0;
        var overtime[t in 0..periods] >= 0;
        minimize sum((10 + sin(p * p + 7 * t)) * make[p, t] + (0.5 + 0.3 * cos(p)) * stock[p, t] for p in 0..products, t in 0..periods)
            + sum(15 * overtime[t] for t in 0..periods);
        balance[p in 0..products, t in 0..periods]:
            make[p, t] - stock[p, t] + if t > 0 { stock[p, t - 1] } else { 0 } == demand[p][t];
        hours[t in 0..periods]: sum((1 + 0.5 * sin(p)) * make[p, t] for p in 0..products) <= 10.5 * products + overtime[t];
    }
}

fn main() {
    let mut rng = fastrand::Rng::with_seed(1);
    let periods = 100;
    let mut demand: Vec<Vec<f64>> = (0..500)
        .map(|_| (0..periods).map(|_| 5.0 + 10.0 * rng.f64()).collect())
        .collect();
    let earlier = plan(&demand, periods).threads(1).solve().unwrap();
    for product in &mut demand {
        product[rng.usize(..periods)] *= 1.1;
    }
    let warm = || {
        plan(&demand, periods)
            .threads(1)
            .warm_start(&earlier)
            .solve()
            .unwrap()
    };
    let cold = || plan(&demand, periods).threads(1).solve().unwrap();
    assert!((warm().objective() / cold().objective() - 1.0).abs() < 1e-9);
    compare("Solving again with changed data", 3, warm, cold);
}
