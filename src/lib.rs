#![warn(missing_docs)]
#![deny(unsafe_code)]
//! x
pub mod generate;
mod input;
mod layout;
pub mod problem;
mod random;
pub mod settings;
pub mod solver;

pub use input::InputError;
