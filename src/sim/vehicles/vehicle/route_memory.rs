//! What a driver knows of the queues on their route, for deciding when to look for another.

#[derive(Clone, Debug)]
pub struct RouteMemory {
    /// Whether the network has been edited since the route was chosen.
    is_outdated: bool,
    /// The time lost in queues on the route, when the driver last found none better.
    accepted_queues_s: f32,
    /// The trip's delay when the vehicle made its latest reservation.
    delay_at_reservation_s: f64,
}

impl RouteMemory {
    pub(super) fn new(delay_s: f64) -> Self {
        Self {
            is_outdated: false,
            accepted_queues_s: 0.0,
            delay_at_reservation_s: delay_s,
        }
    }

    pub fn accepted_queues_s(&self) -> f32 {
        self.accepted_queues_s
    }

    /// The driver keeps to a route that has these queues.
    pub fn accept(&mut self, queues_s: f32) {
        self.accepted_queues_s = queues_s;
    }

    /// Says, once, whether the network has been edited since the route was chosen.
    pub fn take_outdated(&mut self) -> bool {
        std::mem::take(&mut self.is_outdated)
    }

    pub(super) fn outdate(&mut self) {
        self.is_outdated = true;
    }

    pub(super) fn note_reservation(&mut self, delay_s: f64) {
        self.delay_at_reservation_s = delay_s;
    }

    pub(super) fn delay_since_reservation_s(&self, delay_s: f64) -> f64 {
        delay_s - self.delay_at_reservation_s
    }
}
