//! Solution files: ours, and those of other solvers.

mod dialects;
mod spellings;
mod writer;

use std::path::Path;

use super::output::CONSTANT_COLUMN;
use super::{Mistake, ending, file, file_error, quoted};
use crate::explain::Audit;
use crate::model::{Model, Solved};
use crate::outcome::Error;
use crate::problem::{Basis, Domain};
use crate::reformulate::lowering::{Formulation, Lowered};
use crate::solve::Hints;
use dialects::{Entry, Omitted, is_scip_helper};
use spellings::Spellings;

/// What a file says of a model.
struct Given {
    /// By column. `None` where the file leaves the value open.
    values: Vec<Option<f64>>,
    objective: Option<f64>,
}

/// Gives the entry's value to the first column of its name that has none yet.
fn assign(entry: &Entry, spellings: &Spellings, values: &mut [Option<f64>]) -> Result<(), Mistake> {
    let columns = spellings.find(&entry.name);
    let fault = |cause: &str| {
        Err(Mistake::on(
            entry.line,
            format!("{cause} {}", quoted(&entry.name)),
        ))
    };
    match columns.iter().find(|&&j| values[j].is_none()) {
        Some(&j) => values[j] = Some(entry.value),
        None if columns.iter().any(|&j| values[j] == Some(entry.value)) => {}
        None if !columns.is_empty() => return fault("there are two values for"),
        None if entry.name == CONSTANT_COLUMN || is_scip_helper(&entry.name) => {}
        None => return fault("the model has no variable"),
    }
    Ok(())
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
            writer::as_csv(summary, &*names)
        } else {
            writer::as_lines(summary, &*names)
        };
        super::save(path, &text)
    }

    /// Starts from a solution file: one of ours, or of HiGHS, SCIP, CBC, Gurobi, CPLEX or Xpress.
    /// Names may be spelled as in the model, or as in the LP and MPS files that it writes.
    ///
    /// The file may leave variables out. A model with integers tries them at zero, and then solves
    /// for them. In any other, they start where they would without the file.
    ///
    /// # Errors
    /// [`Error::File`], with the line if a name is unknown or a value is not a number.
    pub fn start_from(mut self, path: impl AsRef<Path>) -> Result<Self, Error> {
        let Given { values, .. } = self.read_solution(path.as_ref())?;
        let model = &*self.stated;
        let own_start = |j: usize| model.start.get(j).copied().unwrap_or(0.0);
        let point: Vec<f64> = (0..values.len())
            .map(|j| values[j].unwrap_or_else(|| own_start(j)))
            .collect();
        let is_linear_program = model.is_linear()
            && model.is_plain()
            && !model.linear.domains.contains(&Domain::Integer);
        self.options.hints = Hints {
            basis: is_linear_program.then(|| Basis::at(&model.relations(), &point)),
            point: Some(point),
            guessed: (0..values.len()).filter(|&j| values[j].is_none()).collect(),
            duals: None,
        };
        Ok(self)
    }

    /// Holds a solution file against the model. It takes the files that
    /// [`start_from`](Self::start_from) does, and variables that they leave out count as zero.
    ///
    /// The tolerance is 1e-6, which most solvers work to, unless [`tolerance`](Self::tolerance) is
    /// set.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("theirs.sol");
    /// let model = optiform::model! { var x, y >= 0; maximize x + y; room: x + 2 * y <= 4; };
    /// std::fs::write(&path, "x 3\ny 1\n").unwrap();
    /// let audit = model.check_solution(&path)?;
    /// assert_eq!(audit.violations().collect::<Vec<_>>(), [("room", 1.0)]);
    /// # Ok::<(), optiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`start_from`](Self::start_from), or if the model has `lazy` rows or closures.
    pub fn check_solution(&self, path: impl AsRef<Path>) -> Result<Audit, Error> {
        let Given { values, objective } = self.read_solution(path.as_ref())?;
        self.audit(&values, objective)
    }

    fn read_solution(&self, path: &Path) -> Result<Given, Error> {
        // The file may come from a written model, which has helper columns.
        let lowered = Lowered::new(self.valid()?, self.names(), Formulation::Indicators);
        let mut values = vec![None; lowered.problem().columns.len()];
        let spellings = Spellings::of(&lowered, values.len());
        let text = file::read_file(path).map_err(|error| file_error(Some(path), None, error))?;
        let in_file = |mistake: Mistake| mistake.in_file(Some(path));
        let listing =
            dialects::read(&text, &|name| !spellings.find(name).is_empty()).map_err(in_file)?;
        if listing.entries.is_empty() && listing.omitted == Omitted::Unknown {
            return Err(file_error(Some(path), None, "the file gives no values"));
        }
        for entry in &listing.entries {
            assign(entry, &spellings, &mut values).map_err(in_file)?;
        }
        values.truncate(self.stated.linear.columns.len());
        for (value, bounds) in values.iter_mut().zip(&self.stated.linear.columns) {
            let implied = match listing.omitted {
                Omitted::Zero => Some(0.0),
                Omitted::Unknown => bounds.is_fixed().then_some(bounds.lower),
            };
            *value = value.or(implied);
        }
        Ok(Given {
            values,
            objective: listing.objective,
        })
    }
}
