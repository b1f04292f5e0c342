//! A function that cannot be traced.

use std::fmt;
use std::sync::Arc;

use super::Arguments;
use super::real::Operations;
use crate::eval::{Callee, Known, Opaque};

/// Its Hessian is dense, and beyond this size takes too long to factor.
const MOST_ARGUMENTS: usize = 2000;

type Scalar = Arc<dyn Fn(&[f64]) -> f64 + Send + Sync>;
type Filler = Arc<dyn Fn(&[f64], &mut [f64]) + Send + Sync>;

#[derive(Clone)]
struct Closures {
    value: Scalar,
    gradient: Option<Filler>,
    hessian: Option<Filler>,
}

impl Opaque for Closures {
    fn name(&self) -> &'static str {
        "external"
    }

    fn known(&self) -> Known {
        match (&self.gradient, &self.hessian) {
            (None, _) => Known::Value,
            (Some(_), None) => Known::Gradient,
            (Some(_), Some(_)) => Known::Hessian,
        }
    }

    fn value(&self, x: &[f64]) -> f64 {
        (self.value)(x)
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) {
        if let Some(fill) = &self.gradient {
            fill(x, gradient);
        }
    }

    fn hessian(&self, x: &[f64], hessian: &mut [f64]) {
        if let Some(fill) = &self.hessian {
            fill(x, hessian);
        }
    }
}

/// A smooth function of `f64`s, such as a simulator, that a model calls while it is solved. It
/// gives NaN where it has no value.
///
/// ```
/// use optiform::{External, model};
///
/// let area = External::new(|x: &[f64]| x[0] * x[1]);
/// let model = model! { var w, h >= 0, start = 1; minimize w + 4 * h; area.at([w, h]) >= 9; };
/// let best = model.solve()?;
/// assert!((best.w - 6.0).abs() < 1e-6);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone)]
pub struct External(Arc<Closures>);

impl External {
    /// Its derivatives come from differences, unless they are given.
    pub fn new(value: impl Fn(&[f64]) -> f64 + Send + Sync + 'static) -> Self {
        Self(Arc::new(Closures {
            value: Arc::new(value),
            gradient: None,
            hessian: None,
        }))
    }

    /// Gives a closure that writes the gradient at a point.
    #[must_use]
    pub fn gradient(
        mut self,
        gradient: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'static,
    ) -> Self {
        Arc::make_mut(&mut self.0).gradient = Some(Arc::new(gradient));
        self
    }

    /// Gives a closure that writes the whole Hessian, by rows. It counts only beside a gradient.
    #[must_use]
    pub fn hessian(mut self, hessian: impl Fn(&[f64], &mut [f64]) + Send + Sync + 'static) -> Self {
        Arc::make_mut(&mut self.0).hessian = Some(Arc::new(hessian));
        self
    }

    /// Its value at one argument or a list, in a model or outside.
    pub fn at<A: Arguments>(&self, arguments: A) -> A::Number {
        let numbers = arguments.numbers();
        if numbers.len() > MOST_ARGUMENTS {
            return A::Number::refuse(format!(
                "an `External` takes at most {MOST_ARGUMENTS} arguments, but has {} here",
                numbers.len()
            ));
        }
        A::Number::call(&Callee(self.0.clone()), numbers)
    }
}

impl fmt::Debug for External {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("External").finish_non_exhaustive()
    }
}
