//! The command line, used as a user would: one module for each feature.

mod support;

mod examples;
mod export;
mod faults;
mod generate;
mod import_sumo;
mod import_tables;
mod plugins;
mod report;
mod resume;
mod rust_plugins;
mod simulate;
mod slurm;
mod solve;
mod study;
mod sumo_engine;
