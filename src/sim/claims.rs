//! Who has been granted each link, and who wants it.

use smallvec::SmallVec;

use super::character::Character;
use super::leg::Leg;
use super::store::{Motion, Slot};
use crate::network::{Conflict, LinkIndex, LinkKind, Network};

/// A queue closes up ever more slowly, so a bay is never planned full to the last centimetre.
const PACKING_SLACK_M: f64 = 0.6;

/// A grant's place among all grants. Its holder waits only for those that come earlier.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Order(f64);

impl Order {
    pub const LAST: Self = Self(f64::INFINITY);

    pub fn next(self) -> Self {
        Self(self.0 + 1.0)
    }

    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    /// A place after every grant that may not be passed, and before the later ones. Each is given
    /// with whether it may.
    pub fn before(grants: impl Iterator<Item = (Self, bool)>) -> Option<Self> {
        let grants: SmallVec<[_; 64]> = grants.collect();
        let after = grants
            .iter()
            .filter(|it| !it.1)
            .fold(0.0, |latest, it| it.0.0.max(latest));
        let next = grants
            .iter()
            .filter(|it| it.0.0 > after)
            .fold(f64::INFINITY, |first, it| it.0.0.min(first));
        Some(after.midpoint(next))
            .filter(|&it| after < it && it < next)
            .map(Self)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Claim {
    /// The holder's readings at the start of the link's track, and at which the claim ends.
    pub zero_m: f64,
    pub until_m: f64,
    /// Of the grant that brought the holder here or, in a bay, that takes it out.
    pub order: Order,
    pub slot: Slot,
    pub footprint_m: f32,
    /// By how much the holder stops short of a bay's end.
    pub short_m: f32,
    /// The holder has been granted nothing beyond this link, and takes up room in it.
    pub berthed: bool,
    pub is_long: bool,
    /// The holder may be level with those before it, so whoever follows it must follow them too.
    pub is_passing: bool,
}

impl Claim {
    pub fn new(slot: Slot, character: &Character, leg: &Leg, order: Order) -> Self {
        Self {
            zero_m: leg.zero_m,
            until_m: leg.claimed_until_m(character),
            order,
            slot,
            footprint_m: character.footprint_m() as f32,
            short_m: leg.short_m,
            berthed: leg.kind == LinkKind::Storage,
            is_long: character.kind.is_long(),
            is_passing: false,
        }
    }

    /// Along the link's track.
    pub fn at_m(&self, motions: &[Motion]) -> f64 {
        motions[self.slot.get()].odometer_m - self.zero_m
    }

    /// From centre to centre, when another stands next to the holder in a queue.
    pub fn spacing_m(&self, other: &Character) -> f64 {
        other.footprint_m().midpoint(self.footprint_m.into())
    }
}

/// A duty to let another agent go first.
#[derive(Clone, Copy, Debug)]
pub struct Yield {
    pub slot: Slot,
    pub serial: u32,
    /// The own reading at which the conflict begins.
    pub hold_m: f64,
    /// The other's reading at which it is over.
    pub clear_m: f64,
    /// Added to the other's reading, the own reading up to which it can be followed.
    pub follow_m: f64,
}

impl Yield {
    /// The other agent, while it is still in the way.
    pub fn other(&self, motions: &[Motion]) -> Option<Motion> {
        Some(motions[self.slot.get()])
            .filter(|other| other.serial == self.serial && other.odometer_m < self.clear_m)
    }
}

/// A long vehicle's claim on another link, whose body will sweep over this one.
#[derive(Clone, Copy, Debug)]
pub struct Shadow {
    pub claim: Claim,
    pub conflict: Conflict,
}

/// A walker who is crossing a bay, or someone who is overtaking through it the other way.
#[derive(Clone, Debug)]
pub struct Block {
    pub slot: Slot,
    /// Along the bay's track.
    pub span_m: [f64; 2],
    /// Their reading at which they are past. An overtaker's is infinite.
    pub clear_m: f64,
    /// The serials of the vehicles that go first.
    pub passing: SmallVec<[u32; 4]>,
}

impl Block {
    /// How far a vehicle's centre stays from the span.
    pub fn standoff_m(character: &Character) -> f64 {
        character.body.length_m / 2.0 + 0.4
    }
}

#[derive(Default)]
pub struct Queue {
    /// In the order in which their holders pass along the link. Walkers claim zones only: in a bay
    /// they steer round each other.
    pub claims: SmallVec<[Claim; 2]>,
    /// The vehicles that are about to ask for it, each with its reading at the start of the link's
    /// track.
    pub wants: SmallVec<[(Slot, f64); 1]>,
    pub shadows: Vec<Shadow>,
    pub blocks: Vec<Block>,
}

/// Only a link that is in use has a queue, and queues are used again, so empty roads cost four
/// bytes a link.
pub struct Claims {
    /// By link. The first queue is always empty.
    places: Vec<u32>,
    queues: Vec<Queue>,
    spare: Vec<u32>,
    pub latest: Order,
}

impl Claims {
    pub fn new(network: &Network) -> Self {
        Self {
            places: vec![0; network.numbering().count],
            queues: vec![Queue::default()],
            spare: Vec::new(),
            latest: Order::default(),
        }
    }

    pub fn queue(&self, link: LinkIndex) -> Option<&Queue> {
        let place = self.places[link.get()];
        (place > 0).then(|| &self.queues[place as usize])
    }

    pub fn on(&self, link: LinkIndex) -> &[Claim] {
        &self.queues[self.places[link.get()] as usize].claims
    }

    pub fn change<T>(&mut self, link: LinkIndex, change: impl FnOnce(&mut Queue) -> T) -> T {
        let place = &mut self.places[link.get()];
        if *place == 0 {
            *place = self.spare.pop().unwrap_or_else(|| {
                self.queues.push(Queue::default());
                self.queues.len() as u32 - 1
            });
        }
        let queue = &mut self.queues[*place as usize];
        let result = change(queue);
        if queue.claims.is_empty()
            && queue.wants.is_empty()
            && queue.shadows.is_empty()
            && queue.blocks.is_empty()
        {
            self.spare.push(std::mem::take(place));
        }
        result
    }

    /// Gives whoever is next behind it.
    pub fn insert(&mut self, link: LinkIndex, position: usize, claim: Claim) -> Option<Slot> {
        self.change(link, |queue| {
            queue.claims.insert(position, claim);
            Some(queue.claims.get(position + 1)?.slot)
        })
    }

    /// Drops the holder's earliest claim on the link, if it has one, and gives whoever was next
    /// behind it.
    pub fn release(&mut self, link: LinkIndex, slot: Slot) -> Option<Slot> {
        self.change(link, |queue| {
            let position = queue.claims.iter().position(|claim| claim.slot == slot)?;
            queue.claims.remove(position);
            Some(queue.claims.get(position)?.slot)
        })
    }

    /// The holder is on its way out of the bay, and takes up no more room in it. Gives whoever is
    /// then first in line.
    pub fn unberth(&mut self, bay: LinkIndex, slot: Slot, order: Order) -> Option<Slot> {
        self.change(bay, |queue| {
            for claim in queue
                .claims
                .iter_mut()
                .filter(|claim| claim.slot == slot && claim.berthed)
            {
                (claim.berthed, claim.order) = (false, claim.order.max(order));
            }
        });
        self.first_in(bay)
    }

    /// The vehicles that have a berth in a bay, from its gate backwards.
    pub fn berthed(&self, bay: LinkIndex) -> impl Iterator<Item = &Claim> {
        self.on(bay).iter().filter(|claim| claim.berthed)
    }

    pub fn first_in(&self, bay: LinkIndex) -> Option<Slot> {
        Some(self.berthed(bay).next()?.slot)
    }

    pub fn blocks(&self, bay: LinkIndex) -> &[Block] {
        self.queue(bay).map_or(&[], |queue| &queue.blocks)
    }

    /// Whether the agent can join the back of `bay` and stand clear of the zone before it, with
    /// room for `spare` more if it is not alone there. Those who join from a side road leave some,
    /// so that a ring of main roads cannot fill and lock.
    pub fn has_room(&self, bay: &Leg, (slot, character): (Slot, &Character), spare: usize) -> bool {
        let others = self.berthed(bay.index).filter(|claim| claim.slot != slot);
        fits_with(others, bay, character, spare)
    }
}

/// Whether one more, and `spare` cars after it, have all their centres within a bay, in whatever
/// order they stand.
pub fn fits_with<'a>(
    others: impl Iterator<Item = &'a Claim>,
    bay: &Leg,
    character: &Character,
    spare: usize,
) -> bool {
    let own_m = character.footprint_m();
    let (mut count, mut sum_m, mut least_m, mut short_m) = (0, own_m, own_m, bay.short_m);
    for claim in others {
        let footprint_m = f64::from(claim.footprint_m);
        (count, sum_m, least_m, short_m) = (
            count + 1,
            sum_m + footprint_m,
            least_m.min(footprint_m),
            short_m.max(claim.short_m),
        );
    }
    count == 0
        || sum_m + (spare as f64 - 1.0) * least_m + PACKING_SLACK_M
            <= bay.length_m() + f64::from(bay.short_m - short_m)
}
