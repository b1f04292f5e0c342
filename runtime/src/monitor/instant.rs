//! The time of the platform. Bare WebAssembly has none, unless its host lends one.

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub(super) use std::time::Instant;

#[cfg(all(target_family = "wasm", target_os = "unknown", not(feature = "web")))]
pub(super) use stopped::Instant;
#[cfg(all(target_family = "wasm", target_os = "unknown", feature = "web"))]
pub(super) use web_time::Instant;

/// Whether time passes. Only limits and reports look at it, so a solve can do without.
pub(crate) const HAS_CLOCK: bool = cfg!(any(
    not(all(target_family = "wasm", target_os = "unknown")),
    feature = "web"
));

#[cfg(all(target_family = "wasm", target_os = "unknown", not(feature = "web")))]
mod stopped {
    use std::time::Duration;

    #[derive(Clone, Copy)]
    pub struct Instant;

    impl Instant {
        pub fn now() -> Self {
            Self
        }

        pub fn elapsed(&self) -> Duration {
            Duration::ZERO
        }
    }
}
