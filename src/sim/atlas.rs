//! The parts of the network that traffic has used, copied into flat arrays. A step reads nothing else of it.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::leg::Leg;
use crate::document::Mode;
use crate::network::{Control, Duty, LinkIndex, LinkKind, Network, Role, TrackId};

/// On a link that is shorter than this, one speed serves for all its bends. On others they are sampled this often.
const WINDING_M: f64 = 14.0;
const SAMPLE_M: f64 = 3.0;

/// No driver goes this much faster than the limit.
const TOP_SHARE: f64 = 1.1;

pub struct Atlas {
    pub network: Arc<Network>,
    tracks: FxHashMap<(TrackId, Mode), Range<u32>>,
    /// As they are for a traveller who keeps the limit, and whose odometer is at zero where the track begins.
    legs: Vec<Leg>,
    /// The other link of each conflict.
    others: Vec<LinkIndex>,
    bends_ms: Vec<f32>,
}

impl Atlas {
    pub fn new(network: Arc<Network>) -> Self {
        Self {
            network,
            tracks: FxHashMap::default(),
            legs: Vec::new(),
            others: Vec::new(),
            bends_ms: Vec::new(),
        }
    }

    pub fn legs(&mut self, track: TrackId, mode: Mode) -> &[Leg] {
        let Range { start, end } = self
            .tracks
            .get(&(track, mode))
            .cloned()
            .unwrap_or_else(|| self.chart(track, mode));
        &self.legs[start as usize..end as usize]
    }

    /// In the order of the link's conflicts.
    pub fn others(&self, leg: &Leg) -> &[LinkIndex] {
        &self.others[leg.others[0] as usize..leg.others[1] as usize]
    }

    /// The speed that the bends allow at a reading.
    pub fn bend_ms(&self, leg: &Leg, reading_m: f64) -> f32 {
        let Some(first) = leg.bends else {
            return f32::INFINITY;
        };
        let samples = ((reading_m.min(leg.to_m) - leg.from_m).max(0.0) / SAMPLE_M) as f32;
        let [from_ms, to_ms] =
            [0, 1].map(|next| self.bends_ms[first as usize + samples as usize + next]);
        from_ms + (to_ms - from_ms) * (samples - samples as u32 as f32)
    }

    fn chart(&mut self, id: TrackId, mode: Mode) -> Range<u32> {
        let (network, first) = (&*self.network, self.legs.len() as u32);
        let (piece, track, links) = (
            network.piece_of(id),
            network.track(id),
            network.links_along(id),
        );
        let (line, count, numbering) = (track.line_for(mode), links.len(), network.numbering());
        let duty = match (track.role, piece.junction()) {
            (Role::Turn { .. }, Some(junction)) => junction.mouth(track.ports[0].arm()).duty,
            (Role::Crossing(Some(signal)), _) => Duty::Signal(signal),
            _ => Duty::None,
        };
        for (place, (link_id, link)) in links.enumerate() {
            let (from_m, to_m, first_other) =
                (link.start_m(), link.end_m(), self.others.len() as u32);
            self.others.extend(
                network
                    .conflicts(link_id)
                    .iter()
                    .filter(|_| link.kind == LinkKind::Zone)
                    .map(|it| numbering.of(it.other)),
            );
            let least_ms = if mode == Mode::Walk {
                f64::INFINITY
            } else {
                line.least_speed_ms([from_m, to_m])
            };
            let bends = (least_ms < TOP_SHARE * f64::from(track.limit_ms)
                && to_m - from_m > WINDING_M)
                .then_some(self.bends_ms.len() as u32);
            let samples = (0..((to_m - from_m) / SAMPLE_M) as u32 + 3)
                .take_while(|_| bends.is_some())
                .map(|sample| from_m + SAMPLE_M * f64::from(sample));
            self.bends_ms.extend(
                samples.map(|at_m| line.least_speed_ms([at_m - SAMPLE_M / 2.0, at_m]) as f32),
            );
            self.legs.push(Leg {
                link: link_id,
                index: numbering.of(link_id),
                zero_m: 0.0,
                from_m,
                to_m,
                kind: link.kind,
                role: track.role,
                step: 0,
                further: (count - 1 - place).min(2) as u8,
                duty,
                unit: piece
                    .junction()
                    .and_then(|it| Some(it.site.signals.as_ref()?.unit)),
                is_at_a_roundabout: piece
                    .junction()
                    .is_some_and(|it| it.control == Control::Roundabout),
                has_neighbours: mode == Mode::Car && network.lanes_abreast(id).next().is_some(),
                grade: line.grade() as f32,
                others: [first_other, self.others.len() as u32],
                bends,
                open_ms: track.limit_ms,
                entry_ms: bends.map_or(least_ms as f32, |first| self.bends_ms[first as usize]),
                exit_ms2: f32::INFINITY,
            });
        }
        self.tracks
            .insert((id, mode), first..self.legs.len() as u32);
        first..self.legs.len() as u32
    }
}
