#![cfg(feature = "sim")]

mod arow;
mod controllers;
