#[cfg(feature = "study")]
mod damaged;
mod decoding;
