//! Random models with each construct of planning models, against enumeration.

use fastrand::Rng;
use optiform::solvers::BranchAndBound;
use optiform::{Error, LinearProgram, Model, Solved, Summary, model};

use crate::support::{assert_close, seeds};

const REACH: i64 = 3;

/// Whole numbers of tenths, so that enumeration is exact, and the unit that a model sees them in.
struct Data {
    cost: [i64; 6],
    rows: [[i64; 3]; 4],
    limits: [i64; 4],
    unit: f64,
    /// What the integers are declared with. Rows keep them within `REACH`.
    bound: f64,
}

impl Data {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        Self {
            cost: std::array::from_fn(|_| rng.i64(-30..=30)),
            rows: std::array::from_fn(|_| std::array::from_fn(|_| rng.i64(-25..=25))),
            limits: std::array::from_fn(|_| rng.i64(-40..=20)),
            unit: [0.1, 0.001, 1.0, 250.0][rng.usize(..4)],
            bound: [REACH as f64, 1e9, f64::INFINITY][rng.usize(..3)],
        }
    }

    fn excess(&self, row: usize, n: [i64; 3]) -> i64 {
        (0..3).map(|j| self.rows[row][j] * n[j]).sum::<i64>() - self.limits[row]
    }

    fn cost(&self, n: [i64; 3], z: [bool; 3]) -> f64 {
        (0..3)
            .map(|j| self.cost[j] * n[j] + self.cost[3 + j] * i64::from(z[j]))
            .sum::<i64>() as f64
            / 10.0
    }

    /// The costs of the points that pass, in rising order.
    fn costs(&self, passes: impl Fn([i64; 3], [bool; 3]) -> bool) -> Vec<f64> {
        let mut costs: Vec<f64> = points()
            .filter(|&(n, z)| passes(n, z))
            .map(|(n, z)| self.cost(n, z))
            .collect();
        costs.sort_by(f64::total_cmp);
        costs
    }
}

fn points() -> impl Iterator<Item = ([i64; 3], [bool; 3])> {
    let side = 2 * REACH + 1;
    (0..8 * side.pow(3)).map(move |code| {
        (
            [0, 1, 2].map(|j| code / 8 / side.pow(j) % side - REACH),
            [0, 1, 2].map(|j| code >> j & 1 == 1),
        )
    })
}

/// The model's best solutions, its classic tree, its file and its fixed model agree with `costs`.
#[track_caller]
fn check<S>(model: Model<S>, costs: &[f64], seed: u64)
where
    S: Solved<Class = optiform::class::Integer> + std::ops::Deref<Target = Summary>,
{
    println!("seed {seed}");
    let model = model.gap(0.0);
    if costs.is_empty() {
        return assert!(matches!(model.solve(), Err(Error::Infeasible(_))));
    }
    let best = model.best(4).unwrap();
    assert_close!(
        Vec::from_iter(best.iter().map(|plan| plan.objective())),
        costs[..costs.len().min(4)]
    );
    let file = LinearProgram::from_lp(&model.to_lp().unwrap())
        .unwrap()
        .gap(0.0);
    let fixed = model.fix_integers(&best[0]).solve().unwrap();
    assert!(fixed.gap() == 0.0 && fixed.nodes() == 0);
    assert_close!(
        [
            model
                .solve_with(BranchAndBound::default())
                .unwrap()
                .objective(),
            file.solve().unwrap().objective(),
            fixed.objective()
        ],
        [costs[0]; 3]
    );
    let started = model.warm_start(&best[best.len() - 1]).solve().unwrap();
    assert_eq!(started.warm_start(), Some(optiform::WarmStart::Taken));
}

/// The statements use `n`, `z`, and `excess[r]` for each row.
macro_rules! with_statements {
    ($data:ident, $n:ident, $z:ident, $excess:ident, { $($statements:tt)* }) => {
        model! {
            var $n[j in 0..3]: int >= -$data.bound, <= $data.bound;
            var $z[j in 0..3]: bool;
            let $excess[r in 0..4] = $data.unit * (sum($data.rows[r][j] * $n[j] for j in 0..3) - $data.limits[r]);
            minimize sum($data.cost[j] / 10 * $n[j] + $data.cost[3 + j] / 10 * $z[j] for j in 0..3);
            for j in 0..3 { -REACH <= $n[j] <= REACH; }
            $($statements)*
        }
    };
}

#[test]
fn logic() {
    for seed in seeds(40) {
        let data = Data::new(seed);
        let holds = |row, n| data.excess(row, n) <= 0;
        let model = with_statements!(data, n, z, e, {
            z[0] && !z[1] => e[0] <= 0 && e[1] <= 0;
            z[1] => z[2];
            z[0] || !z[2] || e[2] <= 0;
            !(z[0] || z[1]) => e[3] <= 0 || n[0] == 1;
        });
        let costs = data.costs(|n, [a, b, c]| {
            (!a || b || (holds(0, n) && holds(1, n)))
                && (!b || c)
                && (a || !c || holds(2, n))
                && (a || b || holds(3, n) || n[0] == 1)
        });
        check(model, &costs, seed);

        let model = with_statements!(data, n, z, e, {
            e[0] <= 0 && z[0] || e[1] <= 0 && (z[1] => e[2] <= 0 && !z[2]);
            (z[0] => z[1]) => n[1] >= 1 && (e[3] <= 0 || n[2] <= -1 || -1 <= n[0] <= 0);
            n[0] + n[1] <= 4 && !(z[0] && z[1] && z[2]);
        });
        let costs = data.costs(|n, [a, b, c]| {
            ((holds(0, n) && a) || (holds(1, n) && (!b || (holds(2, n) && !c))))
                && ((a && !b)
                    || (n[1] >= 1 && (holds(3, n) || n[2] <= -1 || (-1..=0).contains(&n[0]))))
                && n[0] + n[1] <= 4
                && !(a && b && c)
        });
        check(model, &costs, seed);
    }
}

model! {
    /// One integer with its switch. While that is on, the integer is at least `floor`.
    block Choice(data: &Data, j: usize, floor: i64) {
        var n: int >= -data.bound, <= data.bound;
        var z: bool;
        -REACH <= n <= REACH;
        z => n >= floor;
        pub let load[r in 0..4] = data.unit * data.rows[r][j] * n;
        let cost = data.cost[j] / 10 * n + data.cost[3 + j] / 10 * z;
        let size = abs(n);
    }

    block Couple(data: &Data) {
        use part[j in 0..2] = Choice(data, j, j as i64);
        part[0].z || sum(part[_].load[0]) <= data.unit * data.limits[0];
    }
}

#[test]
fn blocks_and_groups() {
    for seed in seeds(40) {
        let data = Data::new(seed);
        let is_strict = seed % 2 == 0;
        let model = model! {
            use couple = Couple(&data);
            use last = Choice(&data, 2, -1);
            minimize sum(couple.part[_].cost) + last.cost;
            if is_strict {
                for r in 1..3 { sum(couple.part[_].load[r]) + last.load[r] <= data.unit * data.limits[r]; }
            } else {
                last.z => last.size + couple.part[1].size >= 4;
            }
        };
        let costs = data.costs(|n, z| {
            (0..3).all(|j| !z[j] || n[j] >= [0, 1, -1][j])
                && (z[0] || data.excess(0, [n[0], n[1], 0]) <= 0)
                && if is_strict {
                    (1..3).all(|row| data.excess(row, n) <= 0)
                } else {
                    !z[2] || n[2].abs() + n[1].abs() >= 4
                }
        });
        check(model, &costs, seed);
    }
}

#[test]
fn ordered_sets() {
    let fits = |members: &[i64], width: usize| {
        let places: Vec<usize> = (0..members.len()).filter(|&k| members[k] != 0).collect();
        places.last().is_none_or(|last| last - places[0] < width)
    };
    for seed in seeds(40) {
        let data = Data::new(seed);
        let count = seed as usize % 4;
        let model = with_statements!(data, n, z, e, {
            sos1(n[j] for j in 0..count);
            sos2(z[0], data.unit * (n[0] - 1), z[1], n[1] + n[2], z[2]);
            e[0] <= 0;
        });
        let costs = data.costs(|n, z| {
            let [a, b, c] = z.map(i64::from);
            fits(&n[..count], 1)
                && fits(&[a, n[0] - 1, b, n[1] + n[2], c], 2)
                && data.excess(0, n) <= 0
        });
        check(model, &costs, seed);
    }
}

#[test]
fn semi_variables() {
    for seed in seeds(40) {
        let data = Data::new(seed);
        let mut rng = Rng::with_seed(!seed);
        let ends: [(i64, i64); 2] = std::array::from_fn(|_| (rng.i64(-3..=2), rng.i64(-2..=3)));
        let model = with_statements!(data, n, z, e, {
            var whole: semi int >= ends[0].0, <= ends[0].1;
            var real: semi >= data.unit * ends[1].0, <= data.unit * ends[1].1;
            var open: semi >= 2, <= data.bound;
            whole == n[0];
            real == data.unit * n[1];
            open == n[2];
            e[0] <= 0;
        });
        let allows = |n: i64, (least, most): (i64, i64)| n == 0 || (least..=most).contains(&n);
        let costs = data.costs(|n, _| {
            allows(n[0], ends[0])
                && allows(n[1], ends[1])
                && allows(n[2], (2, REACH))
                && data.excess(0, n) <= 0
        });
        check(model, &costs, seed);
    }
}

#[test]
fn soft_constraints_by_priority() {
    for seed in seeds(60) {
        let data = Data::new(seed);
        let Data {
            rows,
            limits,
            cost,
            unit,
            bound,
        } = &data;
        let model = model! {
            var n[j in 0..3]: int >= -bound, <= bound;
            let e[r in 0..4] = unit * (sum(rows[r][j] * n[j] for j in 0..3) - limits[r]);
            for j in 0..3 { -REACH <= n[j] <= REACH; }
            soft cap[r in 0..2]: e[r] <= 0;
            soft aim: e[2] == 0;
            soft band: -5 * unit <= e[3] <= 5 * unit;
            minimize sum(violation(cap[_]));
            then maximize violation(band) - violation(aim);
            then minimize sum(cost[j] / 10 * n[j] for j in 0..3);
        };
        let rank = |n: [i64; 3]| {
            let e = |row| data.excess(row, n);
            [
                e(0).max(0) + e(1).max(0),
                e(2).abs() - (e(3).abs() - 5).max(0),
                (0..3).map(|j| cost[j] * n[j]).sum(),
            ]
        };
        let mut ranks: Vec<[i64; 3]> = points()
            .filter(|(_, z)| *z == [false; 3])
            .map(|(n, _)| rank(n))
            .collect();
        ranks.sort_unstable();
        for (plan, expected) in model.best(2).unwrap().iter().zip(ranks) {
            assert_eq!(rank([0, 1, 2].map(|j| plan.n[j])), expected, "seed {seed}");
            let [first, second, third] = expected.map(|value| value as f64);
            assert_close!(
                plan.objectives(),
                [unit * first, -unit * second, third / 10.0]
            );
            assert_close!(
                [plan.violations().cap.as_slice().iter().sum()],
                [unit * first]
            );
        }
    }
}

/// The values of a curve at `x`. A jump has several, and a place outside none.
fn values_at(points: &[(i64, i64)], x: i64) -> Vec<f64> {
    let on_points = points
        .iter()
        .filter(|point| point.0 == x)
        .map(|point| point.1 as f64);
    let inside = points
        .windows(2)
        .filter(|pair| pair[0].0 < x && x < pair[1].0);
    let on_lines = inside.map(|pair| {
        pair[0].1 as f64
            + ((pair[1].1 - pair[0].1) * (x - pair[0].0)) as f64 / (pair[1].0 - pair[0].0) as f64
    });
    on_points.chain(on_lines).collect()
}

#[test]
fn piecewise_costs() {
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let (across, up) = (
            [0.1, 1.0, 0.001, 1000.0][rng.usize(..4)],
            [0.01, 1.0, 2500.0][rng.usize(..3)],
        );
        let curves: [Vec<(i64, i64)>; 2] = std::array::from_fn(|_| {
            let mut places: Vec<i64> = (0..rng.usize(1..=6)).map(|_| rng.i64(-4..=9)).collect();
            places.sort_unstable();
            if rng.u8(..4) == 0 {
                places.push((1e9 / across) as i64);
            }
            places
                .into_iter()
                .map(|x| (x, rng.i64(-20..=20) + x.max(0)))
                .collect()
        });
        let total = rng.i64(-2..=12);
        let signs = [0, 1].map(|_| [1.0, 1.0, -1.0][rng.usize(..3)]);
        let scaled = curves.clone().map(|curve| {
            Vec::from_iter(
                curve
                    .iter()
                    .map(|&(x, y)| (across * x as f64, up * y as f64)),
            )
        });
        let model = model! {
            var x[k in 0..2];
            minimize sum(signs[k] * piecewise(x[k] + across * k, &scaled[k]) for k in 0..2);
            x[0] + x[1] == across * (total - 1);
        }
        .gap(0.0);
        // Some optimum has an argument at a point of its curve, and those are whole.
        let least = |k: usize, x| {
            values_at(&curves[k], x)
                .into_iter()
                .map(|y| signs[k] * y)
                .fold(f64::INFINITY, f64::min)
        };
        let expected = up
            * (-4..=16)
                .map(|x| least(0, x) + least(1, total - x))
                .fold(f64::INFINITY, f64::min);
        println!("seed {seed}: {model}");
        match model.solve() {
            Ok(plan) => {
                let fixed = model.fix_integers(&plan).solve().unwrap();
                assert!(fixed.duals().is_some());
                assert_close!([plan.objective(), fixed.objective()], [expected; 2], 1e-7);
            }
            Err(Error::Infeasible(_)) => assert_eq!(expected, f64::INFINITY),
            Err(error) => panic!("{error}"),
        }
    }
}
