//! The shortest tour through random cities, with subtours cut off as they appear.

use optiform::{Error, Family, model};

/// The connected parts of the edges in use, if there are several.
fn subtours(edge: &Family<(usize, usize)>, n: usize) -> Vec<Vec<usize>> {
    let mut part: Vec<usize> = (0..n).collect();
    for ((i, j), _) in edge.iter().filter(|entry| entry.1 > 0.6) {
        let (old, new) = (part[i], part[j]);
        part.iter_mut()
            .filter(|label| **label == old)
            .for_each(|label| *label = new);
    }
    let members = (0..n).map(|label| {
        (0..n)
            .filter(|&city| part[city] == label)
            .collect::<Vec<_>>()
    });
    members
        .filter(|cities| (3..n).contains(&cities.len()))
        .collect()
}

model! {
    /// The model for cities at these places.
    pub fn tour(cities: &[(f64, f64)]) -> Model<Tour> {
        let n = cities.len();
        var edge[i in 0..n, j in 0..i]: bool;
        minimize sum(norm(cities[i].0 - cities[j].0, cities[i].1 - cities[j].1) * edge[i, j] for i in 0..n, j in 0..i);
        sum(edge[i.max(j), i.min(j)] for j in 0..n if j != i) == 2 for i in 0..n;
        lazy subtour[s in subtours(&edge, n)]: sum(edge[i, j] for i in s, j in s if j < i) <= s.len() - 1;
    }
}

/// Random places in the unit square.
pub fn cities(count: usize, seed: u64) -> Vec<(f64, f64)> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| (rng.f64(), rng.f64())).collect()
}

fn main() -> Result<(), Error> {
    let best = tour(&cities(100, 1)).solve()?;
    println!(
        "{}: length {:.4}, after {} nodes in {:.1?}",
        best.status(),
        best.objective(),
        best.nodes(),
        best.elapsed()
    );
    Ok(())
}

#[test]
fn two_distant_squares_are_joined() {
    let cities = [
        (0., 0.),
        (0., 1.),
        (1., 0.),
        (1., 1.),
        (10., 0.),
        (10., 1.),
        (11., 0.),
        (11., 1.),
    ];
    assert!((tour(&cities).solve().unwrap().objective() - 24.0).abs() < 1e-9);
}
