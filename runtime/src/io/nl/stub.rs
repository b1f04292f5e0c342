//! The exchange with a modelling tool, which leaves `STUB.nl` and expects `STUB.sol` (Gay, "Hooking
//! your solver to AMPL", 1997).

use std::path::{Path, PathBuf};

use super::header::Header;
use super::names::beside;
use crate::io::{ending, file, file_error, save};
use crate::model::LinearProgram;
use crate::outcome::Error;

/// What the answer to one `.nl` file needs to know of it.
pub struct Stub {
    path: PathBuf,
    header: Header,
    objective: Option<usize>,
}

impl Stub {
    /// The stub may have the ending already. `objective` counts from zero; `None` takes none.
    ///
    /// # Errors
    /// If the file cannot be read, or has objectives but not this one.
    pub fn read(stub: &Path, objective: Option<usize>) -> Result<(Self, LinearProgram), Error> {
        let mut path = stub.to_owned();
        if ending(stub) != "nl" {
            path.as_mut_os_string().push(".nl");
        }
        let bytes =
            file::read_bytes_at(&path).map_err(|error| file_error(Some(&path), None, error))?;
        let (program, header) =
            super::program::read(Some(&path), &bytes, objective.unwrap_or(usize::MAX))?;
        if let Some(index) = objective.filter(|&index| index >= header.objectives.max(1)) {
            let message = format!(
                "there is no objective {}, of {}",
                index + 1,
                header.objectives
            );
            return Err(file_error(Some(&path), None, message));
        }
        Ok((
            Self {
                path,
                header,
                objective,
            },
            program,
        ))
    }

    /// Writes the `.sol` file. The duals and the values may each be left empty.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn answer(
        &self,
        message: &str,
        code: u32,
        duals: &[f64],
        values: &[f64],
    ) -> Result<(), Error> {
        let Header {
            options,
            constraints,
            variables,
            ..
        } = &self.header;
        let duals = &duals[..duals.len().min(*constraints)];
        // A blank line ends the message, and a second option of 3 would announce a further number.
        let mut lines: Vec<String> = message
            .lines()
            .filter(|line| !line.trim().is_empty())
            .map(|line| format!("{line}\n"))
            .collect();
        lines.push(format!("\nOptions\n{}\n", options.len()));
        let options = options
            .iter()
            .enumerate()
            .map(|(k, &option)| if (k, option) == (1, 3) { 1 } else { option });
        let counts = [*constraints, duals.len(), *variables, values.len()];
        lines.extend(options.chain(counts).map(|count| format!("{count}\n")));
        lines.extend(
            duals
                .iter()
                .chain(values)
                .map(|number| format!("{number:?}\n")),
        );
        lines.push(format!("objno {} {code}\n", self.objective.unwrap_or(0)));
        save(&beside(&self.path, "sol"), &lines.concat())
    }
}
