//! A linear model as algebra.

use std::fmt::{self, Display, Formatter};

use super::sheet::{Cell, Sheet};
use super::{number, printable};
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Bounds, Domain, LinearProblem, Names, Sense};
use crate::reformulate::textbook::Form;

impl<S: Solved, H> Display for Model<S, H> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.content.linear_part() {
            Ok(_) if !self.content.is_linear() => f.write_str(self.content.source),
            Ok(problem) => write_problem(&problem, &*S::__names(&self.catalog), f),
            Err(error) => writeln!(f, "{error}"),
        }
    }
}

impl<S: Solved, H> Model<S, H> {
    /// A linear model as a LaTeX array. It needs `amsmath`.
    ///
    /// # Errors
    /// If the model is invalid or not linear.
    pub fn to_latex(&self) -> Result<String, Error> {
        let problem = self.content.linear("LaTeX output")?;
        let names = S::__names(&self.catalog);
        let mut sheet = Sheet::default();
        let sum = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
            let cells: Vec<Cell> = terms
                .filter(|term| term.1 != 0.0)
                .map(|(j, a)| Cell::term(&a, &names.column(j)))
                .collect();
            let joined = cells.iter().map(Cell::latex).collect::<Vec<_>>().join(" ");
            if joined.is_empty() {
                "0".to_owned()
            } else {
                joined.trim_start_matches("+ ").to_owned()
            }
        };
        let limited = |body: String, bounds: Bounds| {
            let [lower, upper] =
                [bounds.lower, bounds.upper].map(|bound| Cell::number(&bound).latex().to_owned());
            Cell::symbol(
                &match (bounds.lower.is_finite(), bounds.upper.is_finite()) {
                    _ if bounds.is_fixed() => format!("{body} = {lower}"),
                    (true, false) => format!("{body} \\ge {lower}"),
                    (false, true) => format!("{body} \\le {upper}"),
                    _ => format!("{lower} \\le {body} \\le {upper}"),
                },
            )
        };
        if let Some(sense) = problem.sense {
            let constant = format!(
                " {} {}",
                if problem.offset < 0.0 { '-' } else { '+' },
                Cell::number(&problem.offset.abs()).latex()
            );
            let objective = sum(&mut problem.cost.iter().copied().enumerate())
                + if problem.offset == 0.0 { "" } else { &constant };
            sheet.push(
                Cell::symbol(if sense == Sense::Maximize {
                    "\\max"
                } else {
                    "\\min"
                }),
                [Cell::symbol(&objective)],
            );
        }
        for (i, &bounds) in problem.rows.iter().enumerate() {
            sheet.push(
                Cell::name(&names.row(i)),
                [limited(sum(&mut problem.matrix.row(i)), bounds)],
            );
        }
        for (j, &bounds) in problem.columns.iter().enumerate() {
            let domain = Cell::name(if problem.domains[j] == Domain::Real {
                "real"
            } else {
                "integer"
            });
            sheet.push(domain, [limited(sum(&mut [(j, 1.0)].into_iter()), bounds)]);
        }
        Ok(sheet.latex())
    }
}

impl Display for Form {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_problem(&self.to_problem(), &&self.names, f)
    }
}

fn expression(
    terms: impl Iterator<Item = (usize, f64)>,
    constant: f64,
    names: &dyn Names,
) -> String {
    let mut text = String::new();
    let terms = terms.map(|(j, coefficient)| (printable(&names.column(j)), coefficient));
    for (name, value) in terms
        .chain([(String::new(), constant)])
        .filter(|term| term.1 != 0.0)
    {
        text += match (text.is_empty(), value < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text += &match (value.abs(), name.is_empty()) {
            (size, true) => number(size),
            (1.0, false) => name,
            (size, false) => format!("{} {name}", number(size)),
        };
    }
    if text.is_empty() {
        "0".to_owned()
    } else {
        text
    }
}

fn within(body: &str, bounds: Bounds) -> String {
    let lower = number(bounds.lower);
    let upper = number(bounds.upper);
    match (
        bounds.lower == f64::NEG_INFINITY,
        bounds.upper == f64::INFINITY,
    ) {
        _ if bounds.is_fixed() => format!("{body} = {lower}"),
        (true, true) => format!("{body} free"),
        (true, false) => format!("{body} <= {upper}"),
        (false, true) => format!("{body} >= {lower}"),
        (false, false) => format!("{lower} <= {body} <= {upper}"),
    }
}

fn write_problem(problem: &LinearProblem, names: &dyn Names, f: &mut Formatter<'_>) -> fmt::Result {
    match problem.sense {
        None => writeln!(f, "find a point")?,
        Some(sense) => {
            let verb = if sense == Sense::Maximize {
                "maximize"
            } else {
                "minimize"
            };
            writeln!(
                f,
                "{verb} {}",
                expression(
                    problem.cost.iter().copied().enumerate(),
                    problem.offset,
                    names
                )
            )?;
        }
    }
    writeln!(f, "subject to")?;
    for (i, &bounds) in problem.rows.iter().enumerate() {
        writeln!(
            f,
            "  {}: {}",
            printable(&names.row(i)),
            within(&expression(problem.matrix.row(i), 0.0, names), bounds)
        )?;
    }
    let columns: Vec<usize> = (0..problem.columns.len()).collect();
    let kind = |j: usize| (problem.columns[j], problem.domains[j]);
    for alike in columns.chunk_by(|&a, &b| kind(a) == kind(b)) {
        let list: Vec<String> = alike.iter().map(|&j| printable(&names.column(j))).collect();
        let (bounds, domain) = kind(alike[0]);
        writeln!(
            f,
            "  {}{}",
            within(&list.join(", "), bounds),
            if domain == Domain::Real {
                ""
            } else {
                ", integer"
            }
        )?;
    }
    Ok(())
}
