//! The Held-Karp bound on a tour. Of its exponentially many subtour constraints, only
//! those that a minimum cut finds violated are ever written.

use optiform::{Error, Family, model};

/// The cuts of the phases of Stoer and Wagner's method that less than two units cross.
fn light_cuts(edge: &Family<(usize, usize)>, n: usize) -> Vec<Vec<usize>> {
    let between = |a: &[usize], b: &[usize]| {
        a.iter()
            .flat_map(|&i| b.iter().map(move |&j| edge[(i.max(j), i.min(j))]))
            .sum::<f64>()
    };
    let (mut groups, mut cuts): (Vec<Vec<usize>>, _) =
        ((0..n).map(|i| vec![i]).collect(), Vec::new());
    while groups.len() > 1 {
        for k in 1..groups.len() {
            let chosen = groups[..k].concat();
            let next = (k..groups.len()).max_by(|&a, &b| {
                between(&chosen, &groups[a]).total_cmp(&between(&chosen, &groups[b]))
            });
            groups.swap(k, next.unwrap_or(k));
        }
        let last = groups.pop().unwrap_or_default();
        cuts.extend((between(&last, &groups.concat()) < 2.0 - 1e-6).then(|| last.clone()));
        groups
            .last_mut()
            .into_iter()
            .for_each(|previous| previous.extend(&last));
    }
    cuts
}

model! {
    fn held_karp(cities: &[(f64, f64)]) -> Model<Bound> {
        let n = cities.len();
        var 0 <= edge[i in 0..n, j in 0..i] <= 1;
        minimize sum(norm(cities[i].0 - cities[j].0, cities[i].1 - cities[j].1) * edge[i, j] for i in 0..n, j in 0..i);
        sum(edge[i.max(j), i.min(j)] for j in 0..n if j != i) == 2 for i in 0..n;
        lazy subtour[s in light_cuts(&edge, n)]: sum(edge[i, j] for i in s, j in s if j < i) <= s.len() - 1;
    }
}

/// Two unit squares, nine apart.
const CITIES: [(f64, f64); 8] = [
    (0., 0.),
    (0., 1.),
    (1., 0.),
    (1., 1.),
    (10., 0.),
    (10., 1.),
    (11., 0.),
    (11., 1.),
];

fn main() -> Result<(), Error> {
    println!(
        "no tour is shorter than {}",
        held_karp(&CITIES).solve()?.objective()
    );
    Ok(())
}

#[test]
fn the_bound_is_the_perimeter_and_not_two_loops() {
    assert!((held_karp(&CITIES).solve().unwrap().objective() - 24.0).abs() < 1e-9);
}
