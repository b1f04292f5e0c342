//! Compiles and runs the code in the manual.
#![cfg(doctest)]

macro_rules! pages {
    ($($page:ident: $path:literal,)+) => {$(
        #[doc = include_str!($path)]
        mod $page {}
    )+};
}

pages! {
    readme: "../README.md",
    tutorial: "tutorial.md",
    course: "course.md",
    debugging: "debugging.md",
    migrating: "migrating.md",
    language: "language.md",
    planning: "planning.md",
    solving: "solving.md",
    smooth: "smooth.md",
    constrained: "constrained.md",
    convex: "convex.md",
    global: "global.md",
    functions: "functions.md",
    vectors: "vectors.md",
    sessions: "sessions.md",
    forms: "forms.md",
    explaining: "explaining.md",
    integer: "integer.md",
    files: "files.md",
    architecture: "architecture.md",
}
