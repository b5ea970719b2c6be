//! Finds which road of one design is which of another. That goes by where they lie, as an edit
//! splits roads and files number them freely.

use serde::{Deserialize, Serialize};

use crate::document::RoadId;
use crate::geometry::{Bounds, Point, polyline};
use crate::network::{Network, Stretch};

/// Two parallel roads are one where they lie this close.
const SAME_M: f64 = 3.0;

/// Two roads are parallel where the cosine of the angle between them is at least this.
const PARALLEL: f64 = 0.9;

/// A road's line in a report is within this of the true one.
const TOLERANCE_M: f64 = 0.7;

/// A road of either design, or of both.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counterparts {
    pub before: Option<RoadId>,
    pub after: Option<RoadId>,
    pub name: Option<String>,
    pub line: Vec<Point>,
}

fn counterpart(own: &Stretch, other: &Network) -> Option<RoadId> {
    let middle = own.centre.at(own.centre.length_m() / 2.0);
    let near = other
        .pieces_within(Bounds::around(middle.pose.position, SAME_M))
        .filter_map(|piece| {
            let (stretch, near) = piece
                .stretch()
                .map(|it| (it, it.centre.nearest(middle.pose.position)))?;
            let gap_m = near.point().distance(middle.point());
            (gap_m < SAME_M && near.pose.direction().dot(middle.pose.direction()).abs() > PARALLEL)
                .then_some((gap_m, stretch.id))
        });
    near.min_by(|a, b| {
        a.0.total_cmp(&b.0)
            .then((a.1 != own.id).cmp(&(b.1 != own.id)))
            .then(a.1.cmp(&b.1))
    })
    .map(|it| it.1)
}

/// Every road of `after`, and then those that only `before` has.
pub fn counterparts([before, after]: [&Network; 2]) -> Vec<Counterparts> {
    let entry = |stretch: &Stretch, before, after| {
        let line = polyline::simplify(&stretch.centre.points().collect::<Vec<_>>(), TOLERANCE_M);
        Counterparts {
            before,
            after,
            name: stretch.road.traits.name.clone(),
            line: line
                .into_iter()
                .map(|it| (it * 10.0).round() / 10.0)
                .collect(),
        }
    };
    let present = after
        .pieces()
        .filter_map(|it| it.stretch())
        .map(|it| entry(it, counterpart(it, before), Some(it.id)));
    let gone = before
        .pieces()
        .filter_map(|it| it.stretch())
        .filter(|it| counterpart(it, after).is_none());
    present
        .chain(gone.map(|it| entry(it, Some(it.id), None)))
        .collect()
}

impl Counterparts {
    /// In each design that has it, the road and the span of it that both have between junctions.
    pub fn spans<'a>(&self, networks: [&'a Network; 2]) -> [Option<(&'a Stretch, [f64; 2])>; 2] {
        let stretches = [0, 1].map(|design| {
            networks[design]
                .piece([self.before, self.after][design]?.into())?
                .stretch()
        });
        [0, 1].map(|design| {
            let own = stretches[design]?;
            let other = stretches[1 - design];
            let [from_m, to_m] = own.between_mouths_m();
            let [a_m, b_m] = other.map_or([from_m, to_m], |it| {
                it.between_mouths_m()
                    .map(|at_m| own.centre.nearest(it.centre.at(at_m).pose.position).at_m)
            });
            Some((own, [from_m.max(a_m.min(b_m)), to_m.min(a_m.max(b_m))]))
        })
    }
}
