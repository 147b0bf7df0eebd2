//! The trips in SUMO's route files.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::network::{Classes, Function, Network};
use super::router::{Route, Router};
use super::site::Site;
use super::vehicle_type::VehicleType;
use super::xml::{self, Element, Tag};
use crate::InputError;
use crate::import::Account;
use crate::problem::limits;
use crate::random::Random;

const MOST_NESTED_FILES: usize = 8;

pub struct Trip {
    pub id: String,
    pub depart: f64,
    pub kind: Rc<VehicleType>,
    pub route: Rc<[usize]>,
    pub start: Rc<Start>,
}

/// How a trip gets onto its first edge.
pub struct Start {
    pub lane: Option<usize>,
    pub position: Option<f64>,
    pub speed: String,
}

/// A route, or why its vehicles are left out.
type Routed = Result<Rc<[usize]>, &'static str>;

/// One of several things, by weight.
type Choice<T> = Vec<(T, f64)>;

fn pick<T: Clone>(choice: &Choice<T>, random: &mut Random) -> T {
    let index = if choice.len() > 1 {
        random.weighted(&choice.iter().map(|(_, weight)| *weight).collect::<Vec<_>>())
    } else {
        0
    };
    choice[index].0.clone()
}

/// A vehicle, trip or flow whose children are still being read.
struct Pending {
    id: String,
    /// With their numbers, if it is a flow.
    departures: Vec<(Option<usize>, f64)>,
    kinds: Choice<Rc<VehicleType>>,
    routes: Choice<Rc<[usize]>>,
    /// For each stage of a trip without a route: the edges that will do.
    waypoints: Vec<Vec<usize>>,
    start: Rc<Start>,
}

pub struct Reader<'a> {
    network: &'a Network,
    site: &'a Site,
    router: Router<'a>,
    period: Range<f64>,
    /// Whether trips that do not cross the junction are wanted too.
    keeps_all: bool,
    random: Random,
    account: &'a mut Account,
    kinds: FxHashMap<String, Choice<Rc<VehicleType>>>,
    routes: FxHashMap<String, Choice<Rc<[usize]>>>,
    found: FxHashMap<(Vec<Vec<usize>>, Classes), Routed>,
    distribution: Option<String>,
    interval: [Option<f64>; 2],
    pending: Option<Pending>,
    trips: Vec<Trip>,
}

const ELSEWHERE: &str = "vehicles that do not cross the junction";

impl<'a> Reader<'a> {
    pub fn new(
        network: &'a Network,
        site: &'a Site,
        period: Range<f64>,
        keeps_all: bool,
        seed: u64,
        account: &'a mut Account,
    ) -> Self {
        let usual = [
            ("DEFAULT_VEHTYPE", "passenger"),
            ("DEFAULT_BIKETYPE", "bicycle"),
            ("DEFAULT_TAXITYPE", "taxi"),
            ("DEFAULT_PEDTYPE", "pedestrian"),
        ];
        Self {
            router: Router::new(network, site),
            random: Random::new(seed),
            kinds: usual
                .into_iter()
                .map(|(id, class)| {
                    (
                        id.into(),
                        vec![(Rc::new(VehicleType::of_class(class)), 1.0)],
                    )
                })
                .collect(),
            routes: FxHashMap::default(),
            found: FxHashMap::default(),
            distribution: None,
            interval: [None; 2],
            pending: None,
            trips: Vec::new(),
            network,
            site,
            period,
            keeps_all,
            account,
        }
    }

    /// In order of departure.
    pub fn read(mut self, files: &[PathBuf]) -> Result<Vec<Trip>, InputError> {
        files.iter().try_for_each(|path| self.read_file(path, 0))?;
        self.trips.sort_by(|a, b| a.depart.total_cmp(&b.depart));
        Ok(self.trips)
    }

    fn read_file(&mut self, path: &Path, depth: usize) -> Result<(), InputError> {
        xml::read(
            path,
            &["routes", "additional", "trips", "flows", "flowdefs", "add"],
            |tag| match tag {
                Tag::Open(element) if element.name == "include" && depth >= MOST_NESTED_FILES => {
                    Err(InputError::new("the includes nest too deeply"))
                }
                Tag::Open(element) if element.name == "include" => {
                    self.read_file(&path.with_file_name(element.required("href")?), depth + 1)
                }
                Tag::Open(element) => self.open(element),
                Tag::Close("vehicle" | "trip" | "flow") => self
                    .pending
                    .take()
                    .map_or(Ok(()), |pending| self.depart(pending)),
                Tag::Close(name) => {
                    self.distribution
                        .take_if(|_| name.ends_with("Distribution"));
                    self.interval = if name == "interval" {
                        [None; 2]
                    } else {
                        self.interval
                    };
                    Ok(())
                }
            },
        )
    }

    fn open(&mut self, element: &Element) -> Result<(), InputError> {
        let id = element.get("id").map(String::from);
        let weight = || {
            element
                .number("probability")
                .map(|weight| weight.unwrap_or(1.0))
        };
        match element.name {
            "vType" => {
                let choice = (Rc::new(VehicleType::read(element)?), weight()?);
                self.distribution.iter().for_each(|group| {
                    self.kinds
                        .entry(group.clone())
                        .or_default()
                        .push(choice.clone())
                });
                self.kinds.extend(id.map(|id| (id, vec![choice])));
            }
            "route" => {
                let route = match element.get("refId") {
                    Some(other) => known(&self.routes, "route", other)?[0].0.clone(),
                    None => self.edges(element.required("edges")?)?.into(),
                };
                let choice = (route, weight()?);
                match (&mut self.pending, &self.distribution) {
                    (Some(pending), _) => pending.routes.push(choice.clone()),
                    (None, group) => group.iter().for_each(|group| {
                        self.routes
                            .entry(group.clone())
                            .or_default()
                            .push(choice.clone())
                    }),
                }
                self.routes.extend(id.map(|id| (id, vec![choice])));
            }
            "vTypeDistribution" => {
                self.distribution = distribute(&mut self.kinds, element, "vTypes")?
            }
            "routeDistribution" => {
                self.distribution = distribute(&mut self.routes, element, "routes")?
            }
            "interval" => self.interval = [element.seconds("begin")?, element.seconds("end")?],
            "vehicle" | "trip" | "flow" => self.pending = self.begin(element)?,
            "person" | "personFlow" | "container" | "containerFlow" => {
                self.account
                    .leave_out(1, "persons and containers, or flows of them", || {
                        id.unwrap_or_default()
                    })
            }
            "stop" => self
                .account
                .leave_out(1, "stops, whose time is not in the releases", || {
                    self.pending
                        .as_ref()
                        .map_or("in a route".into(), |pending| pending.id.clone())
                }),
            _ => {}
        }
        Ok(())
    }

    fn edges(&self, list: &str) -> Result<Vec<usize>, InputError> {
        list.split_whitespace()
            .map(|id| self.network.edge(id))
            .collect()
    }

    fn begin(&mut self, element: &Element) -> Result<Option<Pending>, InputError> {
        let id = element
            .get("id")
            .map_or_else(|| format!("trip{}", self.trips.len()), String::from);
        let departures = match (element.name, element.get("depart")) {
            ("flow", _) => Flow::read(element, self.interval)?
                .departures(&self.period, &mut self.random.split())?
                .into_iter()
                .map(|(number, time)| (Some(number), time))
                .collect(),
            (_, Some("triggered" | "containerTriggered" | "split")) => {
                self.account
                    .leave_out(1, "vehicles that wait for a trigger to depart", || id);
                return Ok(None);
            }
            (_, Some("begin" | "now")) => vec![(None, self.period.start)],
            _ => {
                let time = element
                    .required("depart")
                    .and_then(|_| element.seconds("depart"))?
                    .filter(|time| self.period.contains(time));
                self.account.leave_out(
                    usize::from(time.is_none()),
                    "vehicles that depart outside the period",
                    || id.clone(),
                );
                time.map(|time| (None, time)).into_iter().collect()
            }
        };
        if element.get("fromTaz").is_some()
            && element.get("from").is_none()
            && element.get("route").is_none()
            && element.name != "vehicle"
        {
            self.account.leave_out(
                departures.len(),
                "trips between districts, which duarouter must route first",
                || id,
            );
            return Ok(None);
        }
        let touching = |name: &str, end: usize| {
            let roads = self
                .network
                .edges
                .iter()
                .enumerate()
                .filter(|(_, edge)| edge.function == Function::Road);
            element.get(name).map(|node| {
                roads
                    .filter(|(_, edge)| edge.ends[end] == node)
                    .map(|(index, _)| index)
                    .collect::<Vec<_>>()
            })
        };
        let stages = |name| {
            Ok::<_, InputError>(
                self.edges(element.get(name).unwrap_or_default())?
                    .into_iter()
                    .map(|edge| vec![edge]),
            )
        };
        let start = Start {
            lane: element.get("departLane").and_then(|lane| lane.parse().ok()),
            position: element
                .get("departPos")
                .and_then(|position| position.parse().ok())
                .filter(|position: &f64| position.is_finite()),
            speed: element.get("departSpeed").unwrap_or("0").into(),
        };
        Ok(Some(Pending {
            kinds: known(
                &self.kinds,
                "vehicle type",
                element.get("type").unwrap_or("DEFAULT_VEHTYPE"),
            )?
            .clone(),
            routes: element
                .get("route")
                .map(|id| known(&self.routes, "route", id))
                .transpose()?
                .cloned()
                .unwrap_or_default(),
            waypoints: stages("from")?
                .chain(touching("fromJunction", 0))
                .chain(stages("via")?)
                .chain(stages("to")?)
                .chain(touching("toJunction", 1))
                .collect(),
            start: Rc::new(start),
            id,
            departures,
        }))
    }

    fn depart(&mut self, pending: Pending) -> Result<(), InputError> {
        if pending.routes.is_empty() && pending.waypoints.len() < 2 {
            return Err(InputError::new(format!(
                "`{}` has neither a route nor `from` and `to`",
                pending.id
            )));
        }
        for (number, depart) in pending.departures {
            let id = || {
                number.map_or_else(
                    || pending.id.clone(),
                    |number| format!("{}.{number}", pending.id),
                )
            };
            let kind = pick(&pending.kinds, &mut self.random);
            let route = if pending.routes.is_empty() {
                self.route(&pending.waypoints, kind.class)
            } else {
                Ok(pick(&pending.routes, &mut self.random))
            };
            match route.and_then(|route| self.objection(&route, kind.class).map_or(Ok(route), Err))
            {
                Ok(route) => self.trips.push(Trip {
                    id: id(),
                    depart,
                    kind,
                    route,
                    start: pending.start.clone(),
                }),
                Err(reason) => self.account.leave_out(1, reason, id),
            }
            if self.trips.len() > limits::VEHICLES {
                return Err(InputError::new(format!(
                    "more than the limit of {} vehicles cross; choose a period with --from and --to",
                    limits::VEHICLES
                )));
            }
        }
        Ok(())
    }

    fn objection(&self, route: &[usize], class: Classes) -> Option<&'static str> {
        let crosses = |class| {
            route.windows(2).any(|pair| {
                self.site
                    .links_between([pair[0], pair[1]], class)
                    .next()
                    .is_some()
            })
        };
        let passes = || {
            route
                .iter()
                .rev()
                .skip(1)
                .any(|&edge| self.network.edges[edge].ends[1] == self.site.id)
        };
        if route.is_empty()
            || route
                .windows(2)
                .any(|pair| !self.router.connects(pair[0], pair[1]))
        {
            Some("vehicles whose route has edges that are not connected")
        } else if crosses(class) {
            None
        } else if passes() {
            Some(
                "vehicles that cross on a footway, cycle lane or track, or where their class may not",
            )
        } else {
            (!self.keeps_all).then_some(ELSEWHERE)
        }
    }

    fn route(&mut self, waypoints: &[Vec<usize>], class: Classes) -> Routed {
        let (router, network) = (&mut self.router, self.network);
        let may_skip = !self.keeps_all
            && waypoints.len() == 2
            && waypoints.iter().all(|edges| edges.len() == 1);
        let search = || {
            let mut route: Vec<usize> = Vec::new();
            for stage in waypoints.windows(2) {
                let starts = route
                    .pop()
                    .map_or_else(|| stage[0].clone(), |last| vec![last]);
                let mut options = Vec::new();
                for (&from, &to) in starts
                    .iter()
                    .flat_map(|from| stage[1].iter().map(move |to| (from, to)))
                {
                    match router.route(from, to, class, may_skip) {
                        Route::Edges(edges) => options.push(edges),
                        Route::Elsewhere => return Err(ELSEWHERE),
                        Route::None => {}
                    }
                }
                let seconds = |edges: &Vec<usize>| {
                    edges
                        .iter()
                        .map(|&edge| &network.lanes[network.edges[edge].lanes.start])
                        .map(|lane| lane.length / lane.speed)
                        .sum::<f64>()
                };
                route.extend(
                    options
                        .into_iter()
                        .min_by(|a, b| seconds(a).total_cmp(&seconds(b)))
                        .ok_or("trips for which there is no route")?,
                );
            }
            Ok(route.into())
        };
        self.found
            .entry((waypoints.to_vec(), class))
            .or_insert_with(search)
            .clone()
    }
}

fn known<'c, T>(
    choices: &'c FxHashMap<String, Choice<T>>,
    what: &str,
    id: &str,
) -> Result<&'c Choice<T>, InputError> {
    choices
        .get(id)
        .filter(|choice| !choice.is_empty())
        .ok_or_else(|| {
            InputError::new(format!(
                "the {what} `{id}` is not defined before this; is a file missing from --routes?"
            ))
        })
}

/// Starts a distribution with the members that its attribute lists, and returns its id.
fn distribute<T: Clone>(
    choices: &mut FxHashMap<String, Choice<T>>,
    element: &Element,
    attribute: &str,
) -> Result<Option<String>, InputError> {
    let mut weights = element
        .get("probabilities")
        .unwrap_or_default()
        .split_whitespace()
        .map(|weight| weight.parse::<f64>().ok());
    let member = |id| {
        known(choices, "member", id).map(|choice| {
            (
                choice[0].0.clone(),
                weights.next().flatten().unwrap_or(choice[0].1),
            )
        })
    };
    let members = element
        .get(attribute)
        .unwrap_or_default()
        .split_whitespace()
        .map(member)
        .collect::<Result<_, _>>()?;
    let id = element.get("id").map(String::from);
    choices.extend(id.clone().map(|id| (id, members)));
    Ok(id)
}
