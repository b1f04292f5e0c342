#![doc = optiform_macros::guide_page!("README.md")]

macro_rules! pages {
    ($($module:ident: $file:tt,)+) => {$(
        #[doc = optiform_macros::guide_page!($file)]
        pub mod $module {}
    )+};
}

pages! {
    architecture: "architecture.md",
    browser: "browser.md",
    command_line: "command-line.md",
    constrained: "constrained.md",
    convex: "convex.md",
    course: "course.md",
    debugging: "debugging.md",
    examples: "examples.md",
    explaining: "explaining.md",
    features: "features.md",
    files: "files.md",
    formats: "formats.md",
    forms: "forms.md",
    functions: "functions.md",
    global: "global.md",
    glossary: "glossary.md",
    guarantees: "guarantees.md",
    integer: "integer.md",
    language: "language.md",
    limits: "limits.md",
    migrating: "migrating.md",
    performance: "performance.md",
    planning: "planning.md",
    programs: "programs.md",
    sessions: "sessions.md",
    smooth: "smooth.md",
    solvers: "solvers.md",
    solving: "solving.md",
    tutorial: "tutorial.md",
    vectors: "vectors.md",
}
