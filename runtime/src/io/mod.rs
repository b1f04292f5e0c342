//! Reading and writing files.

mod file;
mod mps;

use std::path::Path;

use crate::model::{Error, FileError, LinearProgram, Model, Solved};
use crate::problem::{LinearProblem, ListedNames};

/// What is wrong with a text, and on which line.
#[derive(Debug)]
struct Mistake {
    line: usize,
    message: String,
}

/// What a file holds.
#[derive(Default)]
struct Contents {
    problem: LinearProblem,
    names: ListedNames,
    /// The objective's terms `value * x[i] * x[j]`.
    products: Vec<(usize, usize, f64)>,
}

fn file_error(path: Option<&Path>, line: Option<usize>, message: impl ToString) -> Error {
    Error::File(FileError { path: path.map(Path::to_owned), line, message: message.to_string() })
}

fn parse(path: Option<&Path>, text: &str) -> Result<LinearProgram, Error> {
    let Contents { problem, names, products } =
        mps::read(text).map_err(|Mistake { line, message }| file_error(path, Some(line), message))?;
    let mut program = LinearProgram::named(problem, names);
    products
        .into_iter()
        .filter(|term| term.2 != 0.0)
        .for_each(|(i, j, value)| program.content.graph.add_product(i, j, value));
    Ok(program)
}

/// Files.
impl LinearProgram {
    /// Reads an MPS file, fixed or free, and gzipped or not.
    ///
    /// # Errors
    /// [`Error::File`], with the line if the file is malformed.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        parse(Some(path), &file::read_text(path).map_err(|error| file_error(Some(path), None, error))?)
    }

    /// Reads the text of an MPS file.
    ///
    /// # Errors
    /// [`Error::File`], with the line at fault.
    pub fn from_mps(text: &str) -> Result<Self, Error> {
        parse(None, text)
    }
}

impl<S: Solved, H> Model<S, H> {
    /// The model as the text of a free MPS file.
    ///
    /// # Errors
    /// If the model is invalid, or has something that the format cannot hold.
    pub fn to_mps(&self) -> Result<String, Error> {
        let (problem, hessian) = self.content.quadratic("the MPS format")?;
        mps::write(&problem, &hessian, &*S::__names(&self.catalog)).map_err(Error::unsupported)
    }

    /// Writes the model to a file whose name ends in `.mps` or `.mps.gz`. An existing
    /// file is replaced only once the new one is complete.
    ///
    /// # Errors
    /// As for [`to_mps`](Self::to_mps), or [`Error::File`].
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let name = path.to_string_lossy().to_ascii_lowercase();
        if ![".mps", ".qps"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending)) {
            return Err(file_error(Some(path), None, "the name must end in .mps or .mps.gz, to choose the format"));
        }
        file::write_text(path, &self.to_mps()?).map_err(|error| file_error(Some(path), None, error))
    }
}
