//! A vehicle's dealings with its next stop line, and with the place inside a junction where it
//! waits to turn.

use crate::network::LinkIndex;
use crate::sim::clock::Clock;
use crate::sim::travellers::Refusal;

/// Where a driver who has reserved a turn across oncoming traffic waits for a gap in it.
#[derive(Clone, Copy, Debug)]
pub struct WaitingPlace {
    pub odometer_m: f64,
    /// The storage link that they came from.
    pub lane: LinkIndex,
}

#[derive(Clone, Debug, Default)]
pub struct Approach {
    /// The driver pays no heed to the stop line until this time.
    next_look_s: f64,
    refusal: Option<Refusal>,
    /// When the present request was first refused.
    refused_since_s: Option<f64>,
    /// Whether the driver has done what a stop sign asks.
    has_stopped: bool,
    /// They are next to give way, and so follow the one ahead closely to the line.
    is_moving_up: bool,
    waiting_place: Option<WaitingPlace>,
    /// The odometer reading up to which those who give way have been told of its passages.
    announced_m: f64,
}

impl Approach {
    /// Drivers look at the junction ahead this often, and all at the same moments. So they see a
    /// green light together, and decide alike at every step up to this length.
    pub const LOOK_S: f64 = 0.5;

    pub fn refusal(&self) -> Option<Refusal> {
        self.refusal
    }

    /// How long the present request has been refused.
    pub fn refused_s(&self, clock: Clock) -> f64 {
        self.refused_since_s.map_or(0.0, |it| clock.time_s() - it)
    }

    /// Whether it would go as soon as it had a gap, so that those who give way must reckon with it.
    pub fn is_free_to_go(&self) -> bool {
        matches!(self.refusal, None | Some(Refusal::Gap))
    }

    pub fn has_stopped(&self) -> bool {
        self.has_stopped
    }

    pub fn is_moving_up(&self) -> bool {
        self.is_moving_up
    }

    pub fn waiting_place(&self) -> Option<WaitingPlace> {
        self.waiting_place
    }

    /// A signal or a stop sign holds the vehicle, so it does not ask.
    pub fn hold(&mut self, refusal: Refusal) {
        self.refusal = Some(refusal);
    }

    /// Nothing holds the vehicle at the line.
    pub fn proceed(&mut self) {
        self.refusal
            .take_if(|it| matches!(it, Refusal::Signal | Refusal::StopSign));
    }

    /// The vehicle has asked and been refused.
    pub fn refuse(&mut self, refusal: Refusal, clock: Clock) {
        self.hold(refusal);
        self.refused_since_s.get_or_insert(clock.time_s());
    }

    pub fn note_stop(&mut self) {
        self.has_stopped = true;
    }

    pub fn move_up(&mut self) {
        self.is_moving_up = true;
    }

    /// For a vehicle that has just reserved its turn.
    pub fn wait_at(&mut self, place: WaitingPlace) {
        self.waiting_place = Some(place);
        self.move_up();
    }

    /// It has made its reservation, or has found its gap from a waiting place.
    pub fn succeed(&mut self) {
        *self = Self {
            announced_m: self.announced_m,
            ..Self::default()
        };
    }

    /// Has the driver look at the stop line in the next step.
    pub fn wake(&mut self) {
        self.next_look_s = 0.0;
    }

    /// Says whether it is time to look. If it is, the next look is at the next common moment.
    pub(in crate::sim::vehicles) fn look(&mut self, clock: Clock) -> bool {
        /// Allows for rounding in the clock's time.
        const ROUNDING_S: f64 = 1e-6;
        let time_s = clock.time_s() + ROUNDING_S;
        let is_due = self.next_look_s <= time_s;
        if is_due {
            self.next_look_s = Self::LOOK_S * ((time_s / Self::LOOK_S).floor() + 1.0);
        }
        is_due
    }

    pub(in crate::sim::vehicles) fn announced_m(&self) -> f64 {
        self.announced_m
    }

    pub(in crate::sim::vehicles) fn set_announced(&mut self, odometer_m: f64) {
        self.announced_m = odometer_m;
    }

    /// The vehicle has another passage ahead, or is no longer next. It has waited for as long as
    /// before.
    pub(in crate::sim::vehicles) fn begin_again(&mut self) {
        self.refusal = None;
        self.wake();
    }

    /// On an edited network, where it has announced nothing, and holds no place in a junction.
    pub(super) fn start_again(&mut self) {
        self.begin_again();
        self.waiting_place = None;
        self.announced_m = 0.0;
    }
}
