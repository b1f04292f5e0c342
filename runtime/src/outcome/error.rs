//! Every way in which a solve can end without a solution.

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::Subsystem;
use crate::monitor::Limits;
use crate::monitor::{Limit, Monitor, Trace};
use crate::problem::Names;

/// A variable that has moved by less than this share of the longest move stays put.
const LEAST_SHARE_OF_RAY: f64 = 1e-9;

/// Why there is no solution.
///
/// ```
/// use optiform::{Error, model};
///
/// match model! { var x >= 0; maximize x; }.solve() {
///     Ok(plan) => println!("{plan}"),
///     Err(Error::Infeasible(proof)) => println!("{}", proof.conflict()),
///     Err(other) => println!("{other}"),
/// }
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub enum Error {
    /// No point meets all the constraints.
    Infeasible(Infeasibility),
    /// The objective improves without limit.
    Unbounded(Unboundedness),
    /// The model's data or options make no sense.
    InvalidModel(Explanation),
    /// The solver reached no conclusion that passed the check.
    NotConverged(NonConvergence),
    /// The model is sound, but the solver or operation cannot take it.
    Unsupported(Explanation),
    /// A file could not be read or written.
    File(FileError),
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Infeasible(proof) => write!(f, "the model is infeasible: {proof}"),
            Self::Unbounded(ray) => write!(f, "the model is unbounded: {ray}"),
            Self::NotConverged(failure) => write!(f, "no conclusion was reached: {failure}"),
            Self::InvalidModel(explanation) | Self::Unsupported(explanation) => explanation.fmt(f),
            Self::File(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

/// Written out, because a derive macro would add a second parser of Rust to every user's build.
macro_rules! show_as {
    ($($error:ty: $field:tt),+) => {$(
        impl Display for $error {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(&self.$field)
            }
        }

        impl std::error::Error for $error {}
    )+};
}

show_as!(Explanation: 0, Infeasibility: message, NonConvergence: message);

/// Shows the message, since this is what `main` prints when it returns an error.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl Error {
    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::InvalidModel(Explanation(message.into()))
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::Unsupported(Explanation(message.into()))
    }

    fn effort(&self) -> Effort {
        match self {
            Self::Infeasible(Infeasibility { effort, .. })
            | Self::Unbounded(Unboundedness { effort, .. })
            | Self::NotConverged(NonConvergence { effort, .. }) => *effort,
            _ => Effort::default(),
        }
    }

    pub(crate) fn attach_trace(&mut self, steps: Trace) {
        if let Self::Infeasible(Infeasibility { trace, .. })
        | Self::Unbounded(Unboundedness { trace, .. })
        | Self::NotConverged(NonConvergence { trace, .. }) = self
        {
            **trace = steps;
        }
    }

    /// The steps that led here, or `None` if no solver ran. There are steps only if the model
    /// asked for a [`trace`](crate::Model::trace).
    pub fn trace(&self) -> Option<&Trace> {
        match self {
            Self::Infeasible(Infeasibility { trace, .. })
            | Self::Unbounded(Unboundedness { trace, .. })
            | Self::NotConverged(NonConvergence { trace, .. }) => Some(trace),
            Self::InvalidModel(_) | Self::Unsupported(_) | Self::File(_) => None,
        }
    }

    /// How many iterations the solver made.
    pub fn iterations(&self) -> u64 {
        self.effort().iterations
    }

    /// How many nodes the search visited.
    pub fn nodes(&self) -> u64 {
        self.effort().nodes
    }

    /// How long the solver ran.
    pub fn elapsed(&self) -> Duration {
        self.effort().elapsed
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effort {
    pub iterations: u64,
    pub nodes: u64,
    pub elapsed: Duration,
}

impl Effort {
    pub fn of(monitor: &Monitor) -> Self {
        Self {
            iterations: monitor.iterations(),
            nodes: monitor.nodes,
            elapsed: monitor.elapsed(),
        }
    }
}

/// A message that names the cause and the place.
#[derive(Clone, Debug)]
pub struct Explanation(String);

type Named = Box<[(String, f64)]>;

fn borrowed(list: &Named) -> impl ExactSizeIterator<Item = (&str, f64)> {
    list.iter().map(|(name, value)| (name.as_str(), *value))
}

/// The message for a use of something whose feature is off.
pub(crate) fn needs_feature(what: &str, feature: &str) -> String {
    format!(
        "{what} needs optiform's feature `{feature}`; run `cargo add optiform --features {feature}`"
    )
}

/// Joins the first few items as in a sentence.
pub(crate) fn in_words(items: impl Iterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let mut items = items.fuse();
    let mut shown: Vec<String> = items.by_ref().take(SHOWN).collect();
    let last = match items.count() {
        0 => shown.pop().unwrap_or_default(),
        more => format!("{more} more"),
    };
    if shown.is_empty() {
        last
    } else {
        format!("{} and {last}", shown.join(", "))
    }
}

/// A checked proof that a model is infeasible.
///
/// Add up the constraints and bounds with these weights, where a positive weight takes
/// the lower side and a negative one the upper side. Every variable cancels, and what
/// is left says that zero is at least some positive number. Where the two sides of one
/// constraint or variable cross, it is listed once for each. Where integrality or logic is at
/// fault, the search is the proof, and there are no weights. What is left of an `abs`, `min` or
/// `max` cancels by its definition.
///
/// ```
/// let model = optiform::model! { var x; low: x <= 1; high: x >= 3; spare: x <= 9; };
/// let Err(optiform::Error::Infeasible(proof)) = model.solve() else { panic!() };
/// let names: Vec<&str> = proof.constraints().map(|(name, _weight)| name).collect();
/// assert_eq!(names, ["low", "high"]);
/// ```
#[derive(Clone, Debug)]
pub struct Infeasibility {
    pub(crate) message: String,
    pub(crate) constraints: Named,
    pub(crate) bounds: Named,
    pub(crate) suspects: Arc<Suspects>,
    pub(crate) trace: Box<Trace>,
    pub(crate) effort: Effort,
}

/// What a conflict is sought among, and under which limits.
#[derive(Clone, Debug)]
pub(crate) struct Suspects {
    pub subsystem: Subsystem,
    pub limits: Limits,
}

impl Infeasibility {
    /// A proof without weights.
    pub(crate) fn new(message: String, subsystem: Subsystem) -> Self {
        Self {
            message,
            constraints: Box::default(),
            bounds: Box::default(),
            suspects: Arc::new(Suspects {
                subsystem,
                limits: Limits::default(),
            }),
            trace: Box::default(),
            effort: Effort::default(),
        }
    }

    /// Has `conflict()` obey the time limit and the switches to cancel among these limits.
    pub(crate) fn limit_conflicts_by(&mut self, limits: &Limits) {
        Arc::make_mut(&mut self.suspects).limits = Limits {
            iterations: None,
            ..limits.clone()
        };
    }

    /// The constraints in the proof, with their weights: positive on a lower limit, and negative on
    /// an upper one. In a linear model, no point within the bounds gets the weighted sum of the
    /// rows up to the weighted sum of those limits.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        borrowed(&self.constraints)
    }

    /// The variables whose bounds are in the proof, with their weights.
    pub fn bounds(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        borrowed(&self.bounds)
    }
}

/// The evidence that a model is unbounded.
///
/// For a linear model this is a checked proof. For a nonlinear one, the solver reached a
/// feasible point whose objective is 1e40 times beyond that of the start (or, under constraints,
/// one with a variable beyond 1e20 and an objective beyond 1e15), and the ray leads there.
///
/// ```
/// let model = optiform::model! { var x, y >= 0; maximize x + y; y <= 5; };
/// let Err(optiform::Error::Unbounded(evidence)) = model.solve() else { panic!() };
/// let names: Vec<&str> = evidence.ray().map(|(name, _rate)| name).collect();
/// assert_eq!(names, ["x"]);
/// ```
#[derive(Clone, Debug)]
pub struct Unboundedness {
    pub(crate) ray: Named,
    pub(crate) point: Box<[f64]>,
    /// The ray of a linear program, for its `lazy` rows to cut off.
    pub(crate) in_columns: Option<Box<Ray>>,
    pub(crate) trace: Box<Trace>,
    pub(crate) effort: Effort,
}

#[derive(Clone, Debug)]
pub(crate) struct Ray {
    pub origin: Vec<f64>,
    pub direction: Vec<f64>,
}

impl Ray {
    pub fn at(&self, length: f64) -> Vec<f64> {
        self.origin
            .iter()
            .zip(&self.direction)
            .map(|(x, rate)| x + length * rate)
            .collect()
    }
}

impl Unboundedness {
    pub(crate) fn towards(
        names: &dyn Names,
        start: &[f64],
        far: &[f64],
        monitor: &Monitor,
    ) -> Error {
        let moves: Vec<f64> = far
            .iter()
            .zip(start)
            .map(|(far, start)| far - start)
            .collect();
        let longest = crate::linalg::max_abs(&moves);
        let moving = moves
            .iter()
            .enumerate()
            .filter(|(_, moved)| moved.abs() > LEAST_SHARE_OF_RAY * longest);
        let ray = moving
            .map(|(j, moved)| (names.column(j), moved / longest))
            .collect();
        Error::Unbounded(Self {
            ray,
            point: start.into(),
            in_columns: None,
            trace: Box::default(),
            effort: Effort::of(monitor),
        })
    }

    /// The variables that run away, with their rates. The others stay put.
    pub fn ray(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        borrowed(&self.ray)
    }

    /// The point that the ray starts from, in declaration order. In a linear or quadratic program
    /// it is feasible.
    pub fn point(&self) -> &[f64] {
        &self.point
    }
}

impl Display for Unboundedness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let moves = self
            .ray()
            .map(|(name, rate)| format!("{name} {}", if rate > 0.0 { "rises" } else { "falls" }));
        write!(
            f,
            "the objective improves without limit as {}",
            in_words(moves)
        )
    }
}

/// Why a solver gave up, and where.
///
/// ```
/// use optiform::{Error, Limit, model};
///
/// let model = model! { var x, start = 100; x^2 == 2; }.iteration_limit(2);
/// let Err(Error::NotConverged(stop)) = model.solve() else { panic!() };
/// assert_eq!(stop.limit(), Some(Limit::Iterations));
/// assert!(model.last_point(&stop).x < 100.0);
/// ```
#[derive(Clone, Debug)]
pub struct NonConvergence {
    pub(crate) message: String,
    pub(crate) limit: Option<Limit>,
    pub(crate) trace: Box<Trace>,
    pub(crate) violated: Named,
    pub(crate) point: Box<[f64]>,
    pub(crate) effort: Effort,
}

impl NonConvergence {
    pub(crate) fn new(
        message: String,
        limit: Option<Limit>,
        point: impl Into<Box<[f64]>>,
        monitor: &Monitor,
    ) -> Self {
        Self {
            message,
            limit,
            trace: Default::default(),
            violated: Default::default(),
            point: point.into(),
            effort: Effort::of(monitor),
        }
    }

    pub(crate) fn error(
        message: String,
        limit: Option<Limit>,
        point: impl Into<Box<[f64]>>,
        monitor: &Monitor,
    ) -> Error {
        Error::NotConverged(Self::new(message, limit, point, monitor))
    }

    pub(crate) fn before_feasible(
        limit: Limit,
        point: impl Into<Box<[f64]>>,
        monitor: &Monitor,
    ) -> Error {
        Self::error(
            format!("{limit} stopped the solver before it had a feasible point"),
            Some(limit),
            point,
            monitor,
        )
    }

    /// In a locally infeasible model, the constraints that the last point violates, and by how
    /// much.
    pub fn violated(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        borrowed(&self.violated)
    }

    /// Every iterate, if the model asked for a [`trace`](crate::Model::trace).
    pub fn trace(&self) -> &Trace {
        &self.trace
    }

    /// The limit that was reached, if one was the cause.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }

    /// The solver's last point, in declaration order. It need not be feasible.
    /// [`Model::last_point`](crate::Model::last_point) gives it by name.
    pub fn last_point(&self) -> &[f64] {
        &self.point
    }
}

/// What is wrong with a file, and where.
///
/// ```
/// let result = optiform::LinearProgram::from_lp("max x\nst\n x <= 3/2\nend");
/// let Err(optiform::Error::File(error)) = result else { panic!() };
/// assert_eq!(error.line(), Some(3));
/// ```
#[derive(Clone, Debug)]
pub struct FileError {
    pub(crate) path: Option<PathBuf>,
    pub(crate) line: Option<usize>,
    pub(crate) message: String,
}

impl FileError {
    /// The file, unless the text came from elsewhere.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line, from 1, if the fault lies in one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", path.display())?;
        }
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.message)
    }
}
