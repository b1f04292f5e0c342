//! The duals of a maximum flow mark a minimum cut.

use optiform::{Error, model};

const PIPES: [(char, char, u32); 6] = [
    ('s', 'a', 3),
    ('s', 'b', 9),
    ('b', 'a', 2),
    ('a', 't', 8),
    ('b', 'c', 7),
    ('c', 't', 4),
];

fn narrowest() -> Result<(f64, Vec<(char, char)>), Error> {
    let best = model! {
        var flow[(u, v, _) in PIPES] >= 0;
        let surplus(node) = sum(flow[u, v] for (u, v, _) in PIPES if v == node) - sum(flow[u, v] for (u, v, _) in PIPES if u == node);
        maximize surplus('t');
        surplus(node) == 0 for node in 'a'..='c';
        pipe[(u, v, width) in PIPES]: flow[u, v] <= width;
    }
    .solve()?;
    let prices = best.duals().into_iter().flat_map(|duals| &duals.pipe);
    Ok((
        best.objective(),
        prices
            .filter(|(_, price)| *price > 0.5)
            .map(|((u, v, _), _)| (u, v))
            .collect(),
    ))
}

fn main() -> Result<(), Error> {
    let (flow, cut) = narrowest()?;
    println!("{flow} units flow, and {cut:?} hold them back");
    Ok(())
}

#[test]
fn the_cut_is_as_wide_as_the_flow() {
    assert_eq!(
        narrowest().unwrap(),
        (9.0, vec![('s', 'a'), ('b', 'a'), ('c', 't')])
    );
}
