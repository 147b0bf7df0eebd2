//! A log with a row for each vehicle.

use rustc_hash::FxHashSet;

use super::clock::{Clock, DAY, DateOrder, HOUR, WrittenDate, split_moment};
use super::compass::{self, Direction, Manoeuvre};
use super::demand::{
    Arrival, CLEARANCE, Demand, HEADWAY, LaneChooser, OBJECTIVE, PROBLEM, ROOM, WINDOW,
};
use super::sheet::{self, Numerals, Row, folded};
use super::{Account, DATE_ORDER, DIRECTIONS, FILE, Importer, LAYOUT, Request, SHEET, counts};
use crate::InputError;
use crate::files::input;
use crate::layout::fleet::{MIX, VehicleType};
use crate::layout::{LEGS, Layout, Turn};
use crate::problem::{Time, limits};
use crate::settings::{Kind, Setting};

pub const IMPORTER: Importer = Importer {
    name: "arrivals",
    summary: "A table with a row for each vehicle: time, approach or lane, and optionally turn, type and id",
    settings: &[
        FILE,
        LAYOUT,
        SHEET,
        Setting::new(
            "first-lane",
            Kind::Count(0, 1),
            "The number of the lane at the centre line",
        ),
        DIRECTIONS,
        DATE_ORDER,
        counts::DECIMAL,
        HEADWAY.default("1"),
        CLEARANCE.default("2"),
        OBJECTIVE,
        WINDOW,
        PROBLEM,
        ROOM,
    ],
    read,
};

const TIME_NAMES: [&str; 9] = [
    "time",
    "arrivaltime",
    "arrival",
    "timestamp",
    "datetime",
    "release",
    "t",
    "seconds",
    "timeofday",
];
const UNITS: [(&str, f64); 9] = [
    ("", 1.0),
    ("s", 1.0),
    ("sec", 1.0),
    ("secs", 1.0),
    ("seconds", 1.0),
    ("ms", 0.001),
    ("milliseconds", 0.001),
    ("min", 60.0),
    ("minutes", 60.0),
];

struct Columns {
    time: usize,
    seconds_per_unit: f64,
    date: Option<usize>,
    approach: Option<usize>,
    heading: Option<usize>,
    lane: Option<usize>,
    turn: Option<usize>,
    kind: Option<usize>,
    id: Option<usize>,
}

impl Columns {
    fn of(row: &Row) -> Option<Self> {
        let headings: Vec<String> = row.cells.iter().map(|cell| folded(cell)).collect();
        let find = |names: &[&str]| {
            names
                .iter()
                .find_map(|name| headings.iter().position(|heading| heading == name))
        };
        let mut timed = TIME_NAMES
            .iter()
            .flat_map(|name| UNITS.map(|(unit, factor)| (format!("{name}{unit}"), factor)));
        let (time, seconds_per_unit) =
            timed.find_map(|(name, factor)| Some((find(&[&name])?, factor)))?;
        let columns = Self {
            time,
            seconds_per_unit,
            date: find(&["date", "day"]),
            approach: find(&["approach", "leg", "from", "origin", "arm"]),
            heading: find(&["direction", "dir", "heading", "bound"]),
            lane: find(&["lane", "laneid", "laneno"]),
            turn: find(&[
                "turn",
                "movement",
                "manoeuvre",
                "maneuver",
                "turningmovement",
            ]),
            kind: find(&["type", "vehicletype", "class", "vehicleclass", "vtype"]),
            id: find(&["id", "vehicleid", "vehicle", "vehid"]),
        };
        columns
            .approach
            .or(columns.heading)
            .or(columns.lane)
            .or(columns.turn)
            .map(|_| columns)
    }

    fn all(&self) -> [Option<usize>; 8] {
        [
            Some(self.time),
            self.date,
            self.approach,
            self.heading,
            self.lane,
            self.turn,
            self.kind,
            self.id,
        ]
    }
}

fn read(request: &Request, account: &mut Account) -> Result<Demand, InputError> {
    let path = request.folder.join(request.required("file")?);
    let layout = Layout::parse(request.required("layout")?)?;
    let mut demand = Demand::on(&layout, super::stem(&path), request);
    let rows = sheet::read(&path, request.settings.text("sheet"), |rows| {
        rows.iter().any(|row| Columns::of(row).is_some())
    });
    demand.arrivals = rows
        .and_then(|rows| arrivals(&rows, &layout, request, account))
        .map_err(|error| error.in_file(&path))?;
    let first = demand
        .arrivals
        .first()
        .map_or(0, |first| first.release.millis());
    demand.start = Time::from_millis(
        first
            - first
                % request
                    .settings
                    .number("window")
                    .map_or(1, |window| Time::nearest(window).millis()),
    );
    Ok(demand)
}

fn arrivals(
    rows: &[Row],
    layout: &Layout,
    request: &Request,
    account: &mut Account,
) -> Result<Vec<Arrival>, InputError> {
    let header = rows
        .iter()
        .enumerate()
        .find_map(|(index, row)| Some((index, Columns::of(row)?)));
    let (index, columns) = header.ok_or_else(|| {
        InputError::new("no row has the headings `time` and `approach` or `lane`")
    })?;
    let unused = rows[index]
        .cells
        .iter()
        .enumerate()
        .filter(|&(column, name)| !name.is_empty() && !columns.all().contains(&Some(column)));
    unused.for_each(|(_, name)| {
        account.leave_out(1, "columns with no meaning here", || format!("`{name}`"))
    });
    let (width, header) = (rows[index].cells.len(), &rows[index].cells);
    let rows: Vec<&Row> = rows[index + 1..]
        .iter()
        .filter(|row| row.cells != *header)
        .collect();
    if rows.len() > limits::VEHICLES {
        return Err(InputError::new(format!(
            "{} vehicles are above the limit of {}",
            rows.len(),
            limits::VEHICLES
        )));
    }
    if let Some((row, column)) = rows.iter().find_map(|row| {
        Some((
            row,
            (width..row.cells.len()).find(|&column| !row.cells[column].is_empty())?,
        ))
    }) {
        let cause = "the row has more cells than there are headings; \
                a decimal comma needs quotes or another separator";
        return Err(row.error(column, cause));
    }

    let placer = Placer::new(&columns, &rows, layout, request)?;
    let mut timed: Vec<(Time, usize)> = times(&rows, &columns, request)?
        .into_iter()
        .zip(0..)
        .collect();
    timed.sort();
    let mut chooser = LaneChooser::new(LEGS.len() * layout.lanes());
    let mut ids = FxHashSet::default();
    let arrival = |(release, index): (Time, usize)| {
        let row = rows[index];
        let id = columns
            .id
            .map(|column| row.cell(column))
            .filter(|id| !id.is_empty())
            .map_or_else(|| format!("v{}", index + 1), str::to_owned);
        if !ids.insert(id.clone()) {
            return Err(row.error(
                columns.id.unwrap_or(0),
                format!("the id `{id}` is used twice"),
            ));
        }
        let kind = vehicle_type(columns.kind.map_or("", |column| row.cell(column)), account);
        Ok(Arrival {
            id,
            movement: placer.movement(row, &mut chooser)?,
            release,
            length: kind.metres,
            priority: kind.priority,
        })
    };
    timed.into_iter().map(arrival).collect()
}

fn vehicle_type(name: &str, account: &mut Account) -> &'static VehicleType {
    let is_name = |known: &&str| folded(known) == folded(name);
    let known = MIX.iter().find(|kind| kind.names.iter().any(is_name));
    if known.is_none() && !name.is_empty() {
        let reason = "unknown vehicle types, which are taken as cars";
        account.leave_out(1, reason, || format!("`{name}`"));
    }
    known.unwrap_or(&MIX[0])
}

/// Numbers are kept as they are. Clock times count from the first day's midnight.
fn times(rows: &[&Row], columns: &Columns, request: &Request) -> Result<Vec<Time>, InputError> {
    let numerals = Numerals::learn(
        rows.iter().map(|row| row.cell(columns.time)),
        request.settings.text("decimal"),
    );
    let date_of = |row: &Row| -> Result<Option<WrittenDate>, InputError> {
        if let Some(column) = columns.date {
            let cell = row.cell(column);
            let (date, _) = split_moment(cell);
            let refusal = || row.error(column, format!("`{cell}` is not a date"));
            return date.map(Some).ok_or_else(refusal);
        }
        let moment = row.cell(columns.time);
        let (date, _) = split_moment(moment);
        Ok(date.filter(|_| moment.contains(':')))
    };
    let dates = rows
        .iter()
        .map(|row| date_of(row))
        .collect::<Result<Vec<_>, _>>()?;
    let has_several_days = dates.iter().flatten().collect::<FxHashSet<_>>().len() > 1;
    let order = DateOrder::learn(
        dates.iter().flatten().copied(),
        request.settings.text("date-order"),
    )?;
    let day_of = |date: &Option<WrittenDate>| match date {
        Some(date) if has_several_days => order.read(*date).map(Some),
        _ => Ok(None),
    };
    let days: Vec<_> = dates.iter().map(day_of).collect::<Result<_, _>>()?;
    let first_day = days.iter().flatten().min().copied();

    let (mut times, mut wraps, mut first_zone): (Vec<Time>, _, _) = (Vec::new(), Time::ZERO, None);
    for ((row, day), date) in rows.iter().zip(days).zip(dates) {
        let cell = row.cell(columns.time);
        let time = if let Some(number) = numerals.parse(cell, Some('.')) {
            let seconds =
                number.map_err(|cause| row.error(columns.time, cause))? * columns.seconds_per_unit;
            let is_valid = (0.0..=limits::SECONDS).contains(&seconds);
            is_valid.then(|| Time::nearest(seconds)).ok_or_else(|| {
                row.error(
                    columns.time,
                    format!("`{cell}` is not from 0 to {} seconds", limits::SECONDS),
                )
            })?
        } else {
            let (text, zone) = split_zone(split_moment(cell).1);
            let clock = Clock::parse(text, false).ok_or_else(|| {
                row.error(
                    columns.time,
                    format!("`{cell}` is neither seconds nor a time of day"),
                )
            })?;
            let time = clock.time + *first_zone.get_or_insert(zone) - zone;
            let fall = times.last().map_or(Time::ZERO, |&last| last - time - wraps);
            if date.is_none() && fall > DAY - HOUR - HOUR {
                wraps += DAY;
            } else if !clock.has_meridiem
                && (11.0..12.0).contains(&(fall.seconds() / HOUR.seconds()))
                && time < HOUR + HOUR
                && time >= HOUR
            {
                return Err(row.error(
                    columns.time,
                    "the time falls back from 12 to 1 o'clock; add AM and PM, or use 24-hour times",
                ));
            }
            time + wraps
        };
        let since_first_day = day.zip(first_day).map(|(day, first)| day - first);
        let millis = since_first_day.map_or(0, |span| span.num_milliseconds());
        times.push(time + Time::from_millis(millis));
    }
    Ok(times)
}

/// Takes an ISO 8601 offset off a time.
fn split_zone(text: &str) -> (&str, Time) {
    let offset = |at: usize| {
        let size = Clock::parse(&text[at + 1..], true)?.time;
        Some((
            &text[..at],
            if text[at..].starts_with('-') {
                Time::ZERO - size
            } else {
                size
            },
        ))
    };
    text.rfind(['+', '-'])
        .filter(|&at| text.len() - at > 4)
        .and_then(offset)
        .unwrap_or((text.trim_end_matches(['Z', 'z']), Time::ZERO))
}

/// Finds a row's movement from whichever of approach, lane and turn it gives.
struct Placer<'a> {
    columns: &'a Columns,
    layout: &'a Layout,
    directions: Option<&'a str>,
    first_lane: usize,
}

/// `N1`, `NB 2`, `N` or `2`.
fn split_lane(cell: &str) -> (&str, Option<usize>) {
    let cell = cell
        .strip_suffix(".0")
        .or(cell.strip_suffix(",0"))
        .unwrap_or(cell);
    let name = cell.trim_end_matches(|letter: char| letter.is_ascii_digit());
    (
        if folded(name) == "lane" { "" } else { name },
        cell[name.len()..].parse().ok(),
    )
}

impl<'a> Placer<'a> {
    fn new(
        columns: &'a Columns,
        rows: &[&Row],
        layout: &'a Layout,
        request: &'a Request,
    ) -> Result<Self, InputError> {
        let lanes = || {
            rows.iter()
                .filter_map(|row| Some(split_lane(row.cell(columns.lane?))))
                .filter_map(|(name, number)| Some((name, number?)))
        };
        let has = |number: usize| lanes().any(|(_, own)| own == number);
        let first_lane = match request.settings.count("first-lane") {
            Some(first) => first,
            None if has(0) || lanes().next().is_none() => 0,
            None if has(layout.lanes()) => 1,
            None => {
                return Err(InputError::new(
                    "the lanes could be numbered from 0 or from 1; settle it with --first-lane 0 or --first-lane 1",
                ));
            }
        };
        Ok(Self {
            columns,
            layout,
            directions: request.settings.text("directions"),
            first_lane,
        })
    }

    fn movement(&self, row: &Row, chooser: &mut LaneChooser) -> Result<usize, InputError> {
        let filled = |column: Option<usize>| {
            column
                .map(|column| (column, row.cell(column)))
                .filter(|(_, cell)| !cell.is_empty())
        };
        let (mut legs, mut turn, mut lane) = (Vec::new(), None, None);
        let mut add_leg = |direction: Direction, is_heading: bool| {
            legs.push(
                direction.leg(
                    self.directions
                        .map_or(is_heading, |option| option == "heading"),
                ),
            )
        };
        let unknown = |column: usize, what: &str, known: &[&str]| {
            row.error(
                column,
                input::unknown(what, row.cell(column), known.iter().copied()),
            )
        };
        let approach = |column: usize, text: &str| {
            Direction::find(text).ok_or_else(|| {
                unknown(
                    column,
                    "approach",
                    &["N", "E", "S", "W", "NB", "EB", "SB", "WB"],
                )
            })
        };

        if let Some((column, cell)) = filled(self.columns.approach)
            .or(filled(self.columns.heading).filter(|(_, cell)| Direction::find(cell).is_some()))
        {
            add_leg(
                approach(column, cell)?,
                Some(column) == self.columns.heading,
            );
        }
        if let Some((column, cell)) = filled(self.columns.lane) {
            let (name, number) = split_lane(cell);
            if !folded(name).is_empty() {
                add_leg(approach(column, name)?, false);
            }
            let index = |number: usize| {
                number
                    .checked_sub(self.first_lane)
                    .filter(|&lane| lane < self.layout.lanes())
            };
            lane = number
                .map(|number| {
                    index(number).ok_or_else(|| {
                        row.error(column, format!("the layout has no lane `{cell}`"))
                    })
                })
                .transpose()?;
        }
        if let Some((column, cell)) = filled(self.columns.turn)
            .or(filled(self.columns.heading).filter(|(_, cell)| Direction::find(cell).is_none()))
        {
            let (direction, manoeuvre) = Manoeuvre::parse(cell).map_or_else(
                || compass::movement(cell).unzip(),
                |manoeuvre| (None, Some(manoeuvre)),
            );
            direction
                .into_iter()
                .for_each(|direction| add_leg(direction, false));
            turn = Some(
                manoeuvre
                    .and_then(Manoeuvre::turn)
                    .ok_or_else(|| unknown(column, "turn", &["left", "through", "right"]))?,
            );
        }

        let fault = |cause: &str| InputError::at(format!("line {}", row.line), cause);
        let &leg = legs
            .first()
            .ok_or_else(|| fault("the row names no approach"))?;
        if legs.iter().any(|&other| other != leg) {
            return Err(fault("its cells name different approaches"));
        }
        let turns = turn.map_or(vec![Turn::Through, Turn::Left, Turn::Right], |turn| {
            vec![turn]
        });
        turns
            .into_iter()
            .find_map(|turn| chooser.choose_in(self.layout, leg, lane, turn))
            .ok_or_else(|| fault("the layout does not allow this turn from this lane"))
    }
}
