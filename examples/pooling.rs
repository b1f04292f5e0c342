//! The pooling problem of Haverly (1978). Two crudes share a tank, so the sulphur of what leaves it is a
//! variable that multiplies the flows. A local solver can end at a plan that earns far less than the best.

use optiform::solvers::Global;
use optiform::{Error, model};

model! {
    fn refinery(first_demand: f64, sweet_price: f64) -> Model<Plan> {
        var sour, sweet >= 0;
        var pooled[p in 0..2], direct[p in 0..2] >= 0;
        var 1 <= sulphur <= 3, start = 3;
        let sold[p in 0..2] = pooled[p] + direct[p];
        maximize 9 * sold[0] + 15 * sold[1] - 6 * sour - sweet_price * sweet - 10 * sum(direct);
        tank: sour + sweet == sum(pooled);
        blend: 3 * sour + sweet == sulphur * sum(pooled);
        quality[p in 0..2]: sulphur * pooled[p] + 2 * direct[p] <= [2.5, 1.5][p] * sold[p];
        demand[p in 0..2]: sold[p] <= [first_demand, 200.0][p];
    }
}

fn main() -> Result<(), Error> {
    let model = refinery(100.0, 16.0);
    println!("a local solve earns {:.1}\n", model.solve()?.objective());
    println!("{}", model.solve_with(Global::default())?);
    Ok(())
}

#[test]
fn the_three_published_cases_are_proved() {
    for (demand, price, profit) in [
        (100.0, 16.0, 400.0),
        (600.0, 16.0, 600.0),
        (100.0, 13.0, 750.0),
    ] {
        let best = refinery(demand, price)
            .solve_with(Global::default())
            .unwrap();
        assert_eq!(best.status(), optiform::Status::Optimal);
        assert!((best.objective() - profit).abs() < 1e-4 && best.gap() <= 1e-4);
    }
}
