//! Studies: from a study file to a plan, and from the plan to stored run records.

pub mod execute;
pub mod expand;
pub mod file;
pub mod identity;
pub mod plan;
pub mod presentation;
pub mod provenance;
pub mod record;
mod roster;
pub mod slurm;
mod sources;
pub mod store;
mod sweep;
