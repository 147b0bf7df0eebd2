//! The geometry of a four-leg junction with right-hand traffic: lanes, movements and conflicts.

pub mod fleet;
mod named;
pub mod shape;

/// The legs, clockwise. A movement is named after the leg that it comes from.
pub const LEGS: [&str; 4] = ["N", "E", "S", "W"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Left,
    Through,
    Right,
}

impl Turn {
    pub const ALL: [Self; 3] = [Self::Left, Self::Through, Self::Right];

    pub fn name(self) -> &'static str {
        ["left", "through", "right"][self as usize]
    }
}

/// Whether turning traffic shares its lanes with through traffic.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LaneUse {
    /// Every lane carries through traffic.
    Shared,
    /// Left turns get a lane of their own from two lanes on, and right turns from three.
    Exclusive,
}

/// A movement's way from an approach lane to the exit lane with the same number, counted from the
/// centre line.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Path {
    pub leg: usize,
    pub lane: usize,
    pub turn: Turn,
}

impl Path {
    pub fn exit_leg(self) -> usize {
        (self.leg + 1 + self.turn as usize) % LEGS.len()
    }

    pub fn lane_id(self) -> String {
        format!("{}{}", LEGS[self.leg], self.lane)
    }

    pub fn id(self) -> String {
        format!("{}-{}", self.lane_id(), self.turn.name())
    }
}

#[derive(Debug, Clone)]
pub struct Layout {
    lanes: usize,
    paths: Vec<Path>,
}

impl Layout {
    pub fn new(lanes: usize, lane_use: LaneUse) -> Self {
        let allows = |lane: usize, turn: Turn| match (turn, lane_use) {
            (Turn::Left, _) => lane == 0,
            (Turn::Right, _) => lane == lanes - 1,
            (Turn::Through, LaneUse::Shared) => true,
            (Turn::Through, LaneUse::Exclusive) => lane == lanes / 2,
        };
        Self::from_fn(lanes, allows)
    }

    fn from_fn(lanes: usize, allows: impl Fn(usize, Turn) -> bool) -> Self {
        let paths = (0..LEGS.len()).flat_map(|leg| {
            (0..lanes).flat_map(move |lane| Turn::ALL.map(|turn| Path { leg, lane, turn }))
        });
        Self {
            lanes,
            paths: paths.filter(|path| allows(path.lane, path.turn)).collect(),
        }
    }

    pub fn paths(&self) -> &[Path] {
        &self.paths
    }

    /// Whether paths from different lanes cross or merge.
    ///
    /// Paths are chords of the junction's rim, and two chords cross exactly when their ends
    /// alternate.
    pub fn conflict(&self, a: Path, b: Path) -> bool {
        let ((a_start, a_end), (b_start, b_end)) = (self.ends(a), self.ends(b));
        let inside = |point| (a_start.min(a_end)..a_start.max(a_end)).contains(&point);
        a_start != b_start && (a_end == b_end || inside(b_start) != inside(b_end))
    }

    /// Positions on the rim, clockwise: each leg has its approach lanes from the kerb in, then its
    /// exits.
    fn ends(&self, path: Path) -> (usize, usize) {
        let centre_line = |leg: usize| (2 * leg + 1) * self.lanes;
        (
            centre_line(path.leg) - 1 - path.lane,
            centre_line(path.exit_leg()) + path.lane,
        )
    }
}
