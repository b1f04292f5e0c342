//! Blocks of a power system.

/// Plants that burn fuel.
pub mod thermal {
    planner::model! {
        /// A unit that costs 100 for each hour that it runs.
        pub block Generator(most: f64, price: f64, hours: usize) {
            var on[t in 0..hours]: bool;
            var output[t in 0..hours] >= 0;
            cap[t in 0..hours]: output[t] <= most * on[t];
            let cost = sum(price * output[t] + 100 * on[t] for t in 0..hours);
        }
    }
}

/// A block of the same name, which must not be taken for the other.
pub mod wind {
    planner::model! {
        pub block Generator(forecast: &[f64]) {
            var 0 <= output[t in 0..forecast.len()] <= forecast[t];
        }
    }
}

planner::model! {
    /// Named thermal units beside a wind farm, behind one line.
    pub block Site(units: &[(&str, f64, f64)], forecast: &[f64], line: f64) {
        let hours = forecast.len();
        use unit[name: String in units.iter().map(|unit| unit.0)] =
            thermal::Generator(find(units, name).0, find(units, name).1, hours);
        var spare >= 0, <= 1;
        use farm = wind::Generator(forecast);
        pub let export[t in 0..hours] = sum(unit[_].output[t]) + farm.output[t];
        line[t in 0..hours]: export[t] <= line;
        let cost = sum(unit[_].cost) - spare;
    }
}

fn find(units: &[(&str, f64, f64)], name: &str) -> (f64, f64) {
    let named = units.iter().find(|unit| unit.0 == name);
    named.map_or((0.0, 0.0), |unit| (unit.1, unit.2))
}
