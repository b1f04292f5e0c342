//! Stopping a solve from outside.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Stops solves from any thread. Its clones share one switch.
///
/// ```
/// let cancel = optiform::Cancel::new();
/// let model = optiform::model! { var x; minimize (x - 1)^4; }.cancel_on(&cancel);
/// cancel.cancel();
/// assert_eq!(model.solve()?.status(), optiform::Status::Stopped);
/// # Ok::<(), optiform::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends every solve that watches this switch, as a time limit would.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
