//! Cuts rolls into ordered widths by column generation: the duals price each new pattern.

use optiform::{Domain, Error, LinearProgram, model};

const ROLL: u32 = 100;
/// Each width, and how many are ordered.
const ORDERS: [(u32, u32); 3] = [(45, 4), (30, 4), (25, 4)];

fn main() -> Result<(), Error> {
    let mut master = LinearProgram::new();
    let needs = ORDERS
        .map(|(width, count)| master.add_constraint(width.to_string(), [], f64::from(count)..));
    let mut patterns = vec![vec![1, 0, 0], vec![0, 1, 0], vec![0, 0, 1]];
    while !patterns.is_empty() {
        for pattern in patterns.drain(..) {
            let rolls = master.add_variable(format!("{pattern:?}"), 0.0..);
            master.set_cost(rolls, 1.0);
            master.set_domain(rolls, Domain::Integer);
            needs
                .iter()
                .zip(pattern)
                .for_each(|(&need, count)| master.add_term(need, rolls, count as f64));
        }
        let relaxed = master.relax()?.solve()?;
        let prices = relaxed.duals().unwrap_or_default();
        let best = model! {
            var cut[k in 0..3]: int >= 0;
            maximize sum(prices[k] * cut[k] for k in 0..3);
            sum(ORDERS[k].0 * cut[k] for k in 0..3) <= ROLL;
        }
        .solve()?;
        patterns.extend((best.objective() > 1.0 + 1e-6).then(|| best.cut.as_slice().to_vec()));
    }
    let plan = master.solve()?;
    println!("{plan}");
    assert_eq!(plan.objective(), 4.0);
    Ok(())
}

#[test]
fn four_rolls_waste_nothing() {
    main().unwrap();
}
