//! A solution as a name and a value on each line, as MIPLIB and Gurobi have it, or as CSV.

use crate::outcome::Summary;
use crate::problem::{Names, printable};

pub(super) fn starts_like_formula(name: &str) -> bool {
    name.trim_start().starts_with(['=', '+', '-', '@'])
}

/// A spreadsheet would run a cell that starts as a formula does, so such a name gets an apostrophe.
fn csv_cell(name: &str) -> String {
    let guard = if starts_like_formula(name) { "'" } else { "" };
    format!("\"{guard}{}\"", printable(name).replace('"', "\"\""))
}

pub(super) fn as_csv(summary: &Summary, names: &dyn Names) -> String {
    let mut text = "kind,name,value,price\n".to_owned();
    let mut line = |kind: &str, name: String, value: f64, price: Option<f64>| {
        let price = price.map(|price| format!("{price:?}")).unwrap_or_default();
        text += &format!("{kind},{},{value:?},{price}\n", csv_cell(&name));
    };
    let prices = summary.prices.as_ref();
    for (j, &value) in summary.point.iter().enumerate() {
        if names.is_declared_column(j) {
            let price = prices.map(|prices| prices.reduced_costs[j]);
            line("variable", names.column(j), value, price);
        }
    }
    for (i, &activity) in summary.activities.iter().enumerate() {
        let price = prices.map(|prices| prices.duals[i]);
        line("constraint", names.row(i), activity, price);
    }
    text
}

pub(super) fn as_lines(summary: &Summary, names: &dyn Names) -> String {
    let mut text = format!("# Objective value = {:?}\n", summary.objective());
    for (j, value) in summary.point.iter().enumerate() {
        if names.is_declared_column(j) {
            text += &format!("{} {value:?}\n", printable(&names.column(j)));
        }
    }
    text
}
