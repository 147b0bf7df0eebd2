#![cfg(feature = "study")]

mod fairness;
mod figures;
mod fixture;
mod layout;
mod presentation;
mod references;
mod significance;
mod statistics;
mod style;
mod summaries;
mod table;
