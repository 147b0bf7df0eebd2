//! What one pass of the search may spend.

use rayon::ThreadPool;

use crate::solver::Context;

#[derive(Clone, Copy)]
pub struct Pass<'a> {
    pub width: usize,
    /// Whether to spend effort on the Lagrangian bound first.
    pub is_priced: bool,
    pub context: &'a Context<'a>,
    pub pool: Option<&'a ThreadPool>,
}
