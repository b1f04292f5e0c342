//! Turns `hs.json` into a list of `case!` calls. Without `OPTIFORM_DATA` the list is empty.

use std::fmt::Write;

use serde_json::Value;

fn numbers(list: &Value, absent: &str) -> String {
    let number = |value: &Value| {
        value
            .as_f64()
            .map_or(absent.to_owned(), |value| format!("{value:?}"))
    };
    list.as_array()
        .into_iter()
        .flatten()
        .map(number)
        .collect::<Vec<_>>()
        .join(", ")
}

fn constraint(constraint: &Value) -> Option<String> {
    let body = constraint["body"].as_str()?;
    Some(
        match (constraint["lower"].as_f64(), constraint["upper"].as_f64()) {
            (Some(lower), Some(upper)) if lower == upper => format!("{body} == {lower:?};"),
            (Some(lower), Some(upper)) => format!("{lower:?} <= {body} <= {upper:?};"),
            (Some(lower), None) => format!("{body} >= {lower:?};"),
            (None, upper) => format!("{body} <= {:?};", upper?),
        },
    )
}

pub fn generate() -> Result<String, Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-env-changed=OPTIFORM_DATA");
    let Some(folder) = std::env::var_os("OPTIFORM_DATA") else {
        return Ok("Vec::new()".to_owned());
    };
    let problems: Vec<Value> = serde_json::from_slice(&std::fs::read(
        std::path::Path::new(&folder).join("hs.json"),
    )?)?;
    let mut code = String::new();
    for problem in problems {
        let lower = numbers(&problem["lower"], "f64::NEG_INFINITY");
        let upper = numbers(&problem["upper"], "f64::INFINITY");
        let constraints: Option<String> = problem["constraints"]
            .as_array()
            .into_iter()
            .flatten()
            .map(constraint)
            .collect();
        writeln!(
            code,
            "case!({}, {:?}, x, [{lower}], [{upper}], [{}], minimize {}; {}),",
            problem["name"],
            problem["ipopt"]["objective"]
                .as_f64()
                .ok_or("a problem has no reference")?,
            numbers(&problem["start"], "0.0"),
            problem["minimize"]
                .as_str()
                .ok_or("a problem has no objective")?,
            constraints.ok_or("a constraint has no body or no bound")?
        )?;
    }
    Ok(format!("vec![{code}]"))
}
