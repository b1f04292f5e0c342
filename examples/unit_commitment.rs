//! Commits generators over a rolling horizon, and prices each hour. A second model uses the same
//! block to ask what each owner would do at those prices.

use optiform::{Error, model};

struct Unit {
    least: f64,
    most: f64,
    /// Per unit of output, and per start.
    price: f64,
    start_cost: f64,
    /// How many hours it must run once it has started.
    least_run: usize,
}

const BASE: Unit = Unit {
    least: 40.0,
    most: 100.0,
    price: 20.0,
    start_cost: 1000.0,
    least_run: 1,
};
const MID: Unit = Unit {
    least: 20.0,
    most: 60.0,
    price: 35.0,
    start_cost: 300.0,
    least_run: 3,
};
const PEAK: Unit = Unit {
    least: 0.0,
    most: 50.0,
    price: 80.0,
    start_cost: 10.0,
    least_run: 1,
};
const FLEET: [Unit; 3] = [BASE, MID, PEAK];
const LOAD: [f64; 8] = [70.0, 90.0, 140.0, 180.0, 90.0, 80.0, 105.0, 60.0];

model! {
    /// `run` counts the hours for which it has been on when the horizon starts.
    block Generator(unit: &Unit, run: usize, hours: usize) {
        let was_on = { run > 0 };
        var on[t in 0..hours], start[t in 0..hours]: bool;
        var output[t in 0..hours] >= 0;
        for t in 0..hours {
            floor: output[t] >= unit.least * on[t];
            cap: output[t] <= unit.most * on[t];
            start[t] >= on[t] - if t > 0 { on[t - 1] } else { was_on };
            start[t] => on[later] for later in t..hours.min(t + unit.least_run);
            if was_on && run + t < unit.least_run { on[t] == 1; }
        }
        let cost = unit.price * sum(output[_]) + unit.start_cost * sum(start[_]);
    }

    fn commitment(runs: &[usize], load: &[f64]) -> Model<Commitment> {
        use unit[g in 0..FLEET.len()] = Generator(&FLEET[g], runs[g], load.len());
        minimize sum(unit[_].cost);
        balance[t in 0..load.len()]: sum(unit[_].output[t]) == load[t];
    }

    fn self_schedule(unit: &Unit, prices: &[f64]) -> Model<Schedule> {
        use own = Generator(unit, 0, prices.len());
        maximize sum(prices[t] * own.output[t] for t in 0..prices.len()) - own.cost;
    }
}

struct Hour {
    outputs: Vec<f64>,
    price: f64,
}

/// Plans `window` hours ahead, and keeps the first of them.
fn roll(load: &[f64], window: usize) -> Result<Vec<Hour>, Error> {
    let mut runs = [0; FLEET.len()];
    let mut hours = Vec::new();
    for now in 0..load.len() {
        let model = commitment(&runs, &load[now..load.len().min(now + window)]).gap(0.0);
        let plan = model.solve()?;
        let priced = model.fix_integers(&plan).solve()?;
        hours.push(Hour {
            outputs: plan.unit.iter().map(|(_, unit)| unit.output[0]).collect(),
            price: priced.duals().map_or(f64::NAN, |duals| duals.balance[0]),
        });
        for (g, unit) in &plan.unit {
            runs[g] = if unit.on[0] { runs[g] + 1 } else { 0 };
        }
    }
    Ok(hours)
}

fn main() -> Result<(), Error> {
    let hours = roll(&LOAD, 4)?;
    for (t, Hour { outputs, price }) in hours.iter().enumerate() {
        println!("hour {t}: {outputs:4.0?} at {price:.0}");
    }
    let prices: Vec<f64> = hours.iter().map(|hour| hour.price).collect();
    for (g, unit) in FLEET.iter().enumerate() {
        let alone = self_schedule(unit, &prices).solve()?;
        println!(
            "unit {g} would earn {:.0} with {:.0?}",
            alone.objective(),
            alone.own.output.as_slice()
        );
    }
    Ok(())
}

/// The middle unit is needed in hours 2 and 3, and must run for a third. An hour at its least
/// output costs 20 * (35 - 20) = 300 more than the base unit, in hour 1 or in hour 4. Those tie, so
/// here hour 1 has a load of 50, which is too little for both. In hour 6, five units from the peak
/// unit cost 310 more, which beats any run of the middle one. The price is that of the unit that is
/// between its limits.
#[test]
fn the_hours_follow_the_merit_order() {
    let mut load = LOAD;
    load[1] = 50.0;
    let expected = [
        ([70.0, 0.0, 0.0], 20.0),
        ([50.0, 0.0, 0.0], 20.0),
        ([100.0, 40.0, 0.0], 35.0),
        ([100.0, 60.0, 20.0], 80.0),
        ([70.0, 20.0, 0.0], 20.0),
        ([80.0, 0.0, 0.0], 20.0),
        ([100.0, 0.0, 5.0], 80.0),
        ([60.0, 0.0, 0.0], 20.0),
    ];
    for (hour, (outputs, price)) in roll(&load, 4).unwrap().iter().zip(expected) {
        let found = hour.outputs.iter().chain([&hour.price]);
        assert!(
            found
                .zip(outputs.iter().chain([&price]))
                .all(|(a, b)| (a - b).abs() < 1e-6),
            "{:?} at {}",
            hour.outputs,
            hour.price
        );
    }
}

/// It earns 60 * 45 in each dear hour, and loses 20 * 15 in each cheap one that it runs through.
/// The first start commits it to hours 0 to 2 anyway, so it stays on for hour 3 and starts once.
#[test]
fn an_owner_runs_through_a_short_dip() {
    let alone = self_schedule(&MID, &[80.0, 20.0, 20.0, 80.0, 20.0])
        .gap(0.0)
        .solve()
        .unwrap();
    assert_eq!(alone.own.on.as_slice(), [true, true, true, true, false]);
    assert!((alone.objective() - (5400.0 - 600.0 - 300.0)).abs() < 1e-6);
}
