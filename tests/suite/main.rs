//! Tests that use the library as a user does. They share one binary, to link once.

mod answers;
mod collections;
mod constrained_bad_cases;
mod constrained_textbook;
mod explanations;
mod forms;
mod habits;
mod integer;
mod integer_oracle;
mod language;
mod linear_textbook;
mod lp_format;
mod mps;
mod nist;
mod nist_problems;
mod oracle;
mod program;
mod quadratic_oracle;
mod random_program;
mod smooth_bad_cases;
mod smooth_methods;
mod smooth_textbook;
mod support;
mod tableau;
