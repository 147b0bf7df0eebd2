#![cfg(feature = "study")]

mod fairness;
mod figures;
mod fixture;
mod statistics;
mod style;
mod summaries;
mod table;
