//! A page of the manual, as its code blocks, headings and links.

use std::fs;
use std::ops::Range;
use std::path::Path;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

pub struct Block {
    pub language: String,
    pub code: String,
    pub line: usize,
    /// The text between the block before and this one.
    pub lead: String,
    /// Its place in the page, with its fences.
    span: Range<usize>,
}

#[derive(Default)]
pub struct Page {
    /// From the root of the repository.
    pub path: String,
    pub blocks: Vec<Block>,
    pub headings: Vec<String>,
    pub links: Vec<String>,
    text: String,
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

impl Page {
    /// The README, and all that is in `docs/`.
    pub fn all() -> Vec<Self> {
        let files = fs::read_dir(root().join("docs")).unwrap();
        let mut paths: Vec<String> = files
            .map(|file| format!("docs/{}", file.unwrap().file_name().display()))
            .filter(|path| path.ends_with(".md"))
            .chain(["README.md".to_owned()])
            .collect();
        paths.sort();
        paths.iter().map(|path| Self::read(path)).collect()
    }

    pub fn read(path: &str) -> Self {
        let text = fs::read_to_string(root().join(path)).unwrap();
        let mut page = Self {
            path: path.to_owned(),
            ..Self::default()
        };
        let mut words = String::new();
        for (event, span) in Parser::new_ext(&text, Options::ENABLE_TABLES).into_offset_iter() {
            match event {
                Event::Start(Tag::Heading { .. }) => words.clear(),
                Event::End(TagEnd::Heading(_)) => page.headings.push(words.clone()),
                Event::Text(part) | Event::Code(part) => words += &part,
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language))) => {
                    let last_end = page.blocks.last().map_or(0, |block| block.span.end);
                    words.clear();
                    page.blocks.push(Block {
                        language: language.into_string(),
                        code: String::new(),
                        line: text[..span.start].lines().count() + 1,
                        lead: text[last_end..span.start].trim().to_owned(),
                        span,
                    });
                }
                Event::End(TagEnd::CodeBlock) => {
                    page.blocks.last_mut().unwrap().code = words.clone()
                }
                _ => {}
            }
        }
        Self { text, ..page }
    }

    /// The blocks of Rust, each with its place among all blocks.
    pub fn programs(&self) -> impl Iterator<Item = (usize, &Block)> {
        let numbered = self.blocks.iter().enumerate();
        numbered.filter(|(_, block)| block.language == "rust")
    }

    /// The block that shows what the one at this place prints: plain text that follows it at once.
    pub fn output_of(&self, place: usize) -> Option<&Block> {
        let next = self.blocks.get(place + 1);
        next.filter(|next| next.language == "text" && next.lead.is_empty())
    }

    /// Holds what each block has printed against what the page shows. With `UPDATE_SNAPSHOTS` set,
    /// it rewrites the page.
    pub fn check_outputs(&self, printed: &[(usize, String)]) {
        let tidy = |text: &str| {
            let lines: Vec<&str> = text.trim_end().lines().map(str::trim_end).collect();
            lines.join("\n")
        };
        let is_updating = std::env::var_os("UPDATE_SNAPSHOTS").is_some();
        let mut updated = self.text.clone();
        for (place, printed) in printed.iter().rev() {
            match self.output_of(*place) {
                Some(shown) if is_updating => {
                    let block = format!("```text\n{}\n```", tidy(printed));
                    updated.replace_range(shown.span.clone(), &block);
                }
                shown => {
                    let shown = shown.map_or("", |shown| &shown.code);
                    let line = self.blocks[*place].line;
                    assert_eq!(tidy(printed), tidy(shown), "{}:{line}", self.path);
                }
            }
        }
        if updated != self.text {
            fs::write(root().join(&self.path), updated).unwrap();
        }
    }
}
