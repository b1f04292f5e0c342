//! A page of the manual, as rustdoc needs it.

/// Turns each link to another page into one to its module. Rustdoc has no other files of the
/// repository, so any other link leaves only its text.
pub(crate) fn for_rustdoc(page: &str) -> String {
    let mut result = String::new();
    let mut rest = page;
    while let Some((before, after)) = rest.split_once("](")
        && let Some((start, text)) = before.rsplit_once('[')
        && let Some((target, after)) = after.split_once(')')
    {
        result += start.trim_end_matches('!');
        result += &match in_rustdoc(target) {
            Some(target) => format!("[{text}]({target})"),
            None => text.to_owned(),
        };
        rest = after;
    }
    result + rest
}

fn in_rustdoc(target: &str) -> Option<String> {
    if target.starts_with('#') {
        return Some(target.to_owned());
    }
    match target.split_once(".md")? {
        (page, _) if page.contains('/') => None,
        ("README", heading) => Some(format!("crate::guide{heading}")),
        (page, heading) => Some(format!("crate::guide::{}{heading}", page.replace('-', "_"))),
    }
}

#[test]
fn links_to_pages_are_kept_and_others_leave_their_text() {
    assert_eq!(
        for_rustdoc(
            "x[i], [a](command-line.md#json), [b](#b), [`c`](../examples/c.rs) and ![d](d.svg)."
        ),
        "x[i], [a](crate::guide::command_line#json), [b](#b), `c` and d."
    );
}
