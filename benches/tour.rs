//! Proves the shortest tours through 100 random cities, with `lazy` subtour cuts.

#[path = "../examples/tour.rs"]
#[allow(dead_code, reason = "the example's own `main` is not run")]
mod example;
mod support;

fn main() -> Result<(), optiform::Error> {
    let mut seconds = Vec::new();
    for seed in 1..=9 {
        let best = example::tour(&example::cities(100, seed)).solve()?;
        assert_eq!(best.status(), optiform::Status::Optimal);
        seconds.push(best.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    support::emit("Seconds", &[seconds[4], seconds[8]]);
    Ok(())
}
