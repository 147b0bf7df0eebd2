//! The settings of a scenario.

use crate::settings::{Kind, Setting};

const fn number(
    name: &'static str,
    low: f64,
    high: f64,
    default: &'static str,
    help: &'static str,
) -> Setting {
    Setting::new(name, Kind::Number(low, high), help).default(default)
}

pub const SETTINGS: &[Setting] = &[
    Setting::new(
        "engine",
        Kind::Choice(&["builtin", "sumo"]),
        "What moves the vehicles",
    )
    .default("builtin"),
    number("duration", 0.0, 1e6, "3600", "How long road users arrive").unit("s"),
    number(
        "warm-up",
        0.0,
        1e6,
        "0",
        "Arrivals in this first part are not measured",
    )
    .unit("s"),
    number("step", 0.01, 1.0, "0.2", "Time step").unit("s"),
    Setting::new("lanes", Kind::Count(1, 3), "Lanes on each approach").default("1"),
    Setting::new(
        "lane-use",
        Kind::Choice(&["shared", "exclusive"]),
        "Whether turns share lanes with through traffic",
    )
    .default("shared"),
    number("approach", 20.0, 5000.0, "200", "Length of an approach").unit("m"),
    number("exit", 20.0, 5000.0, "100", "Length of an exit").unit("m"),
    number("rate", 0.0, 1e5, "600", "Poisson demand on each approach").unit("veh/h"),
    Setting::new(
        "rates",
        Kind::Numbers(0.0, 1e5),
        "Demand from N,E,S,W, instead of one rate",
    )
    .unit("veh/h"),
    number("load", 0.0, 100.0, "1", "Multiplies the demand"),
    Setting::new(
        "fleet",
        Kind::Count(1, 10_000),
        "Vehicles that circle back to the junction, instead of a rate",
    ),
    number(
        "loop",
        0.0,
        1e4,
        "10",
        "Mean time that a vehicle of the fleet takes to come back",
    )
    .unit("s"),
    Setting::new(
        "ring",
        Kind::Count(1, 4),
        "A circular road joins the legs instead, and a vehicle drives up to this many quarters of it",
    ),
    number("left", 0.0, 1.0, "0", "Share of vehicles that turn left"),
    number("right", 0.0, 1.0, "0", "Share of vehicles that turn right"),
    Setting::new(
        "mix",
        Kind::Choice(&["cars", "mixed"]),
        "Cars only, or Diédié's types with their priorities",
    )
    .default("cars"),
    Setting::new(
        "lengths",
        Kind::Numbers(1.0, 20.0),
        "Shortest and longest car",
    )
    .unit("m")
    .default("5,5"),
    Setting::new(
        "following",
        Kind::Choice(&["gipps", "krauss"]),
        "Car-following model",
    )
    .default("krauss"),
    number("speed", 1.0, 50.0, "13.89", "Speed limit").unit("m/s"),
    number("acceleration", 0.5, 10.0, "2.6", "Highest acceleration").unit("m/s²"),
    number("deceleration", 0.5, 10.0, "4.5", "Normal braking").unit("m/s²"),
    number("reaction", 0.1, 5.0, "1", "Reaction time").unit("s"),
    Setting::new(
        "saturation",
        Kind::Number(300.0, 1e4),
        "Drivers keep a time gap so long that a queue of cars leaves no faster than this",
    )
    .unit("veh/h"),
    number("gap", 0.5, 20.0, "2.5", "Gap between standing vehicles").unit("m"),
    number("sigma", 0.0, 1.0, "0.5", "Dawdling, in the Krauss model"),
    Setting::new(
        "room",
        Kind::Number(25.0, 1e5),
        "Spillback: each exit's free room is drawn uniformly up to this",
    )
    .unit("m"),
    number(
        "room-period",
        1.0,
        60.0,
        "15",
        "How often the room is drawn anew",
    )
    .unit("s"),
    Setting::new(
        "room-draw",
        Kind::Choice(&["period", "session"]),
        "Whether a controller that has sessions gets new room for each; by period without it",
    ),
    Setting::new(
        "queue-speed",
        Kind::Number(0.01, 50.0),
        "For the `queued_` measures, a slower vehicle is queued; 0.1 without it",
    )
    .unit("m/s"),
    Setting::new(
        "queue-wait",
        Kind::Choice(&["current", "total"]),
        "Whether its wait is that since it last moved, as in SUMO and without it, or all so far",
    ),
    number(
        "walkers",
        0.0,
        1e4,
        "0",
        "Vulnerable road users at each crosswalk",
    )
    .unit("1/h"),
    number("latency", 0.0, 0.2, "0.005", "Delay of a radio message").unit("s"),
    number(
        "loss",
        0.0,
        0.9,
        "0",
        "Chance that a receiver misses a message",
    ),
    Setting::new(
        "net",
        Kind::Text,
        "A SUMO network, instead of a layout; needs the SUMO engine",
    ),
    Setting::new("routes", Kind::Text, "Its route files, separated by commas"),
    Setting::new(
        "junction",
        Kind::Text,
        "Its junction to control, if it has several",
    ),
    Setting::new(
        "from",
        Kind::Number(0.0, 1e8),
        "When its demand starts; by default at the first departure",
    )
    .unit("s"),
];
