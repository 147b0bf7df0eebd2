#![cfg(feature = "study")]

mod suite;
