#![cfg(feature = "study")]

mod figures;
mod fixture;
mod statistics;
mod style;
mod summaries;
mod table;
