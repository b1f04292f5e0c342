//! Writes the models that tests compile through the real macro.

mod formulas;
#[cfg(feature = "data")]
mod hock_schittkowski;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=tests/generate");
    let folder = std::path::PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(folder.join("formulas.rs"), formulas::generate()?)?;
    #[cfg(feature = "data")]
    std::fs::write(folder.join("hock_schittkowski.rs"), hock_schittkowski::generate()?)?;
    Ok(())
}
