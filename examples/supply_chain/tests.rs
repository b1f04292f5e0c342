//! The model against enumeration. Every limit and every corner of the tariff is a multiple of ten,
//! and flows in a network have whole vertices, so some best plan ships multiples of ten.

use super::{Network, sample_folder, supply_chain};

/// The three objectives of some loads, in hundredths so that ties are exact.
fn rank(net: &Network, loads: &[f64]) -> [i64; 3] {
    let charged = |load: f64| {
        let piece = net
            .tariff
            .windows(2)
            .find(|pair| load <= pair[1].0)
            .unwrap();
        let ((x0, y0), (x1, y1)) = (piece[0], piece[1]);
        y0 + (y1 - y0) * (load - x0) / (x1 - x0)
    };
    let lanes = || net.rate.keys().zip(loads);
    let short = |market: &String| {
        let arrives: f64 = lanes()
            .filter(|lane| lane.0.1 == *market)
            .map(|lane| lane.1)
            .sum();
        net.weight[market] * (net.demand[market] - arrives).max(0.0)
    };
    let totals: [f64; 3] = [
        net.demand.keys().map(short).sum(),
        lanes()
            .map(|(lane, &load)| net.unit_cost[&lane.0] * load + net.rate[lane] * charged(load))
            .sum(),
        lanes().map(|(lane, load)| net.emission[lane] * load).sum(),
    ];
    totals.map(|total| (100.0 * total).round() as i64)
}

/// The best rank of all plans that start with these loads.
fn best_rank(net: &Network, loads: &mut Vec<f64>) -> [i64; 3] {
    let Some(lane) = net.rate.keys().nth(loads.len()) else {
        return rank(net, loads);
    };
    let from_plant = net
        .rate
        .keys()
        .zip(&*loads)
        .filter(|other| other.0.0 == lane.0);
    let room = net.capacity[&lane.0] - from_plant.map(|other| other.1).sum::<f64>();
    let allowed = |&load: &f64| load == 0.0 || (net.least_lot[lane]..=room).contains(&load);
    let with_load = |load| {
        loads.push(load);
        let best = best_rank(net, loads);
        loads.pop();
        best
    };
    (0..=8)
        .map(|tens| f64::from(10 * tens))
        .filter(allowed)
        .map(with_load)
        .min()
        .unwrap()
}

#[test]
fn the_plan_is_the_best_of_all_by_priority() {
    // Too little, and then enough that cost and emissions have a choice.
    for (lyon, madrid) in [(60.0, 70.0), (80.0, 70.0), (80.0, 30.0), (10.0, 50.0)] {
        let mut net = Network::read(&sample_folder()).unwrap();
        net.capacity.insert("Lyon".to_owned(), lyon);
        net.demand.insert("Madrid".to_owned(), madrid);
        let plan = supply_chain(&net).gap(0.0).solve().unwrap();
        let best = best_rank(&net, &mut Vec::new());
        assert_eq!(rank(&net, plan.ship.as_slice()), best);
        for (found, expected) in plan.objectives().iter().zip(best) {
            assert!((100.0 * found - expected as f64).abs() < 1e-3);
        }
    }
}

#[test]
fn a_lane_from_an_unknown_plant_is_named() {
    let mut net = Network::read(&sample_folder()).unwrap();
    for table in [&mut net.rate, &mut net.least_lot, &mut net.emission] {
        table.insert(("Oslo".to_owned(), "Berlin".to_owned()), 1.0);
    }
    let error = supply_chain(&net).solve().unwrap_err().to_string();
    assert!(
        error.contains(r#"goods: net.unit_cost has no key "Oslo""#),
        "{error}"
    );
}
