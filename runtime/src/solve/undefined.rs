//! The error for a start at which a model has no value or no slope.

use super::job::Job;
use crate::eval::Evaluation;
use crate::eval::undefined::{Lack, Undefined};
use crate::outcome::{Error, in_words};
use crate::problem::{Names, printable, rounded};

pub(super) fn undefined_start(
    job: &Job,
    names: &dyn Names,
    mut evaluation: Evaluation,
    start: &[f64],
) -> Error {
    let Some(Undefined {
        lack,
        place,
        term,
        columns,
    }) = evaluation.first_undefined(start, names)
    else {
        return Error::invalid(
            "the function: the value or the slope is not a finite number at the start; give another start",
        );
    };
    let lack = match lack {
        Lack::Value => "value",
        Lack::Slope => "slope",
    };
    let value = |&j: &usize| format!("{} = {}", printable(&names.column(j)), rounded(start[j]));
    let values = in_words(columns.iter().map(value));
    let advice = if columns
        .iter()
        .all(|&j| evaluation.linear.columns[j].is_fixed())
    {
        "no start can help, since the bounds allow no other value; widen them, or leave the term out"
    } else if job.model.source.is_empty() {
        "give its variables another start"
    } else {
        "give its variables a `start`, as in `var x, start = 1;`"
    };
    Error::invalid(format!(
        "{place}: the {lack} of `{term}` is not a finite number at the start, where {values}; {advice}"
    ))
}
