//! A house with solar panels and a battery buys a day's power at the least cost. The page sets three
//! parameters, and reads the plan back one number at a time.

use std::cell::RefCell;
use std::f64::consts::PI;

use optiform::{Error, Session, model};

const HOURS: usize = 24;

/// In kW.
const LOAD: [f64; HOURS] = [
    0.4, 0.3, 0.3, 0.3, 0.3, 0.5, 1.0, 1.6, 1.2, 0.7, 0.6, 0.8, 1.1, 0.8, 0.6, 0.7, 1.1, 2.0, 2.6,
    2.4, 1.9, 1.4, 0.9, 0.5,
];
const BATTERY_POWER: f64 = 3.0;
const CHARGING_EFFICIENCY: f64 = 0.9;

/// Per kWh.
const NIGHT_PRICE: f64 = 0.15;
const DAY_PRICE: f64 = 0.25;

/// The share of the panels' peak power.
fn sunshine(hour: usize) -> f64 {
    (PI * (hour as f64 - 5.5) / 14.0).sin().max(0.0).powi(2)
}

model! {
    fn day() -> Model<Plan> {
        param capacity = 0;
        param panels = 0;
        param evening_price = DAY_PRICE;
        var bought[t in 0..HOURS] >= 0;
        var solar[t in 0..HOURS] >= 0, <= panels * sunshine(t);
        var charge[t in 0..HOURS] >= 0, <= BATTERY_POWER;
        var discharge[t in 0..HOURS] >= 0, <= BATTERY_POWER;
        var stored[t in 0..HOURS] >= 0, <= capacity;
        let price[t in 0..HOURS] = if t < 6 { NIGHT_PRICE } else if (17..22).contains(&t) { evening_price } else { DAY_PRICE };
        minimize sum(price[t] * bought[t] for t in 0..HOURS);
        for t in 0..HOURS {
            bought[t] + solar[t] + discharge[t] == LOAD[t] + charge[t];
            stored[(t + 1) % HOURS] == stored[t] + CHARGING_EFFICIENCY * charge[t] - discharge[t];
        }
    }
}

thread_local! {
    static SESSION: RefCell<Session<Plan>> = RefCell::new(day().session());
    static LAST_PLAN: RefCell<Option<Plan>> = const { RefCell::new(None) };
}

fn replan(capacity: f64, panels: f64, evening_price: f64) -> Result<Plan, Error> {
    SESSION.with_borrow_mut(|session| {
        let parameters = session.params_mut();
        parameters.capacity = capacity;
        parameters.panels = panels;
        parameters.evening_price = evening_price;
        session.solve()
    })
}

/// A number of the last plan, or NaN if there is none.
fn of_plan(read: impl FnOnce(&Plan) -> Option<f64>) -> f64 {
    LAST_PLAN.with_borrow(|plan| plan.as_ref().and_then(read).unwrap_or(f64::NAN))
}

/// Plans the day anew, and gives its cost.
#[unsafe(no_mangle)]
pub extern "C" fn solve(capacity: f64, panels: f64, evening_price: f64) -> f64 {
    LAST_PLAN.set(replan(capacity, panels, evening_price).ok());
    of_plan(|plan| Some(plan.objective()))
}

/// The power from the grid.
#[unsafe(no_mangle)]
pub extern "C" fn bought(hour: usize) -> f64 {
    of_plan(|plan| plan.bought.get(hour))
}

/// The power from the panels.
#[unsafe(no_mangle)]
pub extern "C" fn solar(hour: usize) -> f64 {
    of_plan(|plan| plan.solar.get(hour))
}

/// The power from the battery.
#[unsafe(no_mangle)]
pub extern "C" fn discharge(hour: usize) -> f64 {
    of_plan(|plan| plan.discharge.get(hour))
}

/// The power that the house uses.
#[unsafe(no_mangle)]
pub extern "C" fn load(hour: usize) -> f64 {
    LOAD.get(hour).copied().unwrap_or(f64::NAN)
}

/// Without panels, it charges at full power all night. The rest is bought by day, and none in the evening.
#[test]
fn a_large_battery_moves_power_to_the_night() {
    let night: f64 = LOAD[..6].iter().sum();
    let later: f64 = LOAD[6..].iter().sum();
    let charged = 6.0 * BATTERY_POWER;
    let rest = later - CHARGING_EFFICIENCY * charged;
    let cost = NIGHT_PRICE * (night + charged) + DAY_PRICE * rest;
    assert!((solve(20.0, 0.0, 0.6) - cost).abs() < 1e-9);
    assert!(solve(-1.0, 0.0, 0.6).is_nan());
}
