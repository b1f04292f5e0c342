//! The files `.col` and `.row`, which have a name on each line. The objectives follow the rows.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::header::Header;
use crate::io::{file, file_error, save};
use crate::outcome::Error;
use crate::problem::ListedNames;

/// `model.nl` and `model.nl.gz` both have `model.col` beside them.
pub(super) fn beside(path: &Path, extension: &str) -> PathBuf {
    let is_compressed = path
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("gz"));
    let plain = if is_compressed {
        path.with_extension("")
    } else {
        path.to_owned()
    };
    plain.with_extension(extension)
}

/// Without a file, the names are a letter and a number.
fn list(path: Option<PathBuf>, letter: char, count: usize) -> Result<Vec<String>, Error> {
    let path = path.as_deref();
    let text = match path.map(file::read_file) {
        Some(Ok(text)) => text,
        Some(Err(error)) if error.kind() != ErrorKind::NotFound => {
            return Err(file_error(path, None, error));
        }
        _ => return Ok((0..count).map(|k| format!("{letter}{k}")).collect()),
    };
    let names: Vec<String> = text.lines().take(count).map(str::to_owned).collect();
    if names.len() < count {
        let message = format!(
            "it has names for {} of the {count} in the .nl file",
            names.len()
        );
        return Err(file_error(path, None, message));
    }
    Ok(names)
}

pub(super) fn read(path: Option<&Path>, header: &Header) -> Result<ListedNames, Error> {
    Ok(ListedNames {
        columns: list(path.map(|path| beside(path, "col")), 'v', header.variables)?,
        rows: list(
            path.map(|path| beside(path, "row")),
            'c',
            header.constraints,
        )?,
    })
}

pub(super) fn write(path: &Path, names: &ListedNames) -> Result<(), Error> {
    for (extension, names) in [("col", &names.columns), ("row", &names.rows)] {
        let text: String = names.iter().flat_map(|name| [name, "\n"]).collect();
        save(&beside(path, extension), &text)?;
    }
    Ok(())
}
