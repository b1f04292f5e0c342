//! The macro and its results among other Rust code.

use std::hash::Hash;

use optiform::nalgebra::DMatrix;
use optiform::solvers::{Bfgs, GomoryCuts, Newton};
use optiform::{Cancel, Error, LinearProgram, Status, model, plot, testing};
use serde_json::json;

use crate::support::assert_close;

#[test]
fn matrices_go_in_and_come_out() {
    let upper = DMatrix::from_row_slice(2, 3, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    let weight = ndarray::array![[1, 1, -1], [1, -1, 1]];
    let best = model! {
        var x[i in 0..upper.nrows(), j in 0..upper.ncols() if i + j > 0] >= 0, <= upper[(i, j)];
        maximize sum(weight[(i, j)] * x[i, j] + weight[[i, j]] for i in 0..2, j in 0..3 if i + j > 0);
    };
    assert_eq!(
        best.solve().unwrap().x.to_matrix(),
        DMatrix::from_row_slice(2, 3, &[2.0, 0.0, 0.0, 0.0, 6.0, 4.0])
    );
    let full =
        model! { var x[i in 0..2, j in 0..3]; x[i, j] == upper[(i, j)] for i in 0..2, j in 0..3; }
            .solve()
            .unwrap();
    assert_eq!(
        (
            full.x.to_matrix(),
            DMatrix::from_row_slice(2, 3, full.x.to_vector().as_slice())
        ),
        (upper.clone(), upper)
    );
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Opaque;

model! {
    fn with_a_key_that_serde_does_not_know() -> Model<Unserializable> {
        var x[k: Opaque in [Opaque]] >= 1;
        minimize x[Opaque];
    }
}

#[test]
fn solutions_serialize() {
    let best = model! { var x[k in ["a", "b"]] <= 2; var y <= 1; maximize x["a"] + x["b"] + y; cap: x["a"] <= 1; };
    let expected = json!({
        "status": "optimal", "objective": 4.0, "bound": 4.0,
        "variables": {"x": [["a", 1.0], ["b", 2.0]], "y": 1.0}, "duals": {"cap": 1.0},
    });
    assert_eq!(
        serde_json::to_value(best.solve().unwrap()).unwrap(),
        expected
    );
    let program = LinearProgram::from_lp("max x\nst\n cap: x <= 2\nend").unwrap();
    assert_eq!(
        serde_json::to_value(program.solve().unwrap()).unwrap()["duals"],
        json!([["cap", 1.0]])
    );
    assert_eq!(
        with_a_key_that_serde_does_not_know()
            .solve()
            .unwrap()
            .objective(),
        1.0
    );
}

fn generic<K: Hash + Eq + Clone + std::fmt::Debug, T: Into<f64> + Copy>(
    keys: &[K],
    cap: T,
) -> anyhow::Result<f64> {
    Ok(model! { var x[k in keys] <= { cap.into() }; maximize sum(x[k]^3 for k in keys if false) + sum(x[k] for k in keys); }.solve()?.objective())
}

struct Shop {
    stock: u8,
}

impl Shop {
    fn most(&self) -> Result<f64, Error> {
        Ok(model! { var x <= self.stock; maximize x; }.solve()?.x)
    }
}

macro_rules! nearest {
    ($name:ident to $target:expr) => {
        model! { var $name; minimize (2 * $name - $target)^2; }
            .solve()
            .unwrap()
            .$name
    };
}

#[test]
fn the_macro_works_in_generic_functions_methods_closures_and_macros() {
    let closure = |cap: i32| model! { var x <= cap; maximize x; }.solve().unwrap().x;
    assert_close!(
        [
            generic(&["a", "b"], 2_u8).unwrap(),
            Shop { stock: 3 }.most().unwrap(),
            closure(5),
            nearest!(y to 1 + 3)
        ],
        [4.0, 3.0, 5.0, 2.0]
    );
}

fn panic_of(assertion: impl FnOnce()) -> String {
    *std::panic::catch_unwind(std::panic::AssertUnwindSafe(assertion))
        .unwrap_err()
        .downcast()
        .unwrap()
}

#[test]
fn the_assertions_name_what_is_wrong() {
    let model = model! { var x >= 0; var n: int >= 0; maximize x + 2 * n; room: x + n <= 2.5; };
    testing::assert_optimal(&model, &[0.5, 2.0]);
    assert_eq!(
        panic_of(|| testing::assert_feasible(&model, &[1.0, 2.0])),
        "the point is not feasible: room is violated by 5.0e-1"
    );
    assert_eq!(
        panic_of(|| testing::assert_feasible(&model, &[0.0, 0.5])),
        "the point is not feasible: n cannot be 0.5"
    );
    assert_eq!(
        panic_of(|| testing::assert_optimal(&model, &[0.0, 2.0])),
        "the point is not optimal: its objective is 4, but 4.5 can be reached"
    );

    let curved = model! { var x, y; minimize exp(x * y); sin(x) * y <= max(x, 0); };
    testing::assert_derivatives(&curved, &[0.4, -1.3]);
    assert!(
        panic_of(|| testing::assert_derivatives(&curved, &[0.0, 1.0]))
            .starts_with("the derivative of c1 by x is 0, but")
    );
    let bowl = model! { var x, start = 9; minimize x^2; };
    testing::assert_solvers_agree(&bowl, Newton::default(), Bfgs::default());
    let hurried = model! { var x, y, start = 9; minimize x^2 + 9 * y^2; }.iteration_limit(1);
    assert!(
        panic_of(|| testing::assert_solvers_agree(&hurried, Newton::default(), Bfgs::default()))
            .starts_with("the solvers disagree")
    );
}

#[test]
fn names_stay_text_in_pages_pictures_and_tables() {
    let mut program = LinearProgram::new();
    let folder = tempfile::tempdir().unwrap();
    let x = program.add_variable("</text><script>a</script>", 0.0..);
    let y = program.add_variable("=cmd|\"x\",\u{1b}", 0.0..);
    program.maximize([(x, 1.0), (y, 2.0)]);
    program.add_constraint("<img src=x> &", [(x, 1.0), (y, 1.0)], ..=4.0);
    let page = program.report(&program.solve()).to_string();
    assert!(page.contains("Feasible region") && page.contains("&lt;img src=x&gt; &amp;"));
    assert!(!(page.contains("<script") || page.contains("<img") || page.contains('\u{1b}')));

    let best = program.solve().unwrap();
    let [table, plain] = ["a.csv", "a.sol"].map(|name| folder.path().join(name));
    program
        .write_solution(&best, &table)
        .and(program.write_solution(&best, &plain))
        .unwrap();
    let rows: Vec<_> = csv::Reader::from_path(table)
        .unwrap()
        .records()
        .map(Result::unwrap)
        .collect();
    assert_eq!(
        rows[1],
        vec!["variable", "'=cmd|\"x\",\\u{1b}", "4.0", "0.0"]
    );
    program.add_constraint("far", [(x, 1.0)], 9.0..);
    assert!(
        program
            .report(&program.solve())
            .to_string()
            .contains("<td>far</td>")
    );
    assert!(program.start_from(plain).is_ok());
}

#[test]
fn gomory_cuts_in_the_models_variables_keep_every_integer_point() {
    let model = model! { var x: int >= -1; var y: int >= 0, <= 9; maximize 5 * x + 8 * y; x + y <= 6; 5 * x + 9 * y <= 45; -x + 4 * y <= 14; }.trace();
    let best = model.solve_with(GomoryCuts::default()).unwrap();
    let cuts: Vec<_> = best.trace().iter().filter_map(|step| step.cut()).collect();
    let slack = |(a, least): (&[f64], f64), x: f64, y: f64| a[0] * x + a[1] * y - least;
    let points = (-1..7)
        .flat_map(|x| (0..6).map(move |y| (x, y)))
        .filter(|&(x, y)| x + y <= 6 && 5 * x + 9 * y <= 45 && 4 * y - x <= 14);
    assert!(
        points.into_iter().all(|(x, y)| cuts
            .iter()
            .all(|&cut| slack(cut, x.into(), y.into()) > -1e-9))
    );
    let relaxed = model.relax().unwrap().solve().unwrap();
    assert!(
        slack(cuts[0], relaxed.values()[0], relaxed.values()[1]) < -1e-6
            && plot::region(&model, &best).is_ok()
    );
}

#[test]
fn poor_scaling_and_slips_are_named() {
    let found = model! { var x, y, idle >= 0, <= 1e15; minimize x; mixed: 1e-4 * x + 1e6 * y >= 1; fine: x <= 3; }
        .inspect()
        .unwrap();
    assert_eq!(
        found.warnings()[0],
        "mixed is poorly scaled: its coefficients run from 1e-4 to 1e6"
    );
    assert_eq!(
        (found.warnings().len(), found.warnings()[4].as_str()),
        (5, "idle is not used")
    );
}

model! {
    pub fn market_split(rows: usize, columns: usize) -> Model<Split> {
        let share(i, j) = { (i * 7919 + j * j * 104_729 + i * i * j * 31) % 100 };
        var give[j in 0..columns]: bool;
        minimize sum(abs(sum(share(i, j) * (give[j] - 0.5) for j in 0..columns)) for i in 0..rows);
    }
}

#[test]
fn a_solve_is_cancelled_from_another_thread() {
    let cancel = Cancel::new();
    let (sender, receiver) = std::sync::mpsc::channel();
    let model = market_split(8, 70)
        .cancel_on(&cancel)
        .on_incumbent(move |_| sender.send(()).unwrap_or(()));
    std::thread::spawn(move || receiver.recv().map(|()| cancel.cancel()));
    assert_eq!(model.solve().unwrap().status(), Status::Stopped);
}

#[test]
fn threads_share_a_search_and_repeat_their_answer() {
    let run = |threads: usize| market_split(3, 19).threads(threads).solve().unwrap();
    let alone = run(1);
    let first = run(3);
    let second = run(3);
    assert_eq!(
        (first.status(), first.objective()),
        (Status::Optimal, alone.objective())
    );
    assert_ne!(first.nodes(), alone.nodes());
    assert_eq!(
        (first.nodes(), first.iterations(), first.give.as_slice()),
        (second.nodes(), second.iterations(), second.give.as_slice())
    );
}
