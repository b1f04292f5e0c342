//! Benders decomposition (1962) of a facility location problem. A master model chooses the sites,
//! and a linear program routes the goods. Its duals give a cut on the cost, and its proof of
//! infeasibility gives a cut on the choice.

use optiform::{Error, model};

struct Problem {
    rent: Vec<f64>,
    capacity: Vec<f64>,
    demand: Vec<f64>,
    /// From each site to each customer that it can reach.
    freight: optiform::Table<(usize, usize), f64>,
}

model! {
    fn routing(problem: &Problem, open: &[bool]) -> Model<Routes> {
        var ship[(i, j) in problem.freight.keys()] >= 0;
        minimize sum(problem.freight[i, j] * ship[i, j] for (i, j) in ship.keys());
        room[i in 0..open.len()]: sum(ship[i, _]) <= problem.capacity[i] * open[i];
        need[j in 0..problem.demand.len()]: sum(ship[_, j]) >= problem.demand[j];
    }

    fn master(rent: &[f64], cuts: &[Cut]) -> Model<Sites> {
        var open[i in 0..rent.len()]: bool;
        var freight >= 0;
        minimize sum(rent[i] * open[i] for i in open.keys()) + freight;
        for cut in cuts {
            cut.constant + sum(cut.slopes[i] * open[i] for i in open.keys())
                <= if cut.kind == Kind::Optimality { freight } else { 0 };
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Optimality,
    Feasibility,
}

/// The right-hand sides of the routing model under some multipliers, as a function of the sites.
struct Cut {
    kind: Kind,
    constant: f64,
    slopes: Vec<f64>,
}

impl Cut {
    fn new(kind: Kind, problem: &Problem, multipliers: &RoutesConstraints) -> Self {
        Self {
            kind,
            constant: multipliers
                .need
                .iter()
                .map(|(j, y)| y * problem.demand[j])
                .sum(),
            slopes: multipliers
                .room
                .iter()
                .map(|(i, y)| y * problem.capacity[i])
                .collect(),
        }
    }
}

/// The best sites, and the cuts that it took.
fn decompose(problem: &Problem) -> Result<(Sites, Vec<Cut>), Error> {
    const GAP: f64 = 1e-7;
    let mut cuts = Vec::new();
    loop {
        let sites = master(&problem.rent, &cuts).gap(0.0).solve()?;
        let model = routing(problem, sites.open.as_slice());
        match model.solve() {
            Ok(routes) if routes.objective() <= sites.freight + GAP * sites.objective() => {
                return Ok((sites, cuts));
            }
            Ok(routes) => {
                let duals = routes.duals().expect("a linear program has duals");
                cuts.push(Cut::new(Kind::Optimality, problem, duals));
            }
            Err(Error::Infeasible(proof)) => {
                cuts.push(Cut::new(Kind::Feasibility, problem, &model.weights(&proof)))
            }
            Err(other) => return Err(other),
        }
    }
}

fn random_problem(seed: u64, sites: usize, customers: usize) -> Problem {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut amount = |least: u32, most: u32| f64::from(rng.u32(10 * least..=10 * most)) / 10.0;
    let pairs = (0..sites).flat_map(|i| (0..customers).map(move |j| (i, j)));
    Problem {
        rent: (0..sites).map(|_| amount(80, 200)).collect(),
        capacity: (0..sites).map(|_| amount(30, 60)).collect(),
        demand: (0..customers).map(|_| amount(5, 15)).collect(),
        freight: pairs
            .filter(|(i, j)| (i + j) % 3 != 0)
            .map(|pair| (pair, amount(1, 12)))
            .collect(),
    }
}

fn main() -> Result<(), Error> {
    let (sites, cuts) = decompose(&random_problem(1, 8, 14))?;
    let open = sites
        .open
        .iter()
        .filter_map(|(i, is_open)| is_open.then_some(i));
    println!(
        "sites {:?} cost {:.1}",
        Vec::from_iter(open),
        sites.objective()
    );
    for kind in [Kind::Feasibility, Kind::Optimality] {
        println!(
            "{kind:?} cuts: {}",
            cuts.iter().filter(|cut| cut.kind == kind).count()
        );
    }
    Ok(())
}

#[test]
fn the_loop_finds_the_best_of_all_choices() {
    for seed in 0..5 {
        let problem = random_problem(seed, 6, 10);
        let total = |choice: usize| {
            let open: Vec<bool> = (0..6).map(|i| choice >> i & 1 == 1).collect();
            let rent: f64 = (0..6).filter(|&i| open[i]).map(|i| problem.rent[i]).sum();
            Some(rent + routing(&problem, &open).solve().ok()?.objective())
        };
        let best = (0..64).filter_map(total).fold(f64::INFINITY, f64::min);
        let (sites, cuts) = decompose(&problem).unwrap();
        assert!((sites.objective() - best).abs() < 1e-6 * best);
        assert!(cuts.len() < 32);
        for kind in [Kind::Feasibility, Kind::Optimality] {
            assert!(cuts.iter().any(|cut| cut.kind == kind));
        }
    }
}

#[test]
fn too_little_capacity_ends_in_an_infeasible_master() {
    let mut problem = random_problem(1, 6, 10);
    problem.capacity.fill(1.0);
    assert!(matches!(decompose(&problem), Err(Error::Infeasible(_))));
}
