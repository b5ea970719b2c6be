//! Who has reserved each link, and who is about to ask for it.

use smallvec::SmallVec;

use super::holder::{Motions, Slot};

use crate::network::{Conflict, LinkIndex, Network};
use crate::sim::links::{ConflictRange, Leg, LinkCache, Relation, Stream};
use crate::sim::travellers::DriverParameters;

/// A queue closes up ever more slowly, so storage is never planned full to the last centimetre.
const PACKING_SLACK_M: f64 = 0.6;

/// A vehicle's front stays this far from a blockage.
const BLOCKAGE_GAP_M: f64 = 0.4;

/// One holder's reservation of one link.
#[derive(Clone, Copy, Debug)]
pub struct Reservation {
    /// The holder's odometer reading at the start of the link's track.
    pub track_start_m: f64,
    /// The holder's odometer reading at which the reservation ends.
    pub until_m: f64,
    pub stream: Stream,
    pub slot: Slot,
    pub footprint_m: f32,
    /// By how much the holder stops short of the end of a storage link.
    pub shortfall_m: f32,
    /// The holder has reserved nothing beyond this link, and takes up room in it.
    pub takes_up_room: bool,
    pub is_long: bool,
    /// The holder may be level with those before it, so whoever follows it must follow them too.
    pub is_overtaking: bool,
}

impl Reservation {
    pub fn for_vehicle(slot: Slot, driver: &DriverParameters, leg: &Leg) -> Self {
        Self {
            track_start_m: leg.track_start_m,
            until_m: leg.reserved_until_m(driver),
            stream: leg.stream,
            slot,
            footprint_m: driver.footprint_m() as f32,
            shortfall_m: leg.shortfall_m,
            takes_up_room: leg.is_storage(),
            is_long: driver.kind.is_long(),
            is_overtaking: false,
        }
    }

    /// Walkers reserve conflict areas only. Elsewhere they steer round each other.
    pub fn for_walker(slot: Slot, leg: &Leg) -> Self {
        Self {
            track_start_m: leg.track_start_m,
            until_m: leg.to_m,
            stream: leg.stream,
            slot,
            footprint_m: 0.0,
            shortfall_m: 0.0,
            takes_up_room: false,
            is_long: false,
            is_overtaking: false,
        }
    }

    /// Where the holder is along the link's track.
    pub fn at_m(&self, motions: Motions) -> f64 {
        motions[self.slot].odometer_m - self.track_start_m
    }

    /// From centre to centre, when another stands next to the holder in a queue.
    pub fn spacing_m(&self, other: &DriverParameters) -> f64 {
        other.footprint_m().midpoint(self.footprint_m.into())
    }
}

/// A vehicle that will soon ask for a link. Those who give way look for these.
#[derive(Clone, Copy, Debug)]
pub(super) struct Announcement {
    /// The one that it will ask for.
    pub reservation: Reservation,
    /// The storage link that it will come from.
    pub storage: LinkIndex,
}

/// A long vehicle's reservation of another link, from which its body will sweep over this one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overhang {
    pub reservation: Reservation,
    pub conflict: Conflict,
}

/// A part of a storage link that is closed to its vehicles: for a walker who is crossing it, or for
/// someone who is overtaking through it the other way.
#[derive(Clone, Debug)]
pub struct Blockage {
    pub slot: Slot,
    /// Along the link's track.
    pub span_m: [f64; 2],
    /// The holder's odometer reading at which they are past. An overtaker's is infinite.
    pub clear_m: f64,
    /// The serials of the vehicles that go through first.
    pub exempt: SmallVec<[u32; 4]>,
}

impl Blockage {
    /// How far a vehicle's centre stays from the span.
    pub fn standoff_m(driver: &DriverParameters) -> f64 {
        driver.body.length_m / 2.0 + BLOCKAGE_GAP_M
    }

    pub fn is_for_overtaking(&self) -> bool {
        self.clear_m.is_infinite()
    }
}

/// All that is known of one link.
#[derive(Default)]
pub(super) struct Entry {
    /// In the order in which their holders pass along the link.
    pub reservations: SmallVec<[Reservation; 2]>,
    pub announcements: SmallVec<[Announcement; 1]>,
    pub overhangs: Vec<Overhang>,
    pub blockages: Vec<Blockage>,
}

impl Entry {
    fn is_empty(&self) -> bool {
        self.reservations.is_empty()
            && self.announcements.is_empty()
            && self.overhangs.is_empty()
            && self.blockages.is_empty()
    }
}

/// Only a link that is in use has an entry, and entries are used again, so empty roads cost four
/// bytes a link.
pub struct Reservations {
    /// For each link, an index into `entries`. The entry at 0 is always empty.
    entry_indexes: Vec<u32>,
    entries: Vec<Entry>,
    free_entries: Vec<u32>,
}

impl Reservations {
    pub fn new(network: &Network) -> Self {
        Self {
            entry_indexes: vec![0; network.numbering().count],
            entries: vec![Entry::default()],
            free_entries: Vec::new(),
        }
    }

    pub(super) fn entry(&self, link: LinkIndex) -> Option<&Entry> {
        let index = self.entry_indexes[link.get()];
        (index > 0).then(|| &self.entries[index as usize])
    }

    fn change<T>(&mut self, link: LinkIndex, change: impl FnOnce(&mut Entry) -> T) -> T {
        let index = &mut self.entry_indexes[link.get()];
        if *index == 0 {
            *index = self.free_entries.pop().unwrap_or_else(|| {
                self.entries.push(Entry::default());
                self.entries.len() as u32 - 1
            });
        }
        let entry = &mut self.entries[*index as usize];
        let result = change(entry);
        if entry.is_empty() {
            self.free_entries.push(std::mem::take(index));
        }
        result
    }

    /// The reservations of a link, front first.
    pub fn on(&self, link: LinkIndex) -> &[Reservation] {
        &self.entries[self.entry_indexes[link.get()] as usize].reservations
    }

    /// How many holders on a link are further along its track than `at_m`.
    pub fn count_ahead(&self, link: LinkIndex, at_m: f64, motions: Motions) -> usize {
        let reservations = self.on(link).iter();
        reservations
            .take_while(|it| it.at_m(motions) > at_m)
            .count()
    }

    /// The vehicles that take up room in a storage link, from its stop line backwards.
    pub fn stored(&self, storage: LinkIndex) -> impl Iterator<Item = &Reservation> {
        self.on(storage).iter().filter(|it| it.takes_up_room)
    }

    /// The vehicle that is next at the stop line of a storage link.
    pub fn first_in(&self, storage: LinkIndex) -> Option<Slot> {
        Some(self.stored(storage).next()?.slot)
    }

    pub fn blockages(&self, storage: LinkIndex) -> &[Blockage] {
        self.entry(storage).map_or(&[], |entry| &entry.blockages)
    }

    /// Whether one more vehicle, and `spare` cars after it, would have all their centres within a
    /// storage link, in whatever order they stand. A lone vehicle always fits. The reservation of
    /// `own` is left out of the count.
    pub fn has_room(
        &self,
        storage: &Leg,
        driver: &DriverParameters,
        own: Option<Slot>,
        spare: usize,
    ) -> bool {
        let mut is_alone = true;
        let mut sum_m = driver.footprint_m();
        let mut shortest_m = sum_m;
        let mut shortfall_m = storage.shortfall_m;
        for other in self.stored(storage.index) {
            if Some(other.slot) != own {
                is_alone = false;
                sum_m += f64::from(other.footprint_m);
                shortest_m = shortest_m.min(other.footprint_m.into());
                shortfall_m = shortfall_m.max(other.shortfall_m);
            }
        }
        is_alone
            || sum_m + (spare as f64 - 1.0) * shortest_m + PACKING_SLACK_M
                <= storage.length_m() + f64::from(storage.shortfall_m - shortfall_m)
    }

    /// Puts a reservation at a position on its link, and gives whoever is next behind it.
    pub fn insert(&mut self, link: LinkIndex, position: usize, new: Reservation) -> Option<Slot> {
        self.change(link, |entry| {
            entry.reservations.insert(position, new);
            Some(entry.reservations.get(position + 1)?.slot)
        })
    }

    /// Puts a reservation behind all others on its link.
    pub fn push(&mut self, link: LinkIndex, new: Reservation) {
        self.change(link, |entry| entry.reservations.push(new));
    }

    /// Drops the holder's earliest reservation of the link, if it has one, and gives whoever was
    /// next behind it.
    pub fn release(&mut self, link: LinkIndex, slot: Slot) -> Option<Slot> {
        self.change(link, |entry| {
            let position = entry.reservations.iter().position(|it| it.slot == slot)?;
            entry.reservations.remove(position);
            Some(entry.reservations.get(position)?.slot)
        })
    }

    /// The holder is on its way out of a storage link, and takes up no more room there.
    pub fn give_up_room(&mut self, storage: LinkIndex, slot: Slot) {
        self.change(storage, |entry| {
            for own in &mut entry.reservations {
                if own.slot == slot && own.takes_up_room {
                    own.takes_up_room = false;
                }
            }
        });
    }

    pub fn set_overtaking(&mut self, storage: LinkIndex, slot: Slot, is_overtaking: bool) {
        self.change(storage, |entry| {
            for own in entry.reservations.iter_mut().filter(|it| it.slot == slot) {
                own.is_overtaking = is_overtaking;
            }
        });
    }

    /// The holder at a position changes places with the one ahead.
    pub fn move_up(&mut self, storage: LinkIndex, position: usize) {
        self.change(storage, |entry| {
            entry.reservations.swap(position - 1, position)
        });
    }

    /// Tells those who give way that a vehicle will soon ask for a passage out of a storage link.
    pub fn announce(
        &mut self,
        slot: Slot,
        driver: &DriverParameters,
        storage: &Leg,
        passage: &[Leg],
    ) {
        for leg in passage.iter().filter(|leg| !leg.is_storage()) {
            let announcement = Announcement {
                reservation: Reservation::for_vehicle(slot, driver, leg),
                storage: storage.index,
            };
            self.change(leg.index, |entry| entry.announcements.push(announcement));
        }
    }

    pub fn retract_announcement(&mut self, slot: Slot, passage: &[Leg]) {
        for leg in passage.iter().filter(|leg| !leg.is_storage()) {
            self.change(leg.index, |entry| {
                entry.announcements.retain(|it| it.reservation.slot != slot)
            });
        }
    }

    /// Marks the links that a long vehicle's body will sweep over from a leg. The network's own
    /// conflicts are for a car, so those on the other links would not know.
    pub fn add_overhangs(&mut self, links: &LinkCache, leg: &Leg, reservation: Reservation) {
        for swept in links.conflicts(leg.conflicts) {
            if swept.relation == Relation::Touches {
                let overhang = Overhang {
                    reservation,
                    conflict: swept.conflict.reversed(leg.link),
                };
                self.change(swept.other, |entry| entry.overhangs.push(overhang));
            }
        }
    }

    /// Takes back the marks of one leg, which has these conflicts.
    pub fn remove_overhangs(&mut self, links: &LinkCache, conflicts: ConflictRange, slot: Slot) {
        for swept in links.conflicts(conflicts) {
            if swept.relation == Relation::Touches {
                self.change(swept.other, |entry| {
                    let mut overhangs = entry.overhangs.iter();
                    if let Some(oldest) = overhangs.position(|it| it.reservation.slot == slot) {
                        entry.overhangs.remove(oldest);
                    }
                });
            }
        }
    }

    pub fn add_blockage(&mut self, storage: LinkIndex, blockage: Blockage) {
        self.change(storage, |entry| entry.blockages.push(blockage));
    }

    pub fn remove_blockages(&mut self, storage: LinkIndex, slot: Slot) {
        self.change(storage, |entry| {
            entry.blockages.retain(|it| it.slot != slot)
        });
    }
}
