//! What the planning constructs cost when a model is built: `_` against adjacency lists, and blocks
//! against the same model written flat.

mod support;

use std::hint::black_box;

use optiform::model;
use support::compare;

const ROUNDS: usize = 15;

struct Network {
    nodes: usize,
    arcs: Vec<(usize, usize)>,
}

/// Ten distinct arcs out of each node, to random ones, in random order.
fn network(nodes: usize) -> Network {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut arcs = Vec::new();
    for tail in 0..nodes {
        let mut head = rng.usize(..nodes);
        for _ in 0..10 {
            head = (head + rng.usize(1..nodes / 10)) % nodes;
            arcs.push((tail, head));
        }
    }
    rng.shuffle(&mut arcs);
    Network { nodes, arcs }
}

model! {
    fn with_wildcards(nodes: usize, arcs: &[(usize, usize)]) -> Model<ByPair> {
        var flow[(u, v) in arcs] >= 0;
        balance[v in 0..nodes]: sum(flow[_, v]) == sum(flow[v, _]);
    }

    fn with_neighbours(arcs: &[(usize, usize)], into: &[Vec<usize>], out_of: &[Vec<usize>]) -> Model<ByNeighbour> {
        var flow[(u, v) in arcs] >= 0;
        balance[v in 0..into.len()]: sum(flow[u, v] for u in &into[v]) == sum(flow[v, w] for w in &out_of[v]);
    }

    fn with_arc_numbers(arcs: usize, into: &[Vec<usize>], out_of: &[Vec<usize>]) -> Model<ByNumber> {
        var flow[a in 0..arcs] >= 0;
        balance[v in 0..into.len()]: sum(flow[a] for a in &into[v]) == sum(flow[a] for a in &out_of[v]);
    }
}

/// For each node, an entry per arc into it, and one per arc out of it. `entry` takes the number of
/// the arc and its other end.
fn adjacency(network: &Network, entry: impl Fn(usize, usize) -> usize) -> [Vec<Vec<usize>>; 2] {
    let mut into = vec![Vec::new(); network.nodes];
    let mut out_of = into.clone();
    for (arc, &(tail, head)) in network.arcs.iter().enumerate() {
        into[head].push(entry(arc, tail));
        out_of[tail].push(entry(arc, head));
    }
    [into, out_of]
}

model! {
    block Generator(most: f64, price: f64, hours: usize) {
        var on[t in 0..hours]: bool;
        var output[t in 0..hours] >= 0;
        cap[t in 0..hours]: output[t] <= most * on[t];
        let cost = sum(price * output[t] + 100 * on[t] for t in 0..hours);
    }

    fn in_blocks(most: &[f64], price: &[f64], load: &[f64]) -> Model<Nested> {
        use unit[g in 0..most.len()] = Generator(most[g], price[g], load.len());
        minimize sum(unit[g].cost for g in 0..most.len());
        balance[t in 0..load.len()]: sum(unit[g].output[t] for g in 0..most.len()) == load[t];
    }

    fn written_flat(most: &[f64], price: &[f64], load: &[f64]) -> Model<Flat> {
        let units = most.len();
        let hours = load.len();
        var on[g in 0..units, t in 0..hours]: bool;
        var output[g in 0..units, t in 0..hours] >= 0;
        cap[g in 0..units, t in 0..hours]: output[g, t] <= most[g] * on[g, t];
        pub let cost[g in 0..units] = sum(price[g] * output[g, t] + 100 * on[g, t] for t in 0..hours);
        minimize sum(cost[g] for g in 0..units);
        balance[t in 0..hours]: sum(output[g, t] for g in 0..units) == load[t];
    }
}

fn main() {
    let network = network(black_box(100_000));
    let Network { nodes, arcs } = &network;
    let [into, out_of] = adjacency(&network, |_, node| node);
    compare(
        "A million arcs with `_`",
        5,
        || with_wildcards(*nodes, arcs),
        || with_neighbours(arcs, &into, &out_of),
    );
    compare(
        "The same, against numbered arcs",
        5,
        || with_wildcards(*nodes, arcs),
        || {
            let [into, out_of] = adjacency(&network, |arc, _| arc);
            with_arc_numbers(arcs.len(), &into, &out_of)
        },
    );

    let mut rng = fastrand::Rng::with_seed(1);
    let mut numbers =
        |count: usize| Vec::from_iter((0..black_box(count)).map(|_| 10.0 + 90.0 * rng.f64()));
    let (most, price) = (numbers(10_000), numbers(10_000));
    for hours in [24, 4] {
        let load = numbers(hours);
        compare(
            &format!("10,000 blocks of {hours} hours"),
            ROUNDS,
            || in_blocks(&most, &price, &load),
            || written_flat(&most, &price, &load),
        );
    }
}
