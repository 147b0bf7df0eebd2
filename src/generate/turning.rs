//! Four legs with left, through and right movements on one to three lanes each.

use super::traffic::{self, ARRIVALS, CLEARANCE, HEADWAY, HORIZON, OBJECTIVE, RATE, RATES};
use super::{Family, Load};
use crate::InputError;
use crate::layout::{LaneUse, Layout, Turn};
use crate::problem::Instance;
use crate::problem::file::MovementEntry;
use crate::random::Random;
use crate::settings::{Kind, Setting, Settings};

const DEFAULT_RATE: f64 = 900.0;

pub(super) const TURNING: Family = Family {
    name: "turning",
    summary: "Left, through and right movements on 1-3 lanes a leg, 900 veh/h a leg unless a rate is given",
    parameters: &[
        Setting::new("lanes", Kind::Count(1, 3), "Lanes on each approach").default("2"),
        Setting::new(
            "lane-use",
            Kind::Choice(&["shared", "exclusive"]),
            "Whether turns share lanes with through traffic",
        )
        .default("shared"),
        RATE,
        RATES,
        Setting::new(
            "left",
            Kind::Number(0.0, 1.0),
            "Share of vehicles that turn left",
        )
        .default("0.2"),
        Setting::new(
            "right",
            Kind::Number(0.0, 1.0),
            "Share of vehicles that turn right",
        )
        .default("0.2"),
        HORIZON,
        ARRIVALS,
        HEADWAY.default("1"),
        CLEARANCE.default("2"),
        OBJECTIVE.default("total-delay"),
    ],
    load,
    build,
};

fn rates(settings: &Settings) -> Result<[f64; 4], InputError> {
    Ok(traffic::given_rates(settings)?.unwrap_or([DEFAULT_RATE; 4]))
}

fn load(settings: &Settings) -> Result<Load, InputError> {
    if settings.real("left") + settings.real("right") > 1.0 + 1e-9 {
        return Err(InputError::new(
            "the shares `left` and `right` add up to more than 1",
        ));
    }
    Ok(traffic::load_over(
        rates(settings)?,
        settings.real("horizon"),
    ))
}

fn build(settings: &Settings, random: &mut Random) -> Result<Instance, InputError> {
    let lane_use = if settings.text("lane-use") == Some("shared") {
        LaneUse::Shared
    } else {
        LaneUse::Exclusive
    };
    let layout = Layout::new(settings.real("lanes") as usize, lane_use);
    let paths = layout.paths();
    let (left, right) = (settings.real("left"), settings.real("right"));
    let shares = [left, (1.0 - left - right).max(0.0), right];

    let mut releases = Vec::new();
    for (leg, rate) in rates(settings)?.into_iter().enumerate() {
        let mut random = random.split();
        for time in traffic::arrivals(settings, rate, &mut random) {
            let turn = Turn::ALL[random.weighted(&shares)];
            let choices: Vec<usize> = (0..paths.len())
                .filter(|&p| (paths[p].leg, paths[p].turn) == (leg, turn))
                .collect();
            releases.push((time, choices[random.below(choices.len())]));
        }
    }
    let movements = paths.iter().map(|path| MovementEntry {
        id: path.id(),
        lane: path.lane_id(),
    });
    traffic::assemble(
        settings,
        movements.collect(),
        |a, b| layout.conflict(paths[a], paths[b]),
        releases,
    )
}
