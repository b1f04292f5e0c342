//! Writes seeded random formulas twice: in the language of `model!`, and as Rust on dual
//! numbers. `tests/derivatives` compiles both and compares their derivatives.

use std::fmt::Write;

use fastrand::Rng;

const MODELS: usize = 100;

/// One formula in both spellings.
struct Twin {
    model: String,
    rust: String,
}

impl Twin {
    /// Fills `@0`, `@1`... of each template with the parts.
    fn new(model: &str, rust: &str, parts: &[Self]) -> Self {
        let fill = |template: &str, text: fn(&Self) -> &str| {
            let place = |filled: String, (k, part)| {
                filled.replace(&format!("@{k}"), &format!("({})", text(part)))
            };
            parts.iter().enumerate().fold(template.to_owned(), place)
        };
        Self {
            model: fill(model, |part| &part.model),
            rust: fill(rust, |part| &part.rust),
        }
    }
}

/// Each keeps its arguments inside the function's domain, and its value moderate.
const TEMPLATES: &[(&str, &str)] = &[
    ("@0 + @1", "@0 + @1"),
    ("@0 - 2 * @1 + 1", "@0 - @1 * 2.0 + 1.0"),
    ("@0 * @1", "@0 * @1"),
    ("-@0 * w[1] * @1 / 3", "-@0 * w[1] * @1 / 3.0"),
    ("@0 / (2 + @1^2)", "@0 / (@1 * @1 + 2.0)"),
    ("-@0^2", "-(@0 * @0)"),
    ("sin@0.powi(3)", "@0.sin().powi(3)"),
    ("(2 + cos@0)^-2", "(@0.cos() + 2.0).powi(-2)"),
    ("(1.5 + sin@0)^2.5", "(@0.sin() + 1.5).powf(2.5)"),
    ("(1.5 + sin@0)^w[2]", "(@0.sin() + 1.5).powf(w[2])"),
    (
        "(1.5 + sin@0)^atan@1",
        "((@0.sin() + 1.5).ln() * @1.atan()).exp()",
    ),
    ("2^tanh@0", "(@0.tanh() * 2f64.ln()).exp()"),
    ("sqrt(1 + @0^2)", "(@0 * @0 + 1.0).sqrt()"),
    ("exp(cos@0)", "@0.cos().exp()"),
    (
        "ln(2 + sin@0) + log10(1 + @1^2)",
        "(@0.sin() + 2.0).ln() + (@1 * @1 + 1.0).log10()",
    ),
    ("log2(cosh(sin@0))", "@0.sin().cosh().log2()"),
    (
        "tan(sin@0) * sinh(cos@1)",
        "@0.sin().tan() * @1.cos().sinh()",
    ),
    (
        "asin(sin@0 / 2) - acos(cos@1 / 3)",
        "(@0.sin() / 2.0).asin() - (@1.cos() / 3.0).acos()",
    ),
    ("atan2(@0, 1 + @1^2)", "(@0 / (@1 * @1 + 1.0)).atan()"),
    ("abs(@0 - 0.1234)", "greatest([@0 - 0.1234, -@0 + 0.1234])"),
    (
        "max(@0, @1 + 0.37) - min(@1, 0.21, @0 + 0.59)",
        "greatest([@0, @1 + 0.37]) + greatest([-@1, c(-0.21), -@0 - 0.59])",
    ),
    ("norm(@0, @1, 1)", "(@0 * @0 + @1 * @1 + 1.0).sqrt()"),
    ("prod(@0, @1)", "@0 * @1"),
    (
        "if w[0] > 0.0 { @0 } else { @1 }",
        "if w[0] > 0.0 { @0 } else { @1 }",
    ),
    ("wave(@0, @1)", "@0 * (@1 * w[3]).sin()"),
];

/// `#` stands for a new binder, which the argument may use.
const FOLDS: &[(&str, &str)] = &[
    (
        "sum(@0 for # in 0..3)",
        "(0..3).map(|#: usize| @0).sum::<Dual>()",
    ),
    (
        "sum(@0 for # in 0..4 if # != 1)",
        "[0, 2, 3].map(|#: usize| @0).into_iter().sum::<Dual>()",
    ),
    (
        "prod(sin@0 for # in 0..4)",
        "(0..4).map(|#: usize| @0.sin()).product::<Dual>()",
    ),
    (
        "prod(@0 for # in 2..3)",
        "(2..3).map(|#: usize| @0).product::<Dual>()",
    ),
    (
        "norm(@0 + 0.71 for # in 0..3)",
        "(0..3).map(|#: usize| (@0 + 0.71).powi(2)).sum::<Dual>().sqrt()",
    ),
    (
        "max(@0 + # / 7 for # in 0..3)",
        "greatest([0, 1, 2].map(|#: usize| @0 + # as f64 / 7.0))",
    ),
];

fn formula(rng: &mut Rng, depth: usize, binders: usize) -> Twin {
    if depth == 0 {
        let index = if binders > 0 && rng.u8(..4) > 0 {
            format!("i{}", rng.usize(..binders))
        } else {
            rng.usize(..4).to_string()
        };
        return match rng.u8(..8) {
            0 => Twin::new(&format!("w[{index}]"), &format!("c(w[{index}])"), &[]),
            1 => Twin::new(&format!("bent[{index}]"), &format!("bent({index})"), &[]),
            2 => Twin::new("flat", "flat", &[]),
            _ => Twin::new(&format!("x[{index}]"), &format!("x[{index}]"), &[]),
        };
    }
    if rng.u8(..4) == 0 {
        let (model, rust) = FOLDS[rng.usize(..FOLDS.len())];
        let name = format!("i{binders}");
        return Twin::new(
            &model.replace('#', &name),
            &rust.replace('#', &name),
            &[formula(rng, depth - 1, binders + 1)],
        );
    }
    let (model, rust) = TEMPLATES[rng.usize(..TEMPLATES.len())];
    let shallower = rng.usize(..depth);
    Twin::new(
        model,
        rust,
        &[
            formula(rng, depth - 1, binders),
            formula(rng, shallower, binders),
        ],
    )
}

pub fn generate() -> Result<String, std::fmt::Error> {
    let mut rng = Rng::with_seed(2026);
    let mut code = String::new();
    for k in 0..MODELS {
        // The last term keeps each formula nonlinear.
        let [f, g, h] = [0, 1, 2].map(|j| {
            let template = if j == 0 {
                "@0 + x[0] * x[1]".to_owned()
            } else {
                format!("@0 + x[{j}]^2")
            };
            Twin::new(
                &template,
                &template.replace("^2", ".powi(2)"),
                &[formula(&mut rng, 3, 0)],
            )
        });
        let models = format!("({}), ({}), ({})", f.model, g.model, h.model);
        let rust = [f.rust, g.rust, h.rust].join(", ");
        writeln!(
            code,
            "case!(case{k}, x w bent flat wave, {models}, [{rust}]);"
        )?;
    }
    Ok(code)
}
