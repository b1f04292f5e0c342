//! Dantzig's transport problem, with names as keys.

use std::collections::HashMap;

use optiform::{Error, model};

model! {
    fn transport<'a>(
        supply: &HashMap<&'a str, f64>,
        demand: &HashMap<&'a str, f64>,
        routes: &[(&'a str, &'a str, f64)],
    ) -> Model<Shipments<'a>> {
        var ship[(from, to, _): (&'a str, &'a str, f64) in routes] >= 0;
        minimize sum(0.09 * distance * ship[from, to] for (from, to, distance) in routes);
        capacity[p: &'a str in supply.keys().copied()]:
            sum(ship[from, to] for (from, to, _) in routes if from == p) <= supply[p];
        need[m: &'a str in demand.keys().copied()]:
            sum(ship[from, to] for (from, to, _) in routes if to == m) >= demand[m];
    }
}

fn cheapest() -> Result<Shipments<'static>, Error> {
    let supply = HashMap::from([("seattle", 350.0), ("san diego", 600.0)]);
    let demand = HashMap::from([("new york", 325.0), ("chicago", 300.0), ("topeka", 275.0)]);
    let routes = [
        ("seattle", "new york", 2.5),
        ("seattle", "chicago", 1.7),
        ("seattle", "topeka", 1.8),
        ("san diego", "new york", 2.5),
        ("san diego", "chicago", 1.8),
        ("san diego", "topeka", 1.4),
    ];
    transport(&supply, &demand, &routes).solve()
}

fn main() -> Result<(), Error> {
    println!("{}", cheapest()?);
    Ok(())
}

#[test]
fn each_market_is_served_by_its_nearest_plant() {
    let plan = cheapest().unwrap();
    assert!((plan.objective() - 0.09 * (325.0 * 2.5 + 300.0 * 1.7 + 275.0 * 1.4)).abs() < 1e-9);
    assert_eq!(plan.ship[("seattle", "chicago")], 300.0);
    assert!((plan.duals().unwrap().need["topeka"] - 0.09 * 1.4).abs() < 1e-12);
}
