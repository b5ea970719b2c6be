//! The formulas of the Highway Capacity Manual, 7th edition. Flows are an hour.

/// A lane's saturation flow at signals. The manual has 1,750 to 1,900.
pub const SATURATION_FLOW: f64 = 1850.0;

/// Of a movement that gives way to a `conflicting` flow.
pub fn gap_capacity(conflicting: f64, critical_s: f64, follow_up_s: f64) -> f64 {
    let per_s = conflicting.max(1e-6) / 3600.0;
    3600.0 * per_s * (-per_s * critical_s).exp() / (1.0 - (-per_s * follow_up_s).exp())
}

/// It has the green that is left once the opposing queue has cleared, and two more leave at its end.
pub fn permitted_turn_capacity(opposing: f64, green_s: f64, cycle_s: f64) -> f64 {
    let clearing_s = opposing * (cycle_s - green_s) / (SATURATION_FLOW - opposing);
    let free_s = (green_s - clearing_s).max(0.0);
    (gap_capacity(opposing, 4.5, 2.5) * free_s + 2.0 * 3600.0) / cycle_s
}

/// Under a fixed plan with random arrivals, over a period. `load` is flow over capacity.
pub fn signal_delay_s(load: f64, green_s: f64, cycle_s: f64, period_h: f64) -> f64 {
    let share = green_s / cycle_s;
    let capacity = SATURATION_FLOW * share;
    let uniform_s = 0.5 * cycle_s * (1.0 - share).powi(2) / (1.0 - load.min(1.0) * share);
    let root = ((load - 1.0).powi(2) + 4.0 * load / (capacity * period_h)).sqrt();
    uniform_s + 900.0 * period_h * (load - 1.0 + root)
}

/// Within 15%, or 50 an hour.
pub fn is_near_capacity(measured: f64, manual: f64) -> bool {
    (measured - manual).abs() <= (0.15 * manual).max(50.0)
}

/// Within 25%, or 5 s.
pub fn is_near_delay(measured_s: f64, manual_s: f64) -> bool {
    (measured_s - manual_s).abs() <= (0.25 * manual_s).max(5.0)
}

#[test]
fn the_formula_gives_the_manuals_table() {
    let capacities = [0.0, 200.0, 600.0, 1200.0].map(|it| gap_capacity(it, 7.1, 3.5).round());
    assert_eq!(capacities, [1029.0, 763.0, 416.0, 163.0]);
}
