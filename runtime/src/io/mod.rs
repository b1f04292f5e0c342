//! Reading and writing files.

mod cbf;
mod contents;
mod file;
mod kept;
mod lp;
mod mps;
pub(crate) mod nl;
mod numbers;
mod objectives;
mod output;
mod solution;

use std::io::Read;
use std::path::Path;

use crate::model::{LinearProgram, Model, Solved};
use crate::outcome::{Error, FileError};
use contents::Contents;
use numbers::{LONGEST_NAME, as_bound, bound, coefficient, number, quoted};
use output::Output;

/// What is wrong with a text, and on which line.
#[derive(Debug)]
struct Mistake {
    line: usize,
    message: String,
}

impl Mistake {
    fn on(line: usize, message: impl Into<String>) -> Self {
        Self {
            line,
            message: message.into(),
        }
    }

    fn in_file(self, path: Option<&Path>) -> Error {
        file_error(path, Some(self.line), self.message)
    }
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
    parser(text.trim_start_matches('\u{feff}'))
        .and_then(Contents::into_program)
        .map_err(|mistake| mistake.in_file(path))
}

/// Each line with its number. A text without line feeds has its lines end in carriage returns.
fn numbered_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    (1..).zip(
        text.split_terminator(end)
            .map(|line| line.trim_end_matches('\r')),
    )
}

fn parse_any(path: Option<&Path>, bytes: std::io::Result<Vec<u8>>) -> Result<LinearProgram, Error> {
    let bytes = bytes.map_err(|error| file_error(path, None, error))?;
    if path.is_some_and(|path| ending(path) == "nl") || nl::starts_like_nl(&bytes) {
        return nl::read_program(path, &bytes);
    }
    let text = file::text(&bytes);
    if path.is_some_and(|path| ending(path) == "cbf") || cbf::starts_like_cbf(&text) {
        return cbf::read(&text).map_err(|mistake| mistake.in_file(path));
    }
    let is_lp = path.is_some_and(|path| ending(path) == "lp") || lp::starts_like_lp(&text);
    parse(path, &text, if is_lp { lp::read } else { mps::read })
}

/// Files.
impl LinearProgram {
    /// Reads an MPS, QPS, LP, CBF or `.nl` file, gzipped or not. The last takes its names from the
    /// `.col` and `.row` files beside it, if there are such. The last two need the feature `formats`.
    ///
    /// ```
    /// let model = optiform::model! {
    ///     var x, y >= 0;
    ///     maximize x + 2 * y;
    ///     room: x + y <= 4;
    ///     cap: y <= 3;
    /// };
    /// let folder = tempfile::tempdir().unwrap();
    /// let path = folder.path().join("plan.mps.gz");
    /// model.write(&path)?;
    /// assert_eq!(optiform::LinearProgram::read(&path)?.solve()?.objective(), 7.0);
    /// # Ok::<(), optiform::Error>(())
    /// ```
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

    /// Reads the text of a file in the Conic Benchmark Format. Its variables are named `v0`, `v1` and
    /// so on, and its rows `c0`, `c1`. A cone is one constraint, named after its first member.
    ///
    /// # Errors
    /// [`Error::File`], with the line at fault. A semidefinite program is refused.
    pub fn from_cbf(text: &str) -> Result<Self, Error> {
        cbf::read(text.trim_start_matches('\u{feff}')).map_err(|mistake| mistake.in_file(None))
    }

    /// Reads the text of an LP file.
    ///
    /// ```
    /// let program = optiform::LinearProgram::from_lp("max x\nst\n 2 x <= 5\nend")?;
    /// assert_eq!(program.solve()?.objective(), 2.5);
    /// # Ok::<(), optiform::Error>(())
    /// ```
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
        mps::write(&self.output("the MPS format")?).map_err(Error::unsupported)
    }

    /// The model as the text of an LP file. A range becomes two constraints.
    ///
    /// # Errors
    /// If the model is invalid, or has something that the format cannot hold.
    pub fn to_lp(&self) -> Result<String, Error> {
        Ok(lp::write(&self.output("the LP format")?))
    }

    fn output(&self, format: &str) -> Result<Output, Error> {
        Output::of(
            self.valid()?,
            &*self.names(),
            self.options.written_logic,
            format,
        )
    }

    /// Writes the model to a file whose name ends in `.mps`, `.qps`, `.lp`, `.cbf` or `.nl`, and perhaps
    /// then in `.gz`. An `.nl` file gets a `.col` and a `.row` file beside it, with the names.
    ///
    /// Ordered sets and `semi` variables stay as they are, unless
    /// [`write_big_m`](Self::write_big_m) is set. Other logic becomes big-M rows, each from bounds
    /// that the file shows. Where there are none it becomes indicator constraints, as all of it does
    /// after [`write_indicators`](Self::write_indicators).
    ///
    /// An existing file is replaced only once the new one is complete, and keeps its permissions.
    /// A link is followed, and a pipe is written to.
    ///
    /// # Errors
    /// As for [`to_mps`](Self::to_mps), or [`Error::File`].
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        match ending(path).as_str() {
            "mps" | "qps" => save(path, &self.to_mps()?),
            "lp" => save(path, &self.to_lp()?),
            "cbf" => save(path, &self.to_cbf()?),
            "nl" => self.write_nl(path),
            _ => Err(file_error(
                Some(path),
                None,
                "the name must end in .mps, .qps, .lp, .cbf or .nl, to choose the format",
            )),
        }
    }
}
