//! The nonlinear regression problems of the NIST Statistical Reference Datasets, in `model!`.

use std::f64::consts::PI;
use std::path::Path;

use optiform::{Error, model};

pub struct Dataset {
    pub name: String,
    pub starts: [Vec<f64>; 2],
    pub certified: Vec<f64>,
    pub standard_errors: Vec<f64>,
    /// The response, then the predictors.
    pub observations: Vec<Vec<f64>>,
}

pub fn datasets(folder: &Path) -> Vec<Dataset> {
    let mut paths: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "dat"));
    paths.sort();
    assert_eq!(paths.len(), 27);
    paths.iter().map(|path| read(path)).collect()
}

fn read(path: &Path) -> Dataset {
    let text = std::fs::read_to_string(path).unwrap();
    let numbers = |line: &str| {
        line.split_whitespace()
            .map(|word| word.parse().ok())
            .collect::<Option<Vec<f64>>>()
    };
    let parameters: Vec<_> = text
        .lines()
        .filter_map(|line| numbers(line.split_once('=')?.1))
        .filter(|row| row.len() == 4)
        .collect();
    let column = |k: usize| parameters.iter().map(|row| row[k]).collect();
    Dataset {
        name: path.file_stem().unwrap().to_string_lossy().into_owned(),
        starts: [column(0), column(1)],
        certified: column(2),
        standard_errors: column(3),
        observations: text
            .rsplit("Data:")
            .next()
            .unwrap()
            .lines()
            .filter_map(numbers)
            .filter(|row| !row.is_empty())
            .collect(),
    }
}

/// The parameters and their standard errors, by plain `solve()`.
pub fn fit(data: &Dataset, start: &[f64]) -> Result<(Vec<f64>, Vec<f64>), Error> {
    let rows = &data.observations;
    macro_rules! curve {
        ($b:ident, $row:ident, $x:ident, $response:tt, $curve:tt) => {{
            let fit = model! {
                var $b[k in 1..=start.len()], start = start[k - 1];
                minimize sum(($response - $curve)^2 for $row in rows, $x in [$row[1]]);
            }
            .solve()?;
            Ok((fit.$b.as_slice().to_vec(), fit.standard_errors().map(|e| e.$b.as_slice().to_vec()).unwrap_or_default()))
        }};
        ($b:ident, $x:ident: $($curve:tt)+) => { curve!($b, row, $x, (row[0]), ($($curve)+)) };
    }
    match data.name.as_str() {
        "Bennett5" => curve!(b, x: b[1] * (b[2] + x)^(-1 / b[3])),
        "BoxBOD" | "Misra1a" => curve!(b, x: b[1] * (1 - exp(-b[2] * x))),
        "Chwirut1" | "Chwirut2" => curve!(b, x: exp(-b[1] * x) / (b[2] + b[3] * x)),
        "DanWood" => curve!(b, x: b[1] * x^b[2]),
        "ENSO" => curve!(b, x: b[1] + b[2] * cos(2 * PI * x / 12) + b[3] * sin(2 * PI * x / 12)
            + b[5] * cos(2 * PI * x / b[4]) + b[6] * sin(2 * PI * x / b[4])
            + b[8] * cos(2 * PI * x / b[7]) + b[9] * sin(2 * PI * x / b[7])),
        "Eckerle4" => curve!(b, x: b[1] / b[2] * exp(-0.5 * ((x - b[3]) / b[2])^2)),
        "Gauss1" | "Gauss2" | "Gauss3" => curve!(b, x: b[1] * exp(-b[2] * x)
            + b[3] * exp(-(x - b[4])^2 / b[5]^2) + b[6] * exp(-(x - b[7])^2 / b[8]^2)),
        "Hahn1" | "Thurber" => {
            curve!(b, x: (b[1] + b[2] * x + b[3] * x^2 + b[4] * x^3) / (1 + b[5] * x + b[6] * x^2 + b[7] * x^3))
        }
        "Kirby2" => curve!(b, x: (b[1] + b[2] * x + b[3] * x^2) / (1 + b[4] * x + b[5] * x^2)),
        "Lanczos1" | "Lanczos2" | "Lanczos3" => {
            curve!(b, x: b[1] * exp(-b[2] * x) + b[3] * exp(-b[4] * x) + b[5] * exp(-b[6] * x))
        }
        "MGH09" => curve!(b, x: b[1] * (x^2 + x * b[2]) / (x^2 + x * b[3] + b[4])),
        "MGH10" => curve!(b, x: b[1] * exp(b[2] / (x + b[3]))),
        "MGH17" => curve!(b, x: b[1] + b[2] * exp(-x * b[4]) + b[3] * exp(-x * b[5])),
        "Misra1b" => curve!(b, x: b[1] * (1 - (1 + b[2] * x / 2)^-2)),
        "Misra1c" => curve!(b, x: b[1] * (1 - (1 + 2 * b[2] * x)^-0.5)),
        "Misra1d" => curve!(b, x: b[1] * b[2] * x / (1 + b[2] * x)),
        "Nelson" => curve!(
            b,
            row,
            x,
            (ln(row[0])),
            (b[1] - b[2] * x * exp(-b[3] * row[2]))
        ),
        "Rat42" => curve!(b, x: b[1] / (1 + exp(b[2] - b[3] * x))),
        "Rat43" => curve!(b, x: b[1] / (1 + exp(b[2] - b[3] * x))^(1 / b[4])),
        "Roszman1" => curve!(b, x: b[1] - b[2] * x - atan(b[3] / (x - b[4])) / PI),
        other => panic!("no model for {other}"),
    }
}

/// How many digits the worst entry has right.
pub fn digits(found: &[f64], certified: &[f64]) -> f64 {
    let correct = found
        .iter()
        .zip(certified)
        .map(|(a, b)| -((a - b) / b).abs().log10())
        .map(|d| if d.is_nan() { 0.0 } else { d });
    if found.len() == certified.len() {
        correct.fold(11.0, f64::min)
    } else {
        0.0
    }
}
