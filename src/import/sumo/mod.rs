//! One junction of a SUMO network, with the demand that crosses it.

pub mod crossing;
mod flow;
pub mod network;
mod router;
pub mod site;
pub mod traffic;
pub mod vehicle_type;
pub mod xml;

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use self::network::Network;
use self::site::{Link, Site};
use self::xml::Tag;
use super::demand::{Arrival, CLEARANCE, Demand, HEADWAY, OBJECTIVE, PROBLEM, ROOM, WINDOW, Way};
use super::{Account, Importer, Request};
use crate::InputError;
use crate::files::input;
use crate::files::input::folder_of;
use crate::layout::shape::Polyline;
use crate::problem::Time;
use crate::settings::{Kind, Setting};

pub const IMPORTER: Importer = Importer {
    name: "sumo",
    summary: "A junction of a SUMO network; separations follow from its geometry unless they are given",
    settings: &[
        Setting::new("net", Kind::Text, "The network, plain or gzipped"),
        Setting::new("routes", Kind::Text, "The route files, separated by commas"),
        Setting::new(
            "config",
            Kind::Text,
            "A .sumocfg that names the files and the period",
        ),
        Setting::new("junction", Kind::Text, "The junction, if there are several"),
        Setting::new(
            "from",
            Kind::Text,
            "Take vehicles that depart at this time or later, in seconds or as H:M:S",
        ),
        Setting::new(
            "to",
            Kind::Text,
            "Take vehicles that depart before this time",
        ),
        HEADWAY,
        CLEARANCE,
        OBJECTIVE,
        WINDOW,
        PROBLEM,
        ROOM,
    ],
    read,
};

const REACTION_SECONDS: f64 = 1.0;
/// Paths nearer to each other than this are shared.
const SHARED_WIDTH: f64 = 2.5;

#[derive(Default)]
struct Inputs {
    net: Option<PathBuf>,
    routes: Vec<PathBuf>,
    from: Option<f64>,
    to: Option<f64>,
}

impl Inputs {
    /// Options take precedence over the configuration file.
    fn of(request: &Request, account: &mut Account) -> Result<Self, InputError> {
        let (mut inputs, text) = (Self::default(), |name| request.settings.text(name));
        let mut additional = Vec::new();
        if let Some(path) = text("config").map(|name| request.folder.join(name)) {
            xml::read(&path, &["configuration", "sumoConfiguration"], |tag| {
                let Tag::Open(element) = tag else {
                    return Ok(());
                };
                let value = element
                    .get("value")
                    .or(element.get("v"))
                    .unwrap_or_default();
                let files = || {
                    input::paths(value, folder_of(&path))
                        .into_iter()
                        .filter(|_| !value.trim().is_empty())
                };
                match element.name {
                    "net-file" | "net" | "n" => inputs.net = files().next(),
                    "route-files" | "routes" | "r" => inputs.routes.extend(files()),
                    "additional-files" | "additional" | "a" => additional.extend(files()),
                    "begin" | "b" => inputs.from = element.seconds("value")?,
                    "end" | "e" if !value.starts_with('-') => {
                        inputs.to = element.seconds("value")?
                    }
                    "scale" if value.parse() != Ok(1.0) => {
                        account.leave_out(1, "settings that change the demand", || {
                            format!("scale = {value}")
                        })
                    }
                    _ => {}
                }
                Ok(())
            })?;
        }
        let time = |name| {
            let parse = |text: &str| {
                xml::seconds(text)
                    .or_else(|| xml::seconds(&format!("{text}:0")))
                    .ok_or_else(|| {
                        InputError::at(format!("--{name}"), format!("`{text}` is not a time"))
                    })
            };
            text(name).map(parse).transpose()
        };
        additional.extend(
            text("routes").map_or(inputs.routes, |list| input::paths(list, request.folder)),
        );
        Ok(Self {
            net: text("net")
                .map(|name| request.folder.join(name))
                .or(inputs.net),
            routes: additional,
            from: time("from")?.or(inputs.from),
            to: time("to")?.or(inputs.to),
        })
    }
}

fn read(request: &Request, account: &mut Account) -> Result<Demand, InputError> {
    let inputs = Inputs::of(request, account)?;
    let path = inputs
        .net
        .filter(|_| !inputs.routes.is_empty())
        .ok_or_else(|| InputError::new("give --net and --routes, or a --config that names both"))?;
    let period = inputs.from.unwrap_or(0.0)..inputs.to.unwrap_or(f64::INFINITY);
    if period.is_empty() {
        return Err(InputError::new("--to is not after --from"));
    }
    let network = Network::read(&path)?;
    let site = Site::find(&network, request.settings.text("junction"))
        .map_err(|error| error.in_file(&path))?;
    account.note(format!(
        "junction {}: {} links, {} foe pairs",
        site.id,
        site.links.len(),
        site.foe_pairs()
    ));
    account.leave_out(
        site.other_links,
        "links for pedestrians, bicycles or rail",
        || format!("at {}", site.id),
    );
    let trips = traffic::Reader::new(
        &network,
        &site,
        period.clone(),
        false,
        request.seed,
        account,
    )
    .read(&inputs.routes)?;

    let mut visits: FxHashMap<&str, usize> = FxHashMap::default();
    let arrival = |crossing: crossing::Crossing| {
        let trip = &trips[crossing.trip];
        let visit = visits
            .entry(&trip.id)
            .and_modify(|count| *count += 1)
            .or_insert(1);
        let id = if *visit == 1 {
            trip.id.clone()
        } else {
            format!("{}#{visit}", trip.id)
        };
        Arrival {
            id,
            movement: crossing.link,
            release: Time::nearest(crossing.time),
            length: trip.kind.length,
            priority: trip.kind.priority,
        }
    };
    let arrivals: Vec<Arrival> = crossing::find(&network, &site, &trips)
        .into_iter()
        .map(arrival)
        .collect();
    if arrivals.len() > trips.len() {
        account.note(format!(
            "{} crossings are by vehicles that have crossed before; each is a vehicle of its own",
            arrivals.len() - trips.len()
        ));
    }

    let mean = |size: fn(&traffic::Trip) -> f64, usual| {
        if trips.is_empty() {
            usual
        } else {
            trips.iter().map(size).sum::<f64>() / trips.len() as f64
        }
    };
    let length = mean(|trip| trip.kind.length, 5.0);
    let gap = mean(|trip| trip.kind.gap, 2.5);
    let separation = |a: usize, b: usize| {
        let leader = &site.links[a];
        let follower = &site.links[b];
        let given = |name| request.settings.number(name);
        let headway = given("headway").unwrap_or(REACTION_SECONDS + (length + gap) / leader.speed);
        if leader.from == follower.from {
            Some(headway)
        } else {
            site.foes[a][b].then(|| {
                given("clearance")
                    .unwrap_or_else(|| clearance(leader, follower, length).max(headway))
            })
        }
    };
    let way = |link: &Link| {
        let [lane, exit] = [link.from, link.to].map(|lane| network.lanes[lane].id.clone());
        Way {
            id: format!("{lane}>{exit}"),
            lane,
            exit,
        }
    };
    let all = 0..site.links.len();
    Ok(Demand {
        name: super::stem(&path),
        movements: site.links.iter().map(way).collect(),
        separation: all
            .clone()
            .map(|a| all.clone().map(|b| separation(a, b)).collect())
            .collect(),
        start: Time::nearest(
            inputs
                .from
                .or(trips.first().map(|first| first.depart.floor()))
                .unwrap_or(0.0),
        ),
        arrivals,
    })
}

/// The follower reaches each shared place a reaction time after the leader's rear has left it.
/// Foes whose drawn paths share no place wait for the whole junction.
fn clearance(leader: &Link, follower: &Link, vehicle_length: f64) -> f64 {
    let lines = Polyline::new(leader.points.clone()).zip(Polyline::new(follower.points.clone()));
    let shared = lines
        .map(|(a, b)| a.encounters(&b, SHARED_WIDTH))
        .unwrap_or_default();
    let wait =
        |(own, other): (f64, f64)| (own + vehicle_length) / leader.speed - other / follower.speed;
    REACTION_SECONDS
        + shared
            .into_iter()
            .map(wait)
            .reduce(f64::max)
            .unwrap_or_else(|| wait((leader.length, 0.0)))
}
