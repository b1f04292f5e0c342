//! Plans shipments from CSV files, with minimum lots and freight discounts. Service comes first,
//! then cost, then emissions. The one argument is the folder of the files, if not the one here.

mod network;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use network::Network;
use optiform::model;

model! {
    fn supply_chain(net: &Network) -> Model<Plan> {
        var ship[(p, m): (String, String) in net.rate.keys()]: semi >= net.least_lot[p, m];
        make[p: String in net.capacity.keys()]: sum(ship[p, _]) <= net.capacity[p];
        soft serve[m: String in net.demand.keys()]: sum(ship[_, m]) >= net.demand[m];

        let goods = sum(net.unit_cost[p] * ship[p, m] for (p, m) in ship.keys());
        let freight = sum(net.rate[p, m] * piecewise(ship[p, m], &net.tariff) for (p, m) in ship.keys());
        minimize sum(net.weight[m] * violation(serve[m]) for m in net.demand.keys());
        then minimize goods + freight;
        then minimize sum(net.emission[p, m] * ship[p, m] for (p, m) in ship.keys());
    }
}

fn sample_folder() -> PathBuf {
    [
        env!("CARGO_MANIFEST_DIR"),
        "examples",
        "supply_chain",
        "data",
    ]
    .iter()
    .collect()
}

fn main() -> anyhow::Result<()> {
    let folder = std::env::args_os()
        .nth(1)
        .map_or_else(sample_folder, PathBuf::from);
    let plan = supply_chain(&Network::read(&folder)?).solve()?;
    for ((plant, market), load) in plan.ship.iter().filter(|lane| lane.1 > 0.0) {
        println!("{plant} to {market}: {load:.0}");
    }
    for (market, short) in plan
        .violations()
        .serve
        .iter()
        .filter(|market| market.1 > 0.0)
    {
        println!("{market} is short by {short:.0}");
    }
    let costs = plan.expressions();
    println!(
        "goods {:.2}, freight {:.2}, emissions {:.1}",
        costs.goods,
        costs.freight,
        plan.objectives()[2]
    );
    Ok(())
}
