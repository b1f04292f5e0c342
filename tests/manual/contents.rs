//! The manual's links lead somewhere, and its lists leave nothing out.

use std::fs;
use std::path::Path;

use crate::page::{Page, root};

/// As GitHub and rustdoc make it from a heading.
fn anchor(heading: &str) -> String {
    let kept = heading.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
    kept.to_lowercase().replace(' ', "-")
}

fn names_in(folder: &str) -> impl Iterator<Item = String> {
    let files = fs::read_dir(root().join(folder)).unwrap();
    files.map(|file| file.unwrap().file_name().into_string().unwrap())
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in Page::all() {
        for link in &page.links {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => page.path.clone(),
                file => Path::new(&page.path)
                    .with_file_name(file)
                    .display()
                    .to_string(),
            };
            let has_heading = || {
                Page::read(&target)
                    .headings
                    .iter()
                    .any(|it| anchor(it) == heading)
            };
            if !(root().join(&target).exists() && (heading.is_empty() || has_heading())) {
                broken.push(format!("{}: {link}", page.path));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

#[test]
fn each_page_is_in_the_contents_and_in_rustdoc() {
    let contents = Page::read("docs/README.md").links;
    let guide = fs::read_to_string(root().join("runtime/src/guide.rs")).unwrap();
    for name in names_in("docs").filter(|name| name.ends_with(".md")) {
        assert!(name == "README.md" || contents.contains(&name), "{name}");
        assert!(guide.contains(&format!("\"{name}\"")), "{name}");
    }
}

#[test]
fn each_example_is_in_the_index() {
    let index = Page::read("docs/examples.md").links;
    let mut missing: Vec<String> = names_in("examples").collect();
    missing.retain(|name| !index.contains(&format!("../examples/{name}")));
    assert_eq!(missing, [""; 0]);
}

#[test]
fn no_program_has_a_line_that_rustdoc_would_hide() {
    for page in Page::all() {
        for (_, program) in page.programs() {
            let mut lines = program.code.lines();
            let has_hidden_line = lines.any(|line| line.trim_start().starts_with("# "));
            assert!(!has_hidden_line, "{}:{}", page.path, program.line);
        }
    }
}
