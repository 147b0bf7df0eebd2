//! When and where trips cross the junction at free flow.

use super::network::{Connection, Network};
use super::site::Site;
use super::traffic::Trip;
use crate::import::demand::LaneChooser;

pub struct Crossing {
    pub trip: usize,
    /// The place of the approach in the trip's route.
    pub position: usize,
    /// At the stop line.
    pub time: f64,
    /// From the start of the route to the stop line.
    pub metres: f64,
    pub link: usize,
}

/// In order of time. A trip that crosses twice is there twice.
pub fn find(network: &Network, site: &Site, trips: &[Trip]) -> Vec<Crossing> {
    let mut crossings = Vec::new();
    for (index, trip) in trips.iter().enumerate() {
        let first_length = network.lanes[network.edges[trip.route[0]].lanes.start].length;
        let start = match trip.start.position.unwrap_or(0.0) {
            from_end if from_end < 0.0 => first_length + from_end,
            position => position,
        };
        let mut skipped = start.clamp(0.0, first_length);
        let (mut time, mut metres) = (trip.depart, 0.0);
        for (position, pair) in trip.route.windows(2).enumerate() {
            let lanes = network.edges[pair[0]]
                .lanes
                .clone()
                .map(|lane| &network.lanes[lane]);
            let connections = lanes.flat_map(|lane| std::iter::repeat(lane).zip(&lane.connections));
            let onward =
                connections.filter(|(_, connection)| network.lanes[connection.to].edge == pair[1]);
            let slowness = |connection: &Connection| {
                network
                    .inner_lanes(connection)
                    .map(|lane| 1000.0 * lane.length / lane.speed)
                    .sum::<f64>() as u64
            };
            let Some((lane, connection)) = onward.min_by_key(|(_, connection)| {
                (
                    !connection.classes.admits(trip.kind.class),
                    slowness(connection),
                )
            }) else {
                break;
            };
            time += (lane.length - std::mem::take(&mut skipped)).max(0.0)
                / trip.kind.speed_under(lane.speed);
            metres += lane.length;
            let mut links = site.links_between([pair[0], pair[1]], trip.kind.class);
            if let Some(link) = links.next() {
                crossings.push(Crossing {
                    trip: index,
                    position,
                    time,
                    metres,
                    link,
                });
            }
            for inner in network.inner_lanes(connection) {
                time += inner.length / trip.kind.speed_under(inner.speed);
                metres += inner.length;
            }
        }
    }
    crossings.sort_by(|a, b| a.time.total_cmp(&b.time));

    let mut chooser = LaneChooser::new(network.lanes.len());
    for crossing in &mut crossings {
        let (trip, edges) = (&trips[crossing.trip], site.links[crossing.link].edges);
        let links = site
            .links_between(edges, trip.kind.class)
            .map(|link| (link, site.links[link].from));
        let own_lane = trip
            .start
            .lane
            .filter(|_| crossing.position == 0)
            .and_then(|lane| network.edges[edges[0]].lanes.clone().nth(lane));
        crossing.link = chooser
            .choose(links.clone().filter(|&(_, lane)| Some(lane) == own_lane))
            .or_else(|| chooser.choose(links))
            .unwrap_or(crossing.link);
    }
    crossings
}
