//! Reading and writing files.

mod file;
mod lp;
mod mps;
pub(crate) mod nl;
mod numbers;
mod output;
mod solution;

use std::io::Read;
use std::path::Path;

use crate::model::{LinearProgram, Model, Solved};
use crate::outcome::{Error, FileError};
use crate::problem::{LinearProblem, ListedNames};
use crate::solve::requirements;
use numbers::{LONGEST_NAME, as_bound, bound, check_bounds, coefficient, number, quoted};

use output::Output;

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

type Parser = fn(&str) -> Result<Contents, Mistake>;

fn file_error(path: Option<&Path>, line: Option<usize>, message: impl ToString) -> Error {
    Error::File(FileError {
        path: path.map(Path::to_owned),
        line,
        message: message.to_string(),
    })
}

/// The ending of a file's name in lower case, before any `.gz`.
fn ending(path: &Path) -> String {
    let name = path.to_string_lossy().to_ascii_lowercase();
    name.trim_end_matches(".gz")
        .rsplit_once('.')
        .map(|parts| parts.1.to_owned())
        .unwrap_or_default()
}

/// Replaces a file only once the new one is complete.
pub(crate) fn save(path: &Path, text: &str) -> Result<(), Error> {
    file::write_bytes(path, text.as_bytes()).map_err(|error| file_error(Some(path), None, error))
}

fn parse(path: Option<&Path>, text: &str, parser: Parser) -> Result<LinearProgram, Error> {
    let Contents {
        problem,
        names,
        products,
    } = parser(text.trim_start_matches('\u{feff}'))
        .map_err(|Mistake { line, message }| file_error(path, Some(line), message))?;
    let mut program = LinearProgram::named(problem, names);
    for (i, j, value) in products.into_iter().filter(|term| term.2 != 0.0) {
        program.stated.graph.add_product(i, j, value);
    }
    Ok(program)
}

fn parse_any(path: Option<&Path>, bytes: std::io::Result<Vec<u8>>) -> Result<LinearProgram, Error> {
    let unreadable = |error| file_error(path, None, error);
    let bytes = bytes.map_err(unreadable)?;
    if path.is_some_and(|path| ending(path) == "nl") || nl::starts_like_nl(&bytes) {
        return nl::read_program(path, &bytes);
    }
    let text = file::text(bytes).map_err(unreadable)?;
    let is_lp = path.is_some_and(|path| ending(path) == "lp") || lp::starts_like_lp(&text);
    parse(path, &text, if is_lp { lp::read } else { mps::read })
}

/// Files.
impl LinearProgram {
    /// Reads an MPS, QPS, LP or `.nl` file, gzipped or not. The last takes its names from the
    /// `.col` and `.row` files beside it, if there are such.
    ///
    /// # Errors
    /// [`Error::File`], with the line if the file is malformed.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        parse_any(Some(path.as_ref()), file::read_bytes_at(path.as_ref()))
    }

    /// As [`read`](Self::read), from a stream such as stdin. The text itself shows its format.
    ///
    /// # Errors
    /// [`Error::File`], with the line if the text is malformed.
    pub fn from_reader(mut reader: impl Read) -> Result<Self, Error> {
        parse_any(None, file::read_bytes(&mut reader))
    }

    /// Reads the text of an MPS or QPS file.
    ///
    /// # Errors
    /// [`Error::File`], with the line at fault.
    pub fn from_mps(text: &str) -> Result<Self, Error> {
        parse(None, text, mps::read)
    }

    /// Reads an `.nl` file, in text or in binary. Its variables are named `v0`, `v1` and so on, and
    /// its constraints `c0`, `c1`.
    ///
    /// # Errors
    /// [`Error::File`], with the line or the byte at fault.
    pub fn from_nl(contents: impl AsRef<[u8]>) -> Result<Self, Error> {
        nl::read_program(None, contents.as_ref())
    }

    /// Reads the text of an LP file.
    ///
    /// # Errors
    /// [`Error::File`], with the line at fault.
    pub fn from_lp(text: &str) -> Result<Self, Error> {
        parse(None, text, lp::read)
    }
}

impl<S: Solved, H> Model<S, H> {
    /// The model as the text of a free MPS file.
    ///
    /// # Errors
    /// If the model is invalid, or has something that the format cannot hold.
    pub fn to_mps(&self) -> Result<String, Error> {
        self.written_by(mps::write, "the MPS format")
    }

    /// The model as the text of an LP file. A range becomes two constraints.
    ///
    /// # Errors
    /// If the model is invalid, or has something that the format cannot hold.
    pub fn to_lp(&self) -> Result<String, Error> {
        self.written_by(lp::write, "the LP format")
    }

    fn written_by(
        &self,
        writer: fn(&Output) -> Result<String, String>,
        format: &str,
    ) -> Result<String, Error> {
        let lowered = self.lowered(self.options.written_logic)?;
        let (problem, hessian) = requirements::quadratic(&self.stated, lowered.problem(), format)?;
        let output = Output::new(&problem, &hessian, &lowered);
        writer(&output).map_err(Error::unsupported)
    }

    /// Writes the model to a file whose name ends in `.mps`, `.qps`, `.lp` or `.nl`, and perhaps
    /// then in `.gz`. An `.nl` file gets a `.col` and a `.row` file beside it, with the names.
    ///
    /// Logic becomes big-M rows, each from bounds that the file shows. Where there are none it
    /// becomes indicator constraints, as all of it does after
    /// [`write_indicators`](Self::write_indicators). An existing file is replaced only once the new
    /// one is complete.
    ///
    /// # Errors
    /// As for [`to_mps`](Self::to_mps), or [`Error::File`].
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        match ending(path).as_str() {
            "mps" | "qps" => save(path, &self.to_mps()?),
            "lp" => save(path, &self.to_lp()?),
            "nl" => self.write_nl(path),
            _ => Err(file_error(
                Some(path),
                None,
                "the name must end in .mps, .qps, .lp or .nl, to choose the format",
            )),
        }
    }
}
