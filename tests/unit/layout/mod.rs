mod conflicts;
mod shape;
