//! Stands in for the active-set method when the feature `nonlinear` is off.

use super::Until;
use crate::monitor::Monitor;
use crate::outcome::{Error, Summary};
use crate::solve::driver::Request;

#[derive(Default)]
pub(super) struct Smooth {}

#[allow(
    clippy::unused_self,
    clippy::unnecessary_wraps,
    reason = "these are the signatures of the real one"
)]
impl Smooth {
    pub fn prepare(&mut self, _: &Request, _: &Summary) {}

    pub fn solve(
        &mut self,
        _: &Request,
        _: Until,
        _: &mut Option<Summary>,
        _: &mut Monitor,
    ) -> Result<Option<Summary>, Error> {
        Ok(None)
    }
}
