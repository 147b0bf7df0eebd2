//! Approaches and turns, as tables name them.

use super::sheet::folded;
use crate::layout::{LEGS, Turn};

const POINTS: [&str; 4] = ["north", "east", "south", "west"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// The leg that vehicles come from.
    From(usize),
    /// A compass point that could be their origin or their heading.
    Bare(usize),
}

impl Direction {
    pub fn parse(text: &str) -> Option<Self> {
        Self::from_folded(&folded(text))
    }

    /// Also finds it beside a street name, as in `Main St (Northbound)`.
    pub fn find(text: &str) -> Option<Self> {
        let words: Vec<String> = text
            .split(|letter: char| !letter.is_alphanumeric())
            .map(folded)
            .collect();
        let phrases = words
            .windows(2)
            .map(|pair| pair.concat())
            .chain(words.iter().cloned());
        Self::parse(text).or_else(|| {
            phrases
                .filter_map(|phrase| Self::from_folded(&phrase))
                .find(|direction| matches!(direction, Self::From(_)))
        })
    }

    fn from_folded(word: &str) -> Option<Self> {
        let point = |name: &str| {
            POINTS
                .iter()
                .position(|point| name == *point || name == &point[..1])
        };
        let suffixed = ["leg", "approach", "arm"].map(|suffix| word.strip_suffix(suffix));
        let origins = [word.strip_prefix("from")].into_iter().chain(suffixed);
        let origin = origins.flatten().find_map(point);
        let word = word
            .strip_suffix("approach")
            .filter(|rest| rest.ends_with('b') || rest.ends_with("bound"))
            .unwrap_or(word);
        let heading = ["bound", "bnd", "b"]
            .iter()
            .filter_map(|suffix| word.strip_suffix(suffix))
            .find_map(point);
        let from = origin.or(heading.map(|point| (point + 2) % LEGS.len()));
        from.map(Self::From).or_else(|| point(word).map(Self::Bare))
    }

    pub fn leg(self, bare_is_heading: bool) -> usize {
        match self {
            Self::Bare(point) if bare_is_heading => (point + 2) % LEGS.len(),
            Self::Bare(leg) | Self::From(leg) => leg,
        }
    }
}

/// What a column of an approach counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Manoeuvre {
    Turn(Turn),
    UTurn,
    Total,
    /// Pedestrians and bicycles.
    NotMotorised,
}

impl Manoeuvre {
    pub fn parse(text: &str) -> Option<Self> {
        Self::from_folded(&folded(text))
    }

    fn from_folded(word: &str) -> Option<Self> {
        Some(match word {
            "l" | "lt" | "left" | "leftturn" | "leftturns" | "lefts" => Self::Turn(Turn::Left),
            "t" | "th" | "thr" | "thru" | "through" | "straight" | "s" | "st" | "ahead" => {
                Self::Turn(Turn::Through)
            }
            "r" | "rt" | "right" | "rightturn" | "rightturns" | "rights" => Self::Turn(Turn::Right),
            "u" | "ut" | "uturn" | "uturns" => Self::UTurn,
            "total" | "tot" | "apptotal" | "approachtotal" | "sum" | "all" => Self::Total,
            "p" | "ped" | "peds" | "pedestrians" | "bike" | "bikes" | "bicycles" => {
                Self::NotMotorised
            }
            _ => return None,
        })
    }

    /// The layouts have no U-turns, so those go with the left turns.
    pub fn turn(self) -> Option<Turn> {
        match self {
            Self::Turn(turn) => Some(turn),
            Self::UTurn => Some(Turn::Left),
            Self::Total | Self::NotMotorised => None,
        }
    }
}

/// Both in one word, as in `NBL` or `Southbound Thru`.
pub fn movement(text: &str) -> Option<(Direction, Manoeuvre)> {
    let word = Some(folded(text)).filter(|word| word.is_ascii() && word.len() < 40)?;
    let word = word
        .strip_prefix("vol")
        .or(word.strip_suffix("count"))
        .unwrap_or(&word);
    // `EST` and `SUM` are words, not the east leg's straight-on and the like.
    let split = |at: usize| {
        Some((
            Direction::from_folded(&word[..at])?,
            Manoeuvre::from_folded(&word[at..])
                .filter(|_| at > 1 || !word[at..].starts_with('s'))?,
        ))
    };
    (1..word.len()).rev().find_map(split)
}
