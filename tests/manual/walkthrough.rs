//! Follows a page as its reader would, in a folder outside the checkout. `.ci/install` runs these.
//!
//! A block whose lead ends in "to `FILE`:" is added to that file, and one whose lead ends in any other
//! "`FILE`:" replaces it. Each line of a shell block is run.

use std::env;
use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::page::{Block, Page};

/// Where the tutorial leaves the library's source to its reader.
const SOURCE: &str = "--git <repository>";

struct Reader {
    folder: PathBuf,
}

impl Reader {
    fn save(&self, block: &Block) {
        let Some((lead, name)) = block
            .lead
            .strip_suffix("`:")
            .and_then(|lead| lead.rsplit_once('`'))
        else {
            assert_ne!(block.language, "rust", "line {} names no file", block.line);
            return;
        };
        let path = self.folder.join(name);
        if lead.ends_with(" to ") {
            let mut file = OpenOptions::new().append(true).open(path).unwrap();
            file.write_all(block.code.as_bytes()).unwrap();
        } else {
            fs::write(path, &block.code).unwrap();
        }
    }

    /// Gives what the command prints.
    fn run(&mut self, line: &str) -> String {
        if let Some(folder) = line.strip_prefix("cd ") {
            self.folder.push(folder);
            return String::new();
        }
        let output = Command::new("sh")
            .args(["-c", &line.replace(SOURCE, "${OPTIFORM_SOURCE:?}")])
            .current_dir(&self.folder)
            .stderr(Stdio::inherit())
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        assert!(output.status.success(), "`{line}` has failed:\n{printed}");
        printed
    }
}

fn follow(path: &str) {
    let page = Page::read(path);
    let folder = env::var_os("OPTIFORM_TRIAL").expect("OPTIFORM_TRIAL names the folder to work in");
    let mut reader = Reader {
        folder: folder.into(),
    };
    let mut printed = Vec::new();
    for (place, block) in page.blocks.iter().enumerate() {
        if block.language != "sh" {
            reader.save(block);
            continue;
        }
        let output = block.code.lines().map(|line| reader.run(line)).collect();
        if page.output_of(place).is_some() {
            printed.push((place, output));
        }
    }
    assert!(!printed.is_empty());
    page.check_outputs(&printed);
}

#[test]
#[ignore = "it makes a crate, with the arguments for `cargo add` in OPTIFORM_SOURCE"]
fn the_tutorial_works_from_its_text() {
    follow("docs/tutorial.md");
}

#[test]
#[ignore = "it needs `optiform` on the path"]
fn the_command_line_works_as_shown() {
    follow("docs/command-line.md");
}
