//! A module for each program in the manual, and a test for each page that runs them.

use std::error::Error;
use std::fmt::Write;

use crate::page::Page;

/// Its blocks are the files of one crate, so it is followed in a real one.
const TUTORIAL: &str = "docs/tutorial.md";

pub fn generate() -> Result<String, Box<dyn Error>> {
    let mut code = String::new();
    for page in Page::all().iter().filter(|page| page.path != TUTORIAL) {
        let programs: Vec<_> = page.programs().collect();
        if programs.is_empty() {
            continue;
        }
        let name = page.path.to_lowercase().replace(['/', '.', '-'], "_");
        let mut runs = String::new();
        writeln!(code, "mod {name} {{")?;
        for (_, program) in programs {
            let module = format!("line_{}", program.line);
            let run = "#[allow(clippy::unit_arg)] pub fn run() -> std::process::ExitCode { std::process::Termination::report(main()) }";
            writeln!(code, "mod {module} {{\n{}{run}\n}}", program.code)?;
            write!(runs, "{module}::run, ")?;
        }
        let check = format!("crate::check_programs({:?}, &[{runs}])", page.path);
        writeln!(code, "#[test]\nfn prints_what_it_shows() {{ {check} }}\n}}")?;
    }
    Ok(code)
}
