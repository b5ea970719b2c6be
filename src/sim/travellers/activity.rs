//! What a traveller is doing, and why they wait.

/// Why a traveller has not been given a reservation through a junction or over a crossing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Signal,
    StopSign,
    /// They wait for a gap in other traffic.
    Gap,
    /// The storage beyond the junction is full.
    Room,
}

#[cfg(feature = "gui")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doing {
    Going,
    Hurrying,
    WithOthers,
    Crossing,
    ChangingLane,
    Overtaking,
    Abreast,
    Following,
    /// Letting through someone whose reservation comes first.
    Yielding,
    Refused(Refusal),
}

/// What the window shows of the traveller who has been tapped.
#[cfg(feature = "gui")]
#[derive(Clone, Debug, PartialEq)]
pub struct Watch {
    pub id: u64,
    pub doing: Doing,
    pub delay_s: f64,
    pub left_m: f64,
    /// The rest of the route.
    pub route: Vec<glam::DVec3>,
    pub is_hurried: bool,
    /// The timed plan of a walker in a hurry, with how many seconds it has run.
    pub plan: Option<(
        std::sync::Arc<crate::sim::models::velocity_intervals::Plan>,
        f64,
    )>,
}
