//! How every layer reads and writes files, and says what is wrong with one.

pub mod digest;
pub mod error;
pub mod input;
pub mod output;
pub mod shipped;
pub mod toml;
