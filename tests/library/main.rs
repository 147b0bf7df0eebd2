//! The public API, used as another crate would: one module for each feature.

mod import;
mod sim;
mod study;
