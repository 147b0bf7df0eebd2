//! A SUMO network: edges, lanes, connections and junctions.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::xml::{self, Element, Tag};
use crate::InputError;
use crate::layout::shape::Point;

/// A set of vehicle classes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Classes(u32);

const ROAD_CLASSES: [&str; 17] = [
    "passenger",
    "private",
    "emergency",
    "authority",
    "army",
    "vip",
    "hov",
    "taxi",
    "bus",
    "coach",
    "delivery",
    "truck",
    "trailer",
    "motorcycle",
    "evehicle",
    "custom1",
    "custom2",
];
const OTHER_CLASSES: [&str; 9] = [
    "moped",
    "bicycle",
    "pedestrian",
    "tram",
    "rail_urban",
    "rail",
    "rail_electric",
    "rail_fast",
    "ship",
];

impl Classes {
    pub const ALL: Self = Self(u32::MAX);
    /// Those that make a lane a car lane.
    pub const MOTOR: Self = Self((1 << ROAD_CLASSES.len()) - 1);

    pub fn parse(list: &str) -> Self {
        let bit = |name: &str| {
            ROAD_CLASSES
                .iter()
                .chain(&OTHER_CLASSES)
                .position(|known| *known == name)
                .map_or(1 << 31, |index| 1 << index)
        };
        Self(
            list.split_whitespace()
                .map(|name| {
                    if matches!(name, "all" | "ignoring") {
                        u32::MAX
                    } else {
                        bit(name)
                    }
                })
                .fold(0, |all, bit| all | bit),
        )
    }

    fn of(element: &Element) -> Self {
        let filled = |name| {
            element
                .get(name)
                .filter(|list| !list.trim().is_empty())
                .map(Self::parse)
        };
        filled("allow")
            .or(filled("disallow").map(|banned| Self(!banned.0)))
            .unwrap_or(Self::ALL)
    }

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn admits(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Road,
    Internal,
    Crossing,
    WalkingArea,
}

pub struct Edge {
    pub id: String,
    pub function: Function,
    /// The junctions at its start and end.
    pub ends: [String; 2],
    pub lanes: std::ops::Range<usize>,
}

pub struct Lane {
    pub id: String,
    pub edge: usize,
    pub speed: f64,
    pub length: f64,
    pub classes: Classes,
    pub shape: Vec<Point>,
    /// In file order, which is the order of a junction's links.
    pub connections: Vec<Connection>,
}

pub struct Connection {
    pub to: usize,
    pub via: Option<usize>,
    pub direction: char,
    pub classes: Classes,
    pub signal: Option<String>,
}

pub struct Node {
    pub id: String,
    pub kind: String,
    pub incoming: Vec<String>,
    /// For each link: whether each other is its foe, the last link first.
    pub foes: Vec<String>,
}

#[derive(Default)]
pub struct Network {
    pub edges: Vec<Edge>,
    pub lanes: Vec<Lane>,
    pub nodes: Vec<Node>,
    edge_index: FxHashMap<String, usize>,
    lane_index: FxHashMap<String, usize>,
}

impl Network {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let mut network = Self::default();
        xml::read(path, &["net"], |tag| {
            if let Tag::Open(element) = tag {
                network.add(element)
            } else {
                Ok(())
            }
        })?;
        match network.edges.iter().find(|edge| edge.lanes.is_empty()) {
            Some(edge) => {
                Err(InputError::new(format!("the edge `{}` has no lanes", edge.id)).in_file(path))
            }
            None => Ok(network),
        }
    }

    pub fn edge(&self, id: &str) -> Result<usize, InputError> {
        self.edge_index
            .get(id)
            .copied()
            .ok_or_else(|| InputError::new(format!("the network has no edge `{id}`")))
    }

    pub fn lane(&self, id: &str) -> Option<usize> {
        self.lane_index.get(id).copied()
    }

    /// The lanes inside a junction that a connection leads through.
    pub fn inner_lanes<'a>(
        &'a self,
        connection: &Connection,
    ) -> impl Iterator<Item = &'a Lane> + use<'a> {
        const MOST: usize = 8;
        std::iter::successors(connection.via, |&lane| {
            self.lanes[lane].connections.first()?.via
        })
        .take(MOST)
        .map(|lane| &self.lanes[lane])
    }

    fn add(&mut self, element: &Element) -> Result<(), InputError> {
        let text = |name| element.get(name).unwrap_or_default().to_owned();
        match element.name {
            "edge" => {
                let function = match element.get("function") {
                    Some("internal") => Function::Internal,
                    Some("crossing") => Function::Crossing,
                    Some("walkingarea") => Function::WalkingArea,
                    _ => Function::Road,
                };
                self.edge_index
                    .insert(element.required("id")?.into(), self.edges.len());
                self.edges.push(Edge {
                    id: text("id"),
                    function,
                    ends: ["from", "to"].map(text),
                    lanes: self.lanes.len()..self.lanes.len(),
                });
            }
            "lane" => self.add_lane(element)?,
            "junction" if element.get("type") != Some("internal") => {
                let incoming = text("incLanes")
                    .split_whitespace()
                    .map(String::from)
                    .collect();
                self.nodes.push(Node {
                    id: element.required("id")?.into(),
                    kind: text("type"),
                    incoming,
                    foes: Vec::new(),
                });
            }
            "request" => self
                .nodes
                .last_mut()
                .into_iter()
                .for_each(|node| node.foes.push(text("foes"))),
            "connection" => {
                let from = self.lane_of(element, "from", "fromLane")?;
                let to = self.lane_of(element, "to", "toLane")?;
                let via = element.get("via").and_then(|id| self.lane(id));
                let direction = text("dir").chars().next().unwrap_or('s');
                let classes = Classes::of(element)
                    .and(self.lanes[from].classes)
                    .and(self.lanes[to].classes);
                self.lanes[from].connections.push(Connection {
                    to,
                    via,
                    direction,
                    classes,
                    signal: element.get("tl").map(String::from),
                });
            }
            _ => {}
        }
        Ok(())
    }

    fn add_lane(&mut self, element: &Element) -> Result<(), InputError> {
        let number = |name| {
            element
                .required(name)
                .and_then(|_| element.number(name))
                .map(Option::unwrap_or_default)
        };
        let point = |text: &str| {
            let mut coordinates = text.split(',').map(|number| {
                number
                    .parse::<f64>()
                    .ok()
                    .filter(|number| number.abs() < 1e9)
            });
            Some([coordinates.next()??, coordinates.next()??])
        };
        let shape = element
            .get("shape")
            .unwrap_or_default()
            .split_whitespace()
            .map(point)
            .collect::<Option<_>>();
        let shape =
            shape.ok_or_else(|| InputError::new("the lane's `shape` is not a list of x,y"))?;
        let id = element.required("id")?.to_owned();
        let edge = self
            .edges
            .len()
            .checked_sub(1)
            .ok_or_else(|| InputError::new("<lane> is outside any <edge>"))?;
        self.edges[edge].lanes.end += 1;
        self.lane_index.insert(id.clone(), self.lanes.len());
        self.lanes.push(Lane {
            id,
            edge,
            speed: number("speed")?.max(0.1),
            length: number("length")?,
            classes: Classes::of(element),
            shape,
            connections: Vec::new(),
        });
        Ok(())
    }

    fn lane_of(&self, element: &Element, edge: &str, lane: &str) -> Result<usize, InputError> {
        let edge = &self.edges[self.edge(element.required(edge)?)?];
        let number = element.required(lane)?;
        number
            .parse()
            .ok()
            .and_then(|index| edge.lanes.clone().nth(index))
            .ok_or_else(|| InputError::new(format!("the edge `{}` has no lane {number}", edge.id)))
    }
}
