//! A colour and a marker for each solver. The markers alone tell solvers apart in greyscale.

pub type Colour = [u8; 3];

pub const INK: Colour = [0; 3];
pub const PAPER: Colour = [255; 3];

/// The palette of Okabe and Ito for colour-blind readers, with a grey in place of its yellow, which
/// is too pale for a line.
const COLOURS: [Colour; 8] = [
    INK,
    [0x00, 0x72, 0xB2],
    [0xD5, 0x5E, 0x00],
    [0x00, 0x9E, 0x73],
    [0xCC, 0x79, 0xA7],
    [0xE6, 0x9F, 0x00],
    [0x56, 0xB4, 0xE9],
    [0x66, 0x66, 0x66],
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Circle,
    Square,
    Up,
    Diamond,
    Down,
    Star,
    /// The flags.
    Ring,
    Cross,
    Asterisk,
}

const SHAPES: [Shape; 6] = [
    Shape::Circle,
    Shape::Square,
    Shape::Up,
    Shape::Diamond,
    Shape::Down,
    Shape::Star,
];

/// What is said of a point, in the same way in every figure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flag {
    TimeOut,
    Incomplete,
    /// The point is no result, but a value from a paper.
    Printed,
}

impl Flag {
    pub fn label(self) -> &'static str {
        match self {
            Self::TimeOut => "time-out",
            Self::Incomplete => "incomplete",
            Self::Printed => "printed",
        }
    }

    pub fn style(self, own: Colour) -> Style {
        let (shape, colour) = match self {
            Self::TimeOut => (Shape::Ring, INK),
            Self::Incomplete => (Shape::Cross, INK),
            Self::Printed => (Shape::Asterisk, own),
        };
        Style {
            shape,
            colour,
            ..Style::RULE
        }
    }
}

/// These solvers and controllers have the same style in every study.
const RESERVED: [&[&str]; 8] = [
    &["exact", "cvas"],
    &["highs", "uicp"],
    &["cbc", "arow"],
    &["rolling", "actuated"],
    &["wu-dp", "webster"],
    &["mis", "lqf-mwm"],
    &["beam", "fixed-signal"],
    &["fcfs"],
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Style {
    pub colour: Colour,
    pub shape: Shape,
    pub is_hollow: bool,
    /// 0 is a solid line, and each other number a pattern of dashes.
    pub dash: usize,
    /// Of a line, in pixels.
    pub weight: u32,
}

impl Style {
    /// Of axes.
    pub const RULE: Self = Self {
        colour: INK,
        shape: Shape::Circle,
        is_hollow: false,
        dash: 0,
        weight: 2,
    };
    /// Of the optimum, or of a limit.
    pub const REFERENCE: Self = Self {
        dash: 1,
        weight: 3,
        ..Self::RULE
    };

    pub const fn grey(level: u8) -> Self {
        Self {
            colour: [level; 3],
            ..Self::RULE
        }
    }

    /// Past eight, colours return with other markers.
    pub fn numbered(number: usize) -> Self {
        let marker = (number + number / 24) % (2 * SHAPES.len());
        Self {
            colour: COLOURS[number % COLOURS.len()],
            shape: SHAPES[marker % SHAPES.len()],
            is_hollow: marker >= SHAPES.len(),
            dash: 0,
            weight: 4,
        }
    }

    pub fn dashed(self, dash: usize) -> Self {
        Self { dash, ..self }
    }

    pub fn thin(self) -> Self {
        Self { weight: 2, ..self }
    }

    /// Its colour, faded to fill an area.
    pub fn tint(self) -> Colour {
        self.colour.map(|part| 170 + part / 3)
    }

    /// How far from its centre a marker's ink goes.
    pub fn reach(self, radius: i32) -> i32 {
        match self.shape {
            Shape::Ring => radius * 3 / 2 + 4,
            _ => radius * 4 / 3 + 2,
        }
    }
}

/// The built-in solvers get theirs, and the others the colours that are used least.
pub fn assign_styles<'a>(labels: impl Iterator<Item = &'a str>) -> Vec<Style> {
    let labels: Vec<&str> = labels.collect();
    let mut numbers: Vec<Option<usize>> = vec![None; labels.len()];
    let reserved = |name: &str| RESERVED.iter().position(|names| names.contains(&name));
    // First the plain names, and then one variant of each.
    for with_options in [false, true] {
        for (index, label) in labels.iter().enumerate() {
            let name = label.split(':').next().filter(|_| with_options);
            let wish =
                reserved(name.unwrap_or(label)).filter(|&wish| !numbers.contains(&Some(wish)));
            numbers[index] = numbers[index].or(wish);
        }
    }
    let taken = numbers.clone();
    let mut free = (1..COLOURS.len())
        .chain([0])
        .chain(COLOURS.len()..)
        .filter(|&number| !taken.contains(&Some(number)));
    let numbers = numbers
        .into_iter()
        .map(|number| number.or_else(|| free.next()));
    numbers
        .map(|number| Style::numbered(number.unwrap_or(0)))
        .collect()
}

/// Among many solvers, two that share a panel can have one colour or one marker. The later one then
/// takes another.
pub fn tell_apart(styles: &mut [Style]) {
    let marker = |style: &Style| (style.shape, style.is_hollow);
    for index in 0..styles.len() {
        let mut spare = (0..2 * SHAPES.len()).map(Style::numbered);
        if styles[..index]
            .iter()
            .any(|other| other.colour == styles[index].colour)
            && let Some(free) = spare
                .clone()
                .find(|free| styles.iter().all(|other| other.colour != free.colour))
        {
            styles[index].colour = free.colour;
        }
        if styles[..index]
            .iter()
            .any(|other| marker(other) == marker(&styles[index]))
            && let Some(free) =
                spare.find(|free| styles.iter().all(|other| marker(other) != marker(free)))
        {
            (styles[index].shape, styles[index].is_hollow) = marker(&free);
        }
    }
}
