//! The largest independent set of the Petersen graph. The other vertices are the smallest cover.

use optiform::{Error, model, structure};

fn main() -> Result<(), Error> {
    let edges: Vec<(usize, usize)> = (0..5)
        .flat_map(|i| [(i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)])
        .collect();
    let set = model! {
        var chosen[v in 0..10]: bool;
        maximize sum(chosen[v] for v in 0..10);
        chosen[u] + chosen[v] <= 1 for (u, v) in edges;
    }
    .solve()?;
    let rounded = structure::vertex_cover(&edges)?;
    println!(
        "the best cover has {} vertices; rounding gives {}",
        10.0 - set.objective(),
        rounded.vertices().len()
    );
    assert_eq!((set.objective(), rounded.bound()), (4.0, 5.0));
    Ok(())
}

#[test]
fn the_petersen_graph_has_four_independent_vertices() {
    main().unwrap();
}
