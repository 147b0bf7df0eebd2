//! The figures that every study gets.

use indexmap::{IndexMap, IndexSet};

use crate::report::results::{Results, grouped};
use crate::report::run::Run;
use crate::study::plan::Subject;
use crate::study::presentation::{FigureKind, FigureSpec, Filter, Scalar, Values};

const MOST_FAMILIES: usize = 12;
/// A parameter with more values than this was not swept, but differs from file to file.
const MOST_SWEPT_VALUES: usize = 40;

/// The study's own figures and then the standard ones, each with whether the study asked for it.
pub fn specs(results: &Results) -> Vec<(FigureSpec, bool)> {
    let mut specs: IndexMap<String, (FigureSpec, bool)> = results
        .presentation
        .figures
        .iter()
        .map(|spec| (spec.name.to_lowercase(), (spec.clone(), true)))
        .collect();
    if results.presentation.standard_figures {
        let families = grouped(results.runs.iter().filter(|run| run.is_supported), |run| {
            (&run.instance.family, run.instance.subject)
        });
        let by_family = families
            .iter()
            .take(MOST_FAMILIES)
            .flat_map(|(&(family, subject), runs)| of_family(results, family, subject, runs));
        for spec in
            by_family.chain(results.by_subject().into_iter().flat_map(|(subject, _)| of_subject(subject)))
        {
            specs.entry(spec.name.clone()).or_insert((spec, false));
        }
    }
    specs.into_values().collect()
}

fn only(pairs: &[(&str, &str)]) -> Filter {
    pairs.iter().map(|&(column, value)| (column.into(), Values::One(Scalar::Text(value.into())))).collect()
}

fn of_subject(subject: Subject) -> Vec<FigureSpec> {
    let filter = only(&[("problem", &subject.to_string())]);
    let figure = |name: &str, kind, title: &str| FigureSpec {
        name: format!("{name}-{subject}"),
        title: Some(format!(
            "{title}: {}",
            if subject == Subject::Cpcmkp { "CPCMKP".into() } else { subject.to_string() }
        )),
        kind,
        filter: filter.clone(),
        ..FigureSpec::default()
    };
    if subject == Subject::Simulation {
        return vec![FigureSpec {
            y: Some("mean_delay".into()),
            ..figure("delay", FigureKind::Box, "Mean delay")
        }];
    }
    vec![
        FigureSpec {
            x: Some("vehicles".into()),
            y: Some("seconds".into()),
            ..figure("time-vs-size", FigureKind::Scatter, "Solve time against size")
        },
        figure("gap", FigureKind::Box, "Gap"),
        figure("quality-vs-time", FigureKind::Tradeoff, "Quality against time"),
        figure("profile", FigureKind::Profile, "Performance profile"),
        figure("cactus", FigureKind::Cactus, "Cactus plot"),
        figure("anytime", FigureKind::Anytime, "Anytime behaviour"),
    ]
}

/// Quality and time against demand, and against whatever else was swept.
fn of_family(results: &Results, family: &str, subject: Subject, runs: &[&Run]) -> Vec<FigureSpec> {
    let varies = |values: IndexSet<String>| (2..=MOST_SWEPT_VALUES).contains(&values.len());
    let distinct = |name: &str| {
        runs.iter()
            .filter_map(|run| Some(run.instance.parameters.get(name)?.to_string()))
            .collect::<IndexSet<_>>()
    };
    let with_demand = |name: &str| {
        runs.iter()
            .filter_map(|run| {
                Some((
                    run.instance.parameters.get(name)?.to_string(),
                    run.instance.parameters.get("demand")?.to_string(),
                ))
            })
            .collect::<IndexSet<_>>()
    };
    let is_demand_in_disguise = |name: &str| {
        name != "demand" && [distinct(name).len(), distinct("demand").len()] == [with_demand(name).len(); 2]
    };
    let names: IndexSet<&String> = runs.iter().flat_map(|run| run.instance.parameters.keys()).collect();
    let swept = names.into_iter().filter(|name| varies(distinct(name)) && !is_demand_in_disguise(name));
    let mut axes: Vec<_> = swept.filter_map(|name| results.columns.parameter(name).ok()).collect();
    let numbers = |name: &String| {
        runs.iter()
            .filter_map(|run| Some(run.solver.options.get(name)?.number()?.to_string()))
            .collect::<IndexSet<_>>()
    };
    axes.extend(
        results
            .columns
            .iter()
            .filter(|column| column.option.as_ref().is_some_and(|name| numbers(name).len() > 2)),
    );

    let measures: &[(&str, &str, &str)] = match subject {
        Subject::Sequencing => &[("delay", "mean_delay", "Delay"), ("time", "seconds", "Solve time")],
        Subject::Cpcmkp => &[("gap", "gap", "Gap"), ("time", "seconds", "Solve time")],
        Subject::Simulation => &[("delay", "mean_delay", "Delay")],
    };
    let plain = |text: &str| {
        text.to_lowercase()
            .chars()
            .take(40)
            .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
            .collect::<String>()
    };
    let mut specs = Vec::new();
    let mut add = |kind, x: &str, label: &str, &(short, y, title): &(&str, &str, &str)| {
        specs.push(FigureSpec {
            name: format!("{short}-vs-{}-{}", plain(x), plain(family)),
            title: Some(format!("{title} against {}: {family}", label.to_lowercase())),
            kind,
            x: Some(x.into()),
            y: Some(y.into()),
            filter: only(&[("family", family), ("problem", &subject.to_string())]),
            ..FigureSpec::default()
        });
    };
    for axis in &axes {
        measures.iter().for_each(|measure| add(FigureKind::Line, &axis.name, axis.label(), measure));
    }
    if subject == Subject::Sequencing
        && !distinct("demand").is_empty()
        && !varies(distinct("demand"))
        && (axes.is_empty() || distinct("demand").len() > 1)
    {
        add(
            if distinct("demand").len() > 1 { FigureKind::Scatter } else { FigureKind::Line },
            "demand",
            "demand",
            &measures[0],
        );
    }
    specs
}
