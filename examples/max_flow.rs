//! The most that a network of pipes can carry from `s` to `t`.

use optiform::{Error, model};

const PIPES: [(char, char, u32); 7] = [
    ('s', 'a', 10),
    ('s', 'b', 5),
    ('a', 'b', 15),
    ('a', 'c', 4),
    ('b', 'c', 3),
    ('b', 't', 6),
    ('c', 't', 10),
];

fn most_flow() -> Result<f64, Error> {
    let best = model! {
        var 0 <= flow[(from, to, _) in PIPES] <= capacity(from, to);
        let outflow(node) = sum(flow[from, to] for (from, to, _) in PIPES if from == node);
        let inflow(node) = sum(flow[from, to] for (from, to, _) in PIPES if to == node);
        maximize outflow('s');
        balance[node in 'a'..='c']: inflow(node) == outflow(node);
    }
    .solve()?;

    for ((from, to), flow) in &best.flow {
        println!("{from} -> {to}: {flow} of {}", capacity(from, to));
    }
    Ok(best.objective())
}

fn capacity(from: char, to: char) -> u32 {
    PIPES
        .iter()
        .filter(|pipe| (pipe.0, pipe.1) == (from, to))
        .map(|pipe| pipe.2)
        .sum()
}

fn main() -> Result<(), Error> {
    println!("total: {}", most_flow()?);
    Ok(())
}

#[test]
fn the_flow_fills_the_narrowest_cut() {
    assert_eq!(
        most_flow().unwrap(),
        f64::from(capacity('a', 'c') + capacity('b', 'c') + capacity('b', 't'))
    );
}
