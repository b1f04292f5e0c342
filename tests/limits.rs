//! Each limit of `docs/limits.md` that applies at run time. Memory is capped for the whole process,
//! so the tests take turns. `tests/ui/limits.rs` has the limits of the macro.

use std::alloc::System;
use std::io::{Read, Write};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Duration;

use cap::Cap;
use optiform::solvers::{
    Balas, Bfgs, BranchAndBound, Broyden, Dfp, Ellipsoid, GomoryCuts, GradientDescent, Knapsack,
    LineSearch, NodeOrder, PivotRule, ProjectedGradient, ReducedGradient, Sr1, Tableau,
    VertexEnumeration,
};
use optiform::{Error, LinearProgram, Status, model};

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

/// Long enough that only a hang reaches it.
const PATIENCE: Duration = Duration::from_secs(300);

/// Passing the cap aborts the process.
fn capped(mebibytes: usize, test: fn()) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let (done, wait) = mpsc::channel();
    ALLOCATOR
        .set_limit(ALLOCATOR.allocated() + (mebibytes << 20))
        .unwrap();
    std::thread::spawn(move || {
        test();
        done.send(())
    });
    wait.recv_timeout(PATIENCE)
        .expect("the test passes in time");
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, cause: &str) {
    let message = result.err().expect("a refusal").to_string();
    assert!(message.contains(cause), "{message}");
}

model! {
    fn chain(n: usize) -> Model<Chain> {
        var x[i in 0..n] >= 0;
        maximize sum(x[i] for i in 0..n);
        x[i - 1] + 2 * x[i] <= 3 for i in 1..n;
    }

    fn bowl(n: usize) -> Model<Bowl> {
        var x[i in 0..n];
        minimize sum(cosh(x[i] - 1) for i in 0..n);
    }
}

#[test]
fn dense_and_exact_methods_refuse_large_models_before_they_allocate() {
    capped(32, || {
        assert_refused(
            chain(710).solve_with(Tableau::default()),
            "at most 1000000 entries",
        );
        assert_refused(
            chain(11).solve_with(VertexEnumeration::default()),
            "at most 100000 bases",
        );
        assert_refused(
            chain(11).equational_form().unwrap().basic_solutions(),
            "at most 100000 bases",
        );
        assert_refused(
            chain(101).solve_with(Ellipsoid::default()),
            "at most 100 variables",
        );
        assert_refused(
            chain(501).solve_with(ProjectedGradient::default()),
            "at most 1000 variables and constraints",
        );
        assert_refused(
            chain(501).solve_with(ReducedGradient::default()),
            "at most 1000 variables and constraints",
        );
        let large = bowl(10_001);
        let dense = [
            large.solve_with(Sr1::default()),
            large.solve_with(Dfp::default()),
            large.solve_with(Bfgs::default()),
            large.solve_with(Broyden::default()),
        ];
        for result in dense {
            assert_refused(result, "at most 10,000 variables");
        }
        assert_refused(bowl(1001).kkt_at(&[1.0; 1001]), "at most 1000 variables");
        assert_refused(
            bowl(3001).evaluator().unwrap().analyze(&[1.0; 3001]),
            "at most 3000 variables",
        );
        assert_refused(
            model! { var x[i in 0..200]; x[i] == 1 for i in 0..200; }.eliminate(),
            "200",
        );
    });
}

#[test]
fn the_steps_of_a_tableau_keep_to_their_budget() {
    capped(128, || {
        let start = chain(300)
            .equational_form()
            .unwrap()
            .slack_tableau::<f64>()
            .unwrap();
        assert_refused(start.run(PivotRule::Dantzig), "steps");
    });
}

#[test]
fn a_trace_keeps_to_its_budget() {
    capped(600, || {
        let crawl = GradientDescent::default().line_search(LineSearch::Fixed(1e-6));
        let model =
            model! { var x[i in 0..200_000], start = 1; minimize sum(x[i]^2 for i in 0..200_000); };
        let best = model
            .trace()
            .iteration_limit(500)
            .solve_with(crawl)
            .unwrap();
        assert!(
            best.iterations() == 500 && !best.trace().is_complete() && best.trace().len() > 300
        );
    });
}

#[test]
#[ignore = "slow without optimization"]
fn classic_searches_give_up_after_two_million_nodes() {
    capped(1024, || {
        let parity = model! { var x, y: int >= 0; minimize x; 2 * x - 2 * y == 1; };
        for order in [
            NodeOrder::DepthFirst,
            NodeOrder::BreadthFirst,
            NodeOrder::BestFirst,
        ] {
            assert_eq!(
                parity
                    .solve_with(BranchAndBound::default().order(order))
                    .unwrap_err()
                    .nodes(),
                2_000_000
            );
        }
        let odd = model! {
            var x[i in 0..40]: bool;
            maximize sum(2 * x[i] for i in 0..40);
            sum(2 * x[i] for i in 0..40) <= 41;
        };
        for result in [
            odd.solve_with(Balas::default()),
            odd.solve_with(Knapsack::default()),
        ] {
            assert_eq!(
                result
                    .as_ref()
                    .map_or_else(Error::nodes, |best| best.nodes()),
                2_000_000
            );
            assert_refused(result, "the size of the tree");
        }
        assert_eq!(
            odd.node_limit(100)
                .solve_with(Knapsack::default())
                .unwrap()
                .status(),
            Status::Stopped
        );
    });
}

#[test]
#[ignore = "slow without optimization"]
fn gomorys_method_gives_up_after_its_cuts() {
    capped(256, || {
        let tall = model! { var x, y: int >= 0; maximize y; y <= 4000 * x; y <= 4000 * (1 - x); };
        assert_refused(
            tall.solve_with(GomoryCuts::default()),
            "300 cuts were not enough",
        );
    });
}

#[test]
#[ignore = "slow without optimization"]
fn an_archive_that_unpacks_to_too_much_is_refused() {
    capped(4200, || {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(&vec![b' '; 1 << 20]).unwrap();
        let bomb = packer.finish().unwrap().repeat(20_000);
        assert_refused(LinearProgram::from_reader(&*bomb), "limit of 2 GiB");
    });
}

#[test]
fn a_line_may_be_long_and_a_bound_of_1e20_is_none() {
    capped(128, || {
        let text = b"max x\nbounds x <="
            .chain(std::io::repeat(b' ').take(20 << 20))
            .chain(&b"9e19\nend"[..]);
        assert_eq!(
            LinearProgram::from_reader(text)
                .unwrap()
                .solve()
                .unwrap()
                .objective(),
            9e19
        );
        assert_refused(
            LinearProgram::from_lp("max x\nbounds x <= 1e20\nend")
                .unwrap()
                .solve(),
            "unbounded",
        );
    });
}

#[test]
fn a_report_cuts_long_tables_and_leaves_out_costly_ranges() {
    capped(64, || {
        let page = |n: usize| {
            let model = model! { var x[i in 0..n]; maximize sum(x[i] for i in 0..n); x[i] <= 1 for i in 0..n; };
            model.report(&model.solve()).to_string()
        };
        assert!(page(1200).contains("And 200 more.") && page(1200).contains("Costs that keep"));
        assert!(!page(5001).contains("Costs that keep"));
    });
}

#[test]
fn a_sum_of_five_thousand_written_terms_compiles() {
    capped(32, || {
        let model = include!(concat!(env!("OUT_DIR"), "/long_sum.rs"));
        assert_eq!(model.solve().unwrap().objective(), 5000.0 * 5001.0 / 2.0);
    });
}
