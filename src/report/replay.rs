//! An animated page of a simulation, which needs no other file.

use anyhow::Result;
use minijinja::{Environment, context};

use crate::sim::film::{Film, SHOWN};

pub fn render(film: &Film, title: &str) -> Result<String> {
    // A script element ends at the first `</`, wherever that is.
    let film = serde_json::to_string(film)?.replace('<', "\\u003c");
    let mut environment = Environment::new();
    environment.add_template("replay.html", include_str!("replay.html"))?;
    let template = environment.get_template("replay.html")?;
    Ok(template.render(context! { title, film, shown => SHOWN })?)
}
