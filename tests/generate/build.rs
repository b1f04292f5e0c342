//! Writes the models that tests compile through the real macro.

mod formulas;
#[cfg(feature = "data")]
mod hock_schittkowski;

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
    let folder = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(folder.join("formulas.rs"), formulas::generate()?)?;
    std::fs::write(folder.join("long_sum.rs"), long_sum())?;
    #[cfg(feature = "data")]
    std::fs::write(
        folder.join("hock_schittkowski.rs"),
        hock_schittkowski::generate()?,
    )?;
    Ok(())
}
