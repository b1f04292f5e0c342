//! The cheapest dispatch of an AC power grid, in polar form with thermal and angle limits.
//!
//! `cargo run --release --example power_flow -- CASE.m` solves a MATPOWER case from a flat start,
//! and a second argument writes it as an `.nl` file. Without arguments it takes a grid of three
//! buses.

pub mod matpower;

use anyhow::Result;
use matpower::Grid;
use optiform::model;

const THREE_BUSES: &str = "
mpc.baseMVA = 100;
mpc.bus = [
    1 3   0  0 0 0 1 1 0 230 1 1.1 0.9;
    2 2   0  0 0 0 1 1 0 230 1 1.1 0.9;
    3 1 150 30 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
    1 0 0 100 -100 1 100 1 200 0;
    2 0 0 100 -100 1 100 1 200 0;
];
mpc.gencost = [
    2 0 0 3 0.1 10 0;
    2 0 0 3 0.1 20 0;
];
mpc.branch = [
    1 2 0 0.1 0 250 0 0 0 0 1 -30 30;
    1 3 0 0.1 0 250 0 0 0 0 1 -30 30;
    2 3 0 0.1 0 250 0 0 0 0 1 -30 30;
];";

model! {
    pub fn power_flow(grid: &Grid) -> Model<Dispatch> {
        var angle[i in 0..grid.buses.len()];
        var voltage[i in 0..grid.buses.len()]
            >= grid.buses[i].least_voltage, <= grid.buses[i].most_voltage, start = 1;
        var output[g in 0..grid.generators.len()]
            >= grid.generators[g].least.re, <= grid.generators[g].most.re;
        var reactive_output[g in 0..grid.generators.len()]
            >= grid.generators[g].least.im, <= grid.generators[g].most.im;
        /// What enters a branch at one of its ends.
        var flow[e in 0..grid.ends.len()] >= -grid.ends[e].rating, <= grid.ends[e].rating;
        var reactive_flow[e in 0..grid.ends.len()] >= -grid.ends[e].rating, <= grid.ends[e].rating;

        minimize sum(
            unit.cost[2] * output[g]^2 + unit.cost[1] * output[g] + unit.cost[0]
            for (g, unit) in grid.generators.iter().enumerate()
        );

        let coupling(end) = voltage[end.bus] * voltage[end.far];
        let lead(end) = angle[end.bus] - angle[end.far];
        for (e, end) in grid.ends.iter().enumerate() {
            flow[e] == end.own.re * voltage[end.bus]^2
                + coupling(end) * (end.mutual.re * cos(lead(end)) + end.mutual.im * sin(lead(end)));
            reactive_flow[e] == -end.own.im * voltage[end.bus]^2
                + coupling(end) * (end.mutual.re * sin(lead(end)) - end.mutual.im * cos(lead(end)));
            if end.rating.is_finite() { flow[e]^2 + reactive_flow[e]^2 <= end.rating^2; }
        }
        for (i, bus) in grid.buses.iter().enumerate() {
            sum(output[g] for &g in &bus.generators) - sum(flow[e] for &e in &bus.ends)
                == bus.load.re + bus.shunt.re * voltage[i]^2;
            sum(reactive_output[g] for &g in &bus.generators) - sum(reactive_flow[e] for &e in &bus.ends)
                == bus.load.im - bus.shunt.im * voltage[i]^2;
            if bus.is_reference { angle[i] == 0; }
        }
        s.least <= angle[s.from] - angle[s.to] <= s.most for s in &grid.spreads;
    }
}

fn main() -> Result<()> {
    let mut arguments = std::env::args_os().skip(1);
    let grid = match arguments.next() {
        Some(path) => Grid::read(path.as_ref())?,
        None => Grid::parse(THREE_BUSES)?,
    };
    let model = power_flow(&grid);
    if let Some(path) = arguments.next() {
        model.write(path)?;
    }
    let dispatch = model.solve()?;
    println!(
        "the dispatch costs {:.2} an hour, after {} iterations",
        dispatch.objective(),
        dispatch.iterations()
    );
    Ok(())
}

#[test]
fn without_losses_the_marginal_costs_are_equal() {
    // 0.2 a + 10 = 0.2 b + 20 and a + b = 150, so a = 100 and b = 50.
    let dispatch = power_flow(&Grid::parse(THREE_BUSES).unwrap())
        .solve()
        .unwrap();
    assert!(
        (dispatch.output[0] - 1.0).abs() < 1e-6 && (dispatch.objective() - 3250.0).abs() < 1e-3
    );
}

#[test]
#[ignore = "needs OPTIFORM_DATA"]
fn the_public_grids_match_their_published_costs() {
    let folder = std::path::PathBuf::from(std::env::var_os("OPTIFORM_DATA").unwrap()).join("opf");
    let table = csv::Reader::from_path(folder.join("reference.csv")).unwrap();
    let rows: Vec<_> = table.into_records().map(Result::unwrap).collect();
    assert!(rows.len() >= 13);
    for row in rows {
        let dispatch = power_flow(&Grid::read(&folder.join(&row[0])).unwrap())
            .solve()
            .unwrap();
        let digits = |cost: f64| format!("{cost:.4e}");
        assert_eq!(
            digits(dispatch.objective()),
            digits(row[2].parse().unwrap()),
            "{}",
            &row[0]
        );
    }
}
