//! Writes the models that tests compile through the real macro, and the programs of the manual.

mod formulas;
#[cfg(feature = "data")]
mod hock_schittkowski;
mod manual;
#[path = "../manual/page.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod page;

/// A sum of 5,000 written-out terms, each with a coefficient of its own.
fn long_sum() -> String {
    let terms: Vec<String> = (0..5000).map(|k| format!("{} * x[{k}]", k + 1)).collect();
    format!(
        "optiform::model! {{ var 0 <= x[k in 0..5000] <= 1; maximize {}; }}",
        terms.join(" + ")
    )
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=tests/generate");
    println!("cargo::rerun-if-changed=docs");
    println!("cargo::rerun-if-changed=README.md");
    let folder = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(folder.join("formulas.rs"), formulas::generate()?)?;
    std::fs::write(folder.join("long_sum.rs"), long_sum())?;
    std::fs::write(folder.join("manual.rs"), manual::generate()?)?;
    #[cfg(feature = "data")]
    std::fs::write(
        folder.join("hock_schittkowski.rs"),
        hock_schittkowski::generate()?,
    )?;
    Ok(())
}
