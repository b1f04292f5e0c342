//! What every named solver prints, held against `snapshots/traces.txt`. `UPDATE_SNAPSHOTS=yes`
//! rewrites that file, which must then be read before it is committed.

use std::collections::BTreeSet;
use std::path::Path;

use optiform::solvers::*;
use optiform::{Error, Summary, model};

#[derive(Default)]
struct Printout {
    text: String,
    solvers: BTreeSet<String>,
}

impl Printout {
    fn heading(&mut self, model: &impl std::fmt::Display) {
        self.text += &format!("======== {model:#}\n");
    }

    fn add(&mut self, call: &str, result: Result<impl std::ops::Deref<Target = Summary>, Error>) {
        let trace = match &result {
            Ok(solution) => solution.trace(),
            Err(error) => error.trace().unwrap(),
        };
        assert!(!trace.is_empty(), "{call} has no trace");
        let call: String = call.split_whitespace().collect();
        self.text += &format!("-- {call}\n{trace:.5}\n");
        self.solvers
            .insert(call.split("::").next().unwrap().to_owned());
    }
}

macro_rules! print_traces {
    ($printout:expr, $model:expr, [$($solver:expr),+ $(,)?]) => {{
        let model = $model.trace();
        $printout.heading(&model);
        $($printout.add(stringify!($solver), model.solve_with($solver));)+
    }};
}

fn smooth(printout: &mut Printout) {
    print_traces!(
        printout,
        model! { var x, start = 1; var y, start = 2; minimize x^2 + y^2 / 2 + 3; }
            .iteration_limit(2),
        [
            GradientDescent::default().line_search(LineSearch::Exact),
            AcceleratedGradient::default().lipschitz(4.0),
            BarzilaiBorwein::default()
                .first_step(0.1)
                .line_search(LineSearch::None),
            ConjugateGradient::default().line_search(LineSearch::Exact),
            ConjugateDirections::default().vectors([[1.0, 1.0], [0.0, 1.0]]),
            Newton::pure(),
            Newton::pure().identity_shift(IdentityShift::Fixed(1.0)),
            Sr1::default().line_search(LineSearch::Exact),
            Dfp::default().line_search(LineSearch::Exact),
            Bfgs::default().line_search(LineSearch::Exact),
            Broyden::default().line_search(LineSearch::Exact),
            Lbfgs::default().line_search(LineSearch::Exact),
        ]
    );
    print_traces!(
        printout,
        model! { var x, start = 4; minimize (x - 1)^2 + abs(x); }.iteration_limit(2),
        [ProximalGradient::default().step(0.25)]
    );
    print_traces!(
        printout,
        model! { var x, start = 2; minimize (x^2 - 2)^2 + (x - 1)^2; }.iteration_limit(2),
        [GaussNewton::default(), LevenbergMarquardt::default()]
    );
    print_traces!(
        printout,
        model! { var a, b; minimize (a - 1)^2 + (a + b - 2)^2 + (a + 2 * b - 4)^2; },
        [LinearRegression::qr()]
    );
    print_traces!(
        printout,
        model! { var x >= 0, <= 4, start = 2; x^2 == 2; }.iteration_limit(3),
        [
            NewtonRaphson::pure(),
            Chord::default(),
            Secant::default().second_point(1.5),
            Broyden::default()
                .first_matrix(FirstMatrix::Identity)
                .line_search(LineSearch::None),
            Bisection::default(),
        ]
    );
}

fn constrained(printout: &mut Printout) {
    print_traces!(
        printout,
        model! {
            var x, y >= 0;
            minimize 2 * x^2 + 2 * y^2 - 2 * x * y - 4 * x - 6 * y;
            a: x + y <= 2;
            b: x + 5 * y <= 5;
        }
        .iteration_limit(2),
        [
            ProjectedGradient::default(),
            ReducedGradient::default(),
            InteriorPoint::default()
        ]
    );
    print_traces!(
        printout,
        model! { var x, y, start = 0.5; minimize x + y; disc: x^2 + y^2 <= 2; }.iteration_limit(2),
        [InteriorPoint::default()]
    );
}

fn linear(printout: &mut Printout) {
    let workshop = || {
        model! { var x, y >= 0; maximize 4 * x + 3 * y; a: 3 * x + 2 * y <= 12; b: x + 2 * y <= 8; }
    };
    print_traces!(
        printout,
        workshop(),
        [
            Tableau::default(),
            VertexEnumeration::default(),
            Simplex::default()
        ]
    );
    print_traces!(
        printout,
        workshop().iteration_limit(3),
        [Ellipsoid::default(), Pdhg::default().presolve(false)]
    );
}

fn beyond_local(printout: &mut Printout) {
    print_traces!(
        printout,
        model! { var x, y; minimize hypot(x - 3, y); x + y <= 1; }.iteration_limit(3),
        [Conic::default()]
    );
    print_traces!(
        printout,
        model! { var -3 <= x <= 3, start = 2; minimize x^4 - 8 * x^2 + 3 * x; }.threads(1),
        [Multistart::default().starts(4)]
    );
    print_traces!(
        printout,
        model! { var x, y; minimize abs(x - 1) + (y + 2)^2; }.iteration_limit(3),
        [NelderMead::default(), CmaEs::default()]
    );
    print_traces!(
        printout,
        model! { var x, y >= 0; maximize x^2 + 2 * y^2; x + y <= 3; },
        [Global::default()]
    );
}

fn integer(printout: &mut Printout) {
    print_traces!(
        printout,
        model! {
            var x, y: int >= 0;
            maximize -x + 4 * y;
            a: -10 * x + 20 * y <= 22;
            b: 5 * x + 10 * y <= 49;
            c: x <= 5;
        }
        .threads(1),
        [
            BranchAndBound::default().order(NodeOrder::DepthFirst),
            BranchAndBound::default().order(NodeOrder::BreadthFirst),
            BranchAndBound::default()
                .order(NodeOrder::BestFirst)
                .round_bounds(true),
            BranchAndCut::default(),
        ]
    );
    print_traces!(
        printout,
        model! { var x, y: int >= 0; maximize y; a: 3 * x + 2 * y <= 6; b: -3 * x + 2 * y <= 0; },
        [GomoryCuts::default()]
    );
    print_traces!(
        printout,
        model! { var a, b, c: bool; maximize 5 * a + 6 * b + 4 * c; 2 * a + 4 * b + 3 * c <= 5; },
        [
            Knapsack::default(),
            Balas::default(),
            Balas::default().given_order(true)
        ]
    );
}

/// The solvers in the first table of the manual's page on them.
fn solvers_in_the_manual() -> BTreeSet<String> {
    let rows = include_str!("../../docs/solvers.md")
        .lines()
        .skip_while(|line| !line.starts_with('|'))
        .take_while(|line| line.starts_with('|'));
    rows.flat_map(|row| row.split('`').skip(1).step_by(2))
        .filter(|name| name.starts_with(char::is_uppercase) && *name != "NodeOrder")
        .map(str::to_owned)
        .collect()
}

/// The words of a line. A number at the level of rounding errors differs between processors, so it
/// counts as zero.
fn words(line: &str) -> Vec<&str> {
    let is_noise = |word: &str| word.parse().is_ok_and(|number: f64| number.abs() < 1e-9);
    line.split_whitespace()
        .map(|word| if is_noise(word) { "0" } else { word })
        .collect()
}

#[test]
fn every_named_solver_prints_its_iterates() {
    let mut printout = Printout::default();
    for part in [smooth, constrained, linear, integer, beyond_local] {
        part(&mut printout);
    }
    assert_eq!(printout.solvers, solvers_in_the_manual());
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/snapshots/traces.txt");
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(&path, &printout.text).unwrap();
    }
    let reviewed = std::fs::read_to_string(path).unwrap();
    for (number, (now, before)) in printout.text.lines().zip(reviewed.lines()).enumerate() {
        assert_eq!(words(now), words(before), "line {}", number + 1);
    }
    assert_eq!(printout.text.lines().count(), reviewed.lines().count());
}
