//! Programs as users of each release wrote them. Later releases must pass them unedited, so add a module for a new
//! release, and never change an old one.

mod v0_1;
