//! Solution files: a name and a value on each line, as MIPLIB and Gurobi have them, or CSV.

use std::collections::HashMap;
use std::path::Path;

use super::{coefficient, ending, file, file_error, quoted};
use super::{lp, mps};
use crate::model::{Model, Solved};
use crate::outcome::{Error, Summary};
use crate::problem::printable;
use crate::problem::{Names, UniqueNames};

/// A spreadsheet would run a cell that starts as a formula does, so such a name gets an apostrophe.
fn csv_cell(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    format!("\"{guard}{}\"", printable(name).replace('"', "\"\""))
}

fn as_csv(summary: &Summary, names: &dyn Names) -> String {
    let mut text = "kind,name,value,price\n".to_owned();
    let mut line = |kind: &str, name: String, value: f64, price: Option<f64>| {
        let price = price.map(|price| format!("{price:?}")).unwrap_or_default();
        text += &format!("{kind},{},{value:?},{price}\n", csv_cell(&name));
    };
    let prices = summary.prices.as_ref();
    for (j, &value) in summary.point.iter().enumerate() {
        if names.is_declared_column(j) {
            let price = prices.map(|prices| prices.reduced_costs[j]);
            line("variable", names.column(j), value, price);
        }
    }
    for (i, &activity) in summary.activities.iter().enumerate() {
        let price = prices.map(|prices| prices.duals[i]);
        line("constraint", names.row(i), activity, price);
    }
    text
}

fn as_lines(summary: &Summary, names: &dyn Names) -> String {
    let mut text = format!("# Objective value = {:?}\n", summary.objective());
    for (j, value) in summary.point.iter().enumerate() {
        if names.is_declared_column(j) {
            text += &format!("{} {value:?}\n", printable(&names.column(j)));
        }
    }
    text
}

/// Finds a column by its own name, or by what a file format makes of that.
struct Spellings {
    own: HashMap<String, usize>,
    in_mps: HashMap<String, usize>,
    in_lp: HashMap<String, usize>,
}

impl Spellings {
    fn of(names: &dyn Names, columns: usize) -> Self {
        let written = |legal: fn(&str) -> String| {
            let mut unique = UniqueNames::default();
            (0..columns)
                .map(|j| (unique.claim(legal(&names.column(j))), j))
                .collect()
        };
        // In reverse, so that a variable wins over a helper column of the same name.
        let own = (0..columns)
            .rev()
            .map(|j| (printable(&names.column(j)).trim().to_owned(), j));
        Self {
            own: own.collect(),
            in_mps: written(mps::legal),
            in_lp: written(lp::legal),
        }
    }

    /// The model may itself have been read from a file, so the name's own spellings count too.
    fn find(&self, name: &str) -> Option<usize> {
        let found = self
            .own
            .get(name)
            .or_else(|| self.in_mps.get(name))
            .or_else(|| self.in_lp.get(name));
        found.or_else(|| self.in_lp.get(&lp::legal(name))).copied()
    }
}

impl<S: Solved, H> Model<S, H> {
    /// Writes a solution, with every number exact. A name that ends in `.csv` gives a table
    /// of variables and constraints with their prices. Any other gives a name and a value per line.
    ///
    /// # Errors
    /// [`Error::File`].
    pub fn write_solution(&self, solution: &S, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let (catalog, summary) = solution.__parts();
        let names = S::__names(catalog);
        let text = if ending(path) == "csv" {
            as_csv(summary, &*names)
        } else {
            as_lines(summary, &*names)
        };
        super::save(path, &text)
    }

    /// Starts from a file with a name and a value on each line. Variables that it leaves out start
    /// at zero. Names may be spelled as in the model, or as in the LP and MPS files that it writes.
    ///
    /// # Errors
    /// [`Error::File`], with the line if a name is unknown or a value is not a number.
    pub fn start_from(mut self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let lowered = crate::reformulate::lowering::Lowered::new(
            self.valid()?,
            self.names(),
            self.options.written_logic,
        );
        let mut point = vec![0.0; lowered.problem().columns.len()];
        let text = file::read_file(path).map_err(|error| file_error(Some(path), None, error))?;
        let columns = Spellings::of(&lowered, point.len());
        let mut given = 0;
        let lines = text.split(if text.contains('\n') { '\n' } else { '\r' });
        for (index, line) in lines.map(str::trim).enumerate() {
            let (name, value) = line.rsplit_once(char::is_whitespace).unwrap_or((line, ""));
            let fault = |message| file_error(Some(path), Some(index + 1), message);
            match columns.find(name.trim_end()) {
                Some(j) => {
                    point[j] = coefficient(value).map_err(fault)?;
                    given += 1;
                }
                None if line.is_empty() || line.starts_with('#') || line.starts_with("=obj=") => {}
                None => {
                    return Err(fault(format!(
                        "the model has no variable {}",
                        quoted(name.trim_end())
                    )));
                }
            }
        }
        if given == 0 {
            return Err(file_error(Some(path), None, "the file gives no values"));
        }
        drop(lowered);
        point.truncate(self.stated.linear.columns.len());
        self.options.hints.point = Some(point);
        self.options.hints.guessed.clear();
        Ok(self)
    }
}
