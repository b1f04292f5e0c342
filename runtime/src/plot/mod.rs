//! Pictures of models and of solves, as self-contained SVG. They need the feature `plot`.
//!
//! ```
//! use optiform::{model, plot, solvers::Tableau};
//!
//! let model = model! { var x, y >= 0; maximize 2 * x + y; 3 * x + 2 * y <= 12; x <= 3; }.trace();
//! let picture = plot::region(&model, &model.solve_with(Tableau::default())?)?;
//! assert!(picture.to_string().starts_with("<svg"));
//! # Ok::<(), optiform::Error>(())
//! ```

mod canvas;
mod contours;
mod data;
mod progress;
mod region;

use std::fmt;
use std::path::Path;

use crate::model::{Model, Solved};
use crate::outcome::Error;
pub use contours::contours;
pub use data::{fit, sparsity};
pub use progress::{convergence, search_progress, search_tree};
pub use region::region;

/// An SVG image. It prints as its text.
#[derive(Clone, Debug)]
pub struct Picture(String);

impl Picture {
    /// Writes the image to a file.
    ///
    /// # Errors
    /// [`Error::File`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        crate::io::save(path.as_ref(), &self.0)
    }
}

impl fmt::Display for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// A picture of no more iterations or variables than this shows nothing.
const FEW: usize = 5;

/// Every picture that applies.
pub(crate) fn all<S: Solved, H>(
    model: &Model<S, H>,
    solution: Option<&S>,
) -> impl Iterator<Item = Picture> + use<S, H> {
    let of_solution = solution.map(|solution| {
        let trace = solution.__parts().1.trace();
        let is_long = trace.len() > FEW;
        [
            region(model, solution),
            search_progress(trace).or_else(|_| convergence(&[("", trace)][..usize::from(is_long)])),
            search_tree(trace),
        ]
    });
    of_solution
        .into_iter()
        .flatten()
        .chain((model.stated.linear.columns.len() > FEW).then(|| sparsity(model)))
        .flatten()
}
