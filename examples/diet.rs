//! The cheapest mix of feeds that meets every need, and what each need costs.

use optiform::{Error, model};

struct Feed {
    name: &'static str,
    price: f64,
    content: [f64; 4],
}

const FEEDS: [Feed; 3] = [
    Feed {
        name: "barley",
        price: 5.5,
        content: [10.0, 50.0, 9.0, 1000.0],
    },
    Feed {
        name: "oats",
        price: 4.7,
        content: [9.0, 45.0, 8.0, 800.0],
    },
    Feed {
        name: "maize",
        price: 4.5,
        content: [11.0, 58.0, 7.0, 850.0],
    },
];
const NUTRIENTS: [(&str, f64); 4] = [
    ("fat", 20.0),
    ("protein", 70.0),
    ("fibre", 12.0),
    ("energy", 4000.0),
];

model! {
    fn diet(feeds: &[Feed], needs: &[f64]) -> Model<Ration> {
        var amount[f in 0..feeds.len()] >= 0;
        minimize sum(feeds[f].price * amount[f] for f in 0..feeds.len());
        need[n in 0..needs.len()]: sum(feeds[f].content[n] * amount[f] for f in 0..feeds.len()) >= needs[n];
    }
}

fn cheapest() -> Result<Ration, Error> {
    diet(&FEEDS, &NUTRIENTS.map(|(_, need)| need)).solve()
}

fn main() -> Result<(), Error> {
    let ration = cheapest()?;
    for (f, amount) in &ration.amount {
        println!("{amount:.3} of {}", FEEDS[f].name);
    }
    for (n, price) in ration.duals().into_iter().flat_map(|duals| &duals.need) {
        println!("one more unit of {} costs {price:.5}", NUTRIENTS[n].0);
    }
    Ok(())
}

#[test]
fn maize_alone_is_cheapest() {
    let ration = cheapest().unwrap();
    assert!((ration.amount[2] - 80.0 / 17.0).abs() < 1e-9);
    assert!((ration.objective() - 360.0 / 17.0).abs() < 1e-9);
    assert!((ration.duals().unwrap().need[3] - 9.0 / 1700.0).abs() < 1e-12);
}
