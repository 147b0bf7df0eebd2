//! Turning-movement counts: each bin's vehicles arrive at uniformly random times within it.

mod bins;
mod header;

use self::bins::Bin;
use self::header::Header;
use super::compass::{Direction, Manoeuvre};
use super::demand::{
    Arrival, CLEARANCE, Demand, HEADWAY, LaneChooser, OBJECTIVE, PROBLEM, ROOM, WINDOW,
};
use super::sheet::{self, Numerals, Row, folded};
use super::{Account, DATE_ORDER, DIRECTIONS, FILE, Importer, LAYOUT, Request, SHEET, clock};
use crate::InputError;
use crate::layout::fleet::MIX;
use crate::layout::{LEGS, Layout, Turn};
use crate::problem::{Time, limits};
use crate::random::Random;
use crate::settings::{Kind, Setting};

pub const DECIMAL: Setting = Setting::new(
    "decimal",
    Kind::Choice(&["point", "comma"]),
    "The decimal mark, where a number such as 1,234 leaves it open",
);

pub const IMPORTER: Importer = Importer {
    name: "counts",
    summary: "Turning-movement counts, with a row for each bin of time",
    settings: &[
        FILE,
        Setting::new("site", Kind::Text, "The site, in a file with several"),
        Setting::new("date", Kind::Text, "The date, in a file with several"),
        Setting::new(
            "from",
            Kind::Text,
            "Start of the first bin to take, as HH:MM",
        ),
        Setting::new("to", Kind::Text, "End of the last bin to take, as HH:MM"),
        LAYOUT.default("2"),
        SHEET,
        Setting::new(
            "bin",
            Kind::Number(0.01, 1440.0),
            "Length of a bin, if the rows do not show it",
        )
        .unit("min"),
        Setting::new(
            "clock",
            Kind::Choice(&["12", "24"]),
            "The clock of times without AM and PM",
        ),
        DIRECTIONS,
        DATE_ORDER,
        DECIMAL,
        HEADWAY.default("1"),
        CLEARANCE.default("2"),
        OBJECTIVE,
        WINDOW,
        PROBLEM,
        ROOM,
    ],
    read,
};

/// How cells without a count are written, once folded. Dashes and asterisks fold to nothing.
const MISSING: [&str; 7] = ["", "na", "nan", "null", "none", "x", "missing"];

struct Count {
    period: std::ops::Range<Time>,
    leg: usize,
    turn: Turn,
    vehicles: usize,
}

fn read(request: &Request, account: &mut Account) -> Result<Demand, InputError> {
    let path = request.folder.join(request.required("file")?);
    let layout = Layout::parse(request.required("layout")?)?;
    let rows = sheet::read(&path, request.settings.text("sheet"), |rows| {
        rows.iter().any(header::is_heading)
    });
    let mut counts = rows
        .and_then(|rows| counts(&rows, request, account))
        .map_err(|error| error.in_file(&path))?;
    let total: usize = counts.iter().map(|count| count.vehicles).sum();
    if total > limits::VEHICLES {
        return Err(InputError::new(format!(
            "{total} vehicles are above the limit of {}; choose a --date or period",
            limits::VEHICLES
        ))
        .in_file(&path));
    }

    // In a fixed order, so that the order of the columns does not change the draws.
    counts.sort_by_key(|count| (count.period.start, count.leg, count.turn as usize));
    let origin = counts
        .first()
        .map_or(Time::ZERO, |first| first.period.start);
    let mut random = Random::new(request.seed);
    let mut drawn = Vec::with_capacity(total);
    for Count {
        period,
        leg,
        turn,
        vehicles,
    } in counts
    {
        let length = (period.end - period.start).millis() as usize;
        drawn.extend((0..vehicles).map(|_| {
            (
                period.start - origin + Time::from_millis(random.below(length) as i64),
                leg,
                turn,
            )
        }));
    }
    drawn.sort_by_key(|&(release, ..)| release);
    let mut chooser = LaneChooser::new(LEGS.len() * layout.lanes());
    let arrival = |((release, leg, turn), number): ((Time, usize, Turn), usize)| {
        let movement = chooser.choose_in(&layout, leg, None, turn).ok_or_else(|| {
            InputError::at(
                "layout",
                format!("no lane allows the counted {} turns", turn.name()),
            )
        })?;
        Ok(Arrival {
            id: format!("v{number}"),
            movement,
            release,
            length: MIX[0].metres,
            priority: 1.0,
        })
    };
    let arrivals = drawn
        .into_iter()
        .zip(1..)
        .map(arrival)
        .collect::<Result<_, InputError>>()?;
    Ok(Demand {
        arrivals,
        ..Demand::on(&layout, super::stem(&path), request)
    })
}

fn counts(
    rows: &[Row],
    request: &Request,
    account: &mut Account,
) -> Result<Vec<Count>, InputError> {
    let (headers, bins) = bins::read(rows, account)?;
    let bins = bins::select(bins, request, account)?;
    let [start, end] = [bins[0].period().start, bins[bins.len() - 1].period().end].map(clock::show);
    account.note(format!(
        "read: {} bins from {start} to {end}; second 0 is {start}",
        bins.len()
    ));
    let bare_is_heading = request.settings.text("directions") != Some("from");
    if headers
        .iter()
        .flat_map(|header| &header.counts)
        .any(|count| matches!(count.1, Direction::Bare(_)))
        && request.settings.text("directions").is_none()
    {
        account.note(
            "a bare `North` is read as northbound; --directions from reads it as the north leg"
                .into(),
        );
    }
    let counted = |leg: usize, turn| {
        headers[0]
            .counts
            .iter()
            .any(|count| count.1.leg(bare_is_heading) == leg && count.2 == Manoeuvre::Turn(turn))
    };
    for (leg, turn) in (0..LEGS.len())
        .flat_map(|leg| Turn::ALL.map(|turn| (leg, turn)))
        .filter(|&(leg, turn)| !counted(leg, turn))
    {
        account.leave_out(1, "movements without a column", || {
            format!("{} from {}", turn.name(), LEGS[leg])
        });
    }
    headers[0].unused.iter().for_each(|name| {
        account.leave_out(1, "columns with no meaning here", || format!("`{name}`"))
    });

    let cells = bins.iter().flat_map(|bin| {
        headers[bin.header]
            .counts
            .iter()
            .map(|count| bin.row.cell(count.0))
    });
    let numerals = Numerals::learn(cells, request.settings.text("decimal"));
    let mut counts = Vec::new();
    for bin in &bins {
        let values = values(bin, &headers[bin.header], numerals, account)?;
        counts.extend(values.into_iter().map(|(direction, turn, vehicles)| Count {
            period: bin.period(),
            leg: direction.leg(bare_is_heading),
            turn,
            vehicles,
        }));
    }
    Ok(counts)
}

fn values(
    bin: &Bin,
    header: &Header,
    numerals: Numerals,
    account: &mut Account,
) -> Result<Vec<(Direction, Turn, usize)>, InputError> {
    let (row, mut values, mut others) = (bin.row, Vec::new(), 0);
    for &(column, direction, manoeuvre) in &header.counts {
        let cell = row.cell(column);
        let place = || format!("line {}, column {}", row.line, column + 1);
        let number = numerals
            .parse(cell, None)
            .map(|number| number.and_then(|number| whole(number, cell)));
        match (manoeuvre.turn(), number) {
            (Some(_), None) if MISSING.contains(&folded(cell).as_str()) => {
                account.leave_out(1, "missing cells, which count as 0", place)
            }
            (Some(_), None) => return Err(row.error(column, format!("`{cell}` is not a count"))),
            (Some(turn), Some(number)) => {
                let vehicles = number.map_err(|cause| row.error(column, cause))?;
                if manoeuvre == Manoeuvre::UTurn && vehicles > 0 {
                    account.note("U-turns are imported as left turns".into());
                }
                values.push((direction, turn, vehicles));
            }
            (None, Some(Ok(number))) if manoeuvre == Manoeuvre::NotMotorised => {
                account.leave_out(number, "pedestrians and bicycles", place);
                others += number;
            }
            (None, Some(Ok(total))) => {
                let own: usize = values
                    .iter()
                    .filter(|value| value.0 == direction)
                    .map(|value| value.2)
                    .sum();
                let agrees = [
                    own,
                    own + std::mem::take(&mut others),
                    values.iter().map(|value| value.2).sum(),
                ]
                .contains(&total);
                account.leave_out(
                    usize::from(!agrees && own > 0),
                    "totals that differ from the sum of their turns",
                    place,
                );
            }
            (None, _) => {}
        }
    }
    Ok(values)
}

fn whole(number: f64, cell: &str) -> Result<usize, String> {
    let is_count = number.fract() == 0.0 && (0.0..=limits::VEHICLES as f64).contains(&number);
    if is_count {
        Ok(number as usize)
    } else {
        Err(format!(
            "`{cell}` is not a whole number from 0 to {}",
            limits::VEHICLES
        ))
    }
}
