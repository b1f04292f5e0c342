//! Draws each kind of picture, and a report, into the folder given as the argument.

use std::path::Path;

use optiform::solvers::{Bfgs, BranchAndBound, GomoryCuts, GradientDescent, Newton, Tableau};
use optiform::{Error, model, plot};

fn draw(folder: &Path) -> Result<(), Error> {
    let workshop = model! {
        var chairs, tables >= 0;
        maximize 4 * chairs + 2 * tables;
        wood: 3 * chairs + 2 * tables <= 600;
        labour: 4 * chairs + tables <= 400;
    }
    .trace();
    let plan = workshop.solve_with(Tableau::default());
    workshop.report(&plan).save(folder.join("report.html"))?;
    plot::region(&workshop, &plan?)?.save(folder.join("region.svg"))?;

    let whole =
        model! { var x, y: int >= 0; maximize 5 * x + 8 * y; room: x + y <= 6; budget: 5 * x + 9 * y <= 45; }.trace();
    plot::region(&whole, &whole.solve_with(GomoryCuts::default())?)?
        .save(folder.join("cuts.svg"))?;
    plot::search_tree(whole.solve_with(BranchAndBound::default())?.trace())?
        .save(folder.join("tree.svg"))?;

    let size = |i: usize, j: usize| (i * i * 7 + j * j * 13 + i * j * 29) % 23;
    let packing = model! {
        var take[j in 0..50]: bool;
        maximize sum((30 + size(j, 3) + size(1, j)) * take[j] for j in 0..50);
        sum(size(i, j) * take[j] for j in 0..50 if size(j, i) > 4) <= 100 for i in 0..12;
    }
    .trace();
    plot::search_progress(packing.solve()?.trace())?.save(folder.join("search.svg"))?;
    plot::sparsity(&packing)?.save(folder.join("sparsity.svg"))?;

    let valley =
        model! { var x, start = -1.2; var y, start = 1; minimize 10 * (y - x^2)^2 + (1 - x)^2; }
            .trace()
            .iteration_limit(80);
    let runs = [
        valley.solve_with(GradientDescent::default())?,
        valley.solve_with(Bfgs::default())?,
        valley.solve_with(Newton::default())?,
    ];
    let paths = [
        ("gradient descent", runs[0].trace()),
        ("BFGS", runs[1].trace()),
        ("Newton", runs[2].trace()),
    ];
    plot::contours(&valley, [-1.6..=1.6, -0.6..=1.8], &paths)?.save(folder.join("contours.svg"))?;
    plot::convergence(&paths)?.save(folder.join("convergence.svg"))?;

    let readings = [
        (0.5, 2.9),
        (1.0, 3.6),
        (2.0, 6.9),
        (3.0, 7.2),
        (4.0, 9.0),
        (6.0, 9.1),
        (8.0, 10.2),
    ];
    let fit =
        model! { var top, rate, start = 1; minimize sum((y - top * (1 - exp(-rate * t)))^2 for (t, y) in readings); }
            .solve()?;
    plot::fit(readings, |t| fit.top * (1.0 - (-fit.rate * t).exp()))?.save(folder.join("fit.svg"))
}

fn main() -> Result<(), Error> {
    draw(Path::new(
        &std::env::args().nth(1).unwrap_or(".".to_owned()),
    ))
}

#[test]
fn each_picture_has_its_parts() {
    let folder = tempfile::tempdir().unwrap();
    draw(folder.path()).unwrap();
    for (file, part) in [
        ("region.svg", "path"),
        ("cuts.svg", "cuts"),
        ("tree.svg", "y &gt;= 4"),
        ("search.svg", "best solution"),
        ("sparsity.svg", "<polygon"),
        ("contours.svg", "Newton"),
        ("convergence.svg", "1e-"),
        ("fit.svg", "residuals"),
        ("report.html", "Feasible region"),
    ] {
        assert!(
            std::fs::read_to_string(folder.path().join(file))
                .unwrap()
                .contains(part),
            "{file}"
        );
    }
}
