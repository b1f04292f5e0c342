//! Model predictive control of a pole on a cart, in closed loop. Each step plans a second and a half
//! ahead from the measured state, and applies the first push.

use optiform::{Error, Real, model};

/// The horizon, and the length of a step in seconds.
const STEPS: usize = 30;
const STEP: f64 = 0.05;

const CART: f64 = 1.0;
const BOB: f64 = 0.1;
const LENGTH: f64 = 0.8;
const GRAVITY: f64 = 9.81;

/// The state is the cart's place, the pole's angle from upright, and their speeds.
fn rates<T: Real>([_, angle, speed, spin]: [T; 4], push: T) -> [T; 4] {
    let (sin, cos) = (angle.sin(), angle.cos());
    let acceleration =
        (push + sin * (cos * GRAVITY - spin * spin * LENGTH) * BOB) / (sin * sin * BOB + CART);
    [
        speed,
        spin,
        acceleration,
        (acceleration * cos + sin * GRAVITY) / LENGTH,
    ]
}

/// The state a step on, by the classic Runge-Kutta method.
pub fn advance<T: Real>(now: &[T], push: T) -> [T; 4] {
    let moved = |slope: [T; 4], by: f64| std::array::from_fn(|i| now[i] + slope[i] * by);
    let first = rates([now[0], now[1], now[2], now[3]], push);
    let second = rates(moved(first, STEP / 2.0), push);
    let third = rates(moved(second, STEP / 2.0), push);
    let fourth = rates(moved(third, STEP), push);
    moved(
        std::array::from_fn(|i| first[i] + (second[i] + third[i]) * 2.0 + fourth[i]),
        STEP / 6.0,
    )
}

model! {
    /// Plans the pushes that bring the pole upright in the middle of the track.
    pub fn controller(state: [f64; 4]) -> Model<Plan> {
        param now[i in 0..4] = state[i];
        let weights = [10.0, 10.0, 0.1, 0.1];
        var x[t in 0..=STEPS, i in 0..4];
        var -10 <= push[t in 0..STEPS] <= 10;
        minimize sum(weights[i] * x[t, i]^2 for t in 0..=STEPS, i in 0..4) + 0.01 * dot(push, push);
        x[0, _] == now;
        x[t + 1, _] == advance(x[t, _], push[t]) for t in 0..STEPS;
    }
}

/// The states of five seconds, in which a gust hits the pole after one.
fn closed_loop() -> Result<Vec<[f64; 4]>, Error> {
    let mut states = vec![[0.0, 0.5, 0.0, 0.0]];
    let mut session = controller(states[0]).session();
    let mut plan = session.solve()?;
    for step in 0..100 {
        let mut state = advance(&states[step], plan.push[0]);
        if step == 20 {
            state[3] -= 1.0;
        }
        states.push(state);
        session
            .params_mut()
            .now
            .as_mut_slice()
            .copy_from_slice(&state);
        session.shift("t")?;
        session.solve_into(&mut plan)?;
    }
    Ok(states)
}

fn main() -> Result<(), Error> {
    for (step, [place, angle, ..]) in (0..).zip(closed_loop()?).step_by(5) {
        println!(
            "{:.2} s: cart at {place:6.3}, pole at {angle:6.3}",
            f64::from(step) * STEP
        );
    }
    Ok(())
}

#[test]
fn the_pole_stays_up_and_the_cart_comes_home() {
    let states = closed_loop().unwrap();
    assert!(states.iter().all(|state| state[1].abs() < 0.6));
    assert!(
        states[100].iter().all(|value| value.abs() < 0.02),
        "{:?}",
        states[100]
    );
}
