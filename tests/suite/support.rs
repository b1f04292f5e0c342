use std::path::PathBuf;

/// Asserts that two lists of numbers agree, by default to 1e-9 relative.
macro_rules! assert_close {
    ($actual:expr, $expected:expr) => {
        assert_close!($actual, $expected, 1e-9)
    };
    ($actual:expr, $expected:expr, $tolerance:expr) => {
        $crate::support::assert_within(&$actual, &$expected, $tolerance)
    };
}
pub(crate) use assert_close;

#[track_caller]
pub fn assert_within(actual: &[f64], expected: &[f64], tolerance: f64) {
    let close = |(a, e): (&f64, &f64)| (a - e).abs() <= tolerance * e.abs().max(1.0);
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(close),
        "{actual:?} is not {expected:?}"
    );
}

/// `OPTIFORM_CASES` multiplies the number of random cases, for a long campaign.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("OPTIFORM_CASES").map_or(1, |times| times.parse().unwrap())
}

/// A path in the public test sets.
pub fn data(path: &str) -> PathBuf {
    PathBuf::from(
        std::env::var_os("OPTIFORM_DATA").expect("OPTIFORM_DATA names the folder of test sets"),
    )
    .join(path)
}

/// A file that another tool has written of one of our models.
pub fn sample(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR"))
        .join("tests/suite/samples")
        .join(name)
}

pub struct Reference {
    pub path: PathBuf,
    pub status: String,
    pub objective: Option<f64>,
}

/// The rows of a folder's `reference.csv`.
pub fn references(folder: &str) -> Vec<Reference> {
    let mut reader = csv::Reader::from_path(data(folder).join("reference.csv")).unwrap();
    let headers = reader.headers().unwrap().clone();
    let column = |name: &str| headers.iter().position(|header| header == name).unwrap();
    let read = |row: csv::StringRecord| Reference {
        path: data(folder).join(&row[column("file")]),
        status: row[column("status")].to_owned(),
        objective: row[column("objective")].parse().ok(),
    };
    let rows: Vec<_> = reader.records().map(|row| read(row.unwrap())).collect();
    assert!(!rows.is_empty());
    rows
}

/// The message of the error that a call must end in.
#[track_caller]
pub fn message<T>(result: Result<T, optiform::Error>) -> String {
    result.err().expect("an error").to_string()
}
