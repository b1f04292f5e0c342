//! Runs the code in the manual, and holds what it prints against what the pages show.

mod contents;
mod page;
mod walkthrough;

use std::cell::RefCell;
use std::process::ExitCode;

use page::Page;

thread_local! {
    static PRINTED: RefCell<String> = const { RefCell::new(String::new()) };
}

// The programs below see these two in place of the standard ones.
macro_rules! print {
    ($($arguments:tt)*) => {{
        let text = format!($($arguments)*);
        crate::PRINTED.with_borrow_mut(|printed| *printed += &text);
    }};
}

macro_rules! println {
    ($($arguments:tt)*) => {{
        print!($($arguments)*);
        print!("\n");
    }};
}

include!(concat!(env!("OUT_DIR"), "/manual.rs"));

fn check_programs(path: &str, runs: &[fn() -> ExitCode]) {
    let page = Page::read(path);
    let mut printed = Vec::new();
    for ((place, program), run) in page.programs().zip(runs) {
        assert_eq!(run(), ExitCode::SUCCESS, "{path}:{}", program.line);
        printed.push((place, PRINTED.take()));
    }
    page.check_outputs(&printed);
}
