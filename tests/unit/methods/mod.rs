mod conformance;
mod exact;
mod graph;
mod milp;
