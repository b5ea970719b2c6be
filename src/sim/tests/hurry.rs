//! The hurry planner, against closed forms and a search over a fine grid.

use super::*;
use crate::sim::models::velocity_intervals::{Obstacle, Plan, Task};

const STEP_S: f64 = 0.1;
const TASK: Task = Task {
    length_m: 12.0,
    speeds_ms: [0.0; 2],
    top_ms: 3.0,
    acceleration_ms2: 1.2,
};

/// The least time with accelerations of −a, 0 and a that change only at whole steps.
fn brute_force_s(task: Task, obstacles: &[Obstacle]) -> Option<f64> {
    let unit_ms = task.acceleration_ms2 * STEP_S;
    let unit_m = task.acceleration_ms2 * STEP_S * STEP_S / 2.0;
    let [first, last] = task.speeds_ms.map(|it| (it / unit_ms).round() as usize);
    let top = (task.top_ms / unit_ms).round() as usize;
    let end = (task.length_m / unit_m).round() as usize;
    let mut reached = vec![vec![false; top + 1]; end + 1];
    reached[0][first] = true;
    (0..300).find_map(|step| {
        let from_s = f64::from(step) * STEP_S;
        let mut next = vec![vec![false; top + 1]; end + 1];
        let active: Vec<_> = obstacles
            .iter()
            .filter(|it| it.span_s[0] < from_s + STEP_S && it.span_s[1] > from_s)
            .collect();
        for (at, speed) in (0..=end)
            .flat_map(|at| (0..=top).map(move |speed| (at, speed)))
            .filter(|&(at, speed)| reached[at][speed])
        {
            for (to, new) in (speed.saturating_sub(1)..=top.min(speed + 1))
                .map(|new| (at + speed + new, new))
                .filter(|it| it.0 <= end)
            {
                next[to][new] |= active.iter().all(|it| {
                    to as f64 * unit_m <= it.span_m[0] || at as f64 * unit_m >= it.span_m[1]
                });
            }
        }
        reached = next;
        reached[end][last].then_some(from_s + STEP_S)
    })
}

fn assert_feasible(plan: &Plan) {
    let samples: Vec<_> = (0..=2000)
        .map(|sample| plan.duration_s * f64::from(sample) / 2000.0)
        .map(|time_s| (time_s, plan.at(time_s)))
        .collect();
    for &[(from_s, [from_m, from_ms]), (to_s, [to_m, to_ms])] in samples.array_windows() {
        assert!(
            (-1e-6..plan.task.top_ms + 1e-6).contains(&to_ms)
                && (to_ms - from_ms).abs() < plan.task.acceleration_ms2 * (to_s - from_s) + 1e-4
        );
        assert!((to_m - from_m - from_ms.midpoint(to_ms) * (to_s - from_s)).abs() < 1e-3);
        assert!(
            plan.obstacles
                .iter()
                .all(|it| !(it.span_s[0]..it.span_s[1]).contains(&to_s)
                    || !(it.span_m[0] + 1e-4..it.span_m[1] - 1e-4).contains(&to_m))
        );
    }
    let [_, first_ms] = samples[0].1;
    let [last_m, last_ms] = samples[2000].1;
    assert!(
        [
            first_ms - plan.task.speeds_ms[0],
            last_m - plan.task.length_m,
            last_ms - plan.task.speeds_ms[1]
        ]
        .iter()
        .all(|it| it.abs() < 1e-4)
    );
}

#[test]
fn a_free_run_speeds_up_cruises_and_brakes() {
    assert!(
        (Plan::new(TASK, Vec::new()).unwrap().duration_s - (12.0 / 3.0 + 3.0 / 1.2)).abs() < 1e-6
    );
}

#[test]
fn with_room_to_gather_speed_one_passes_behind_a_vehicle_at_full_speed() {
    let plan = Plan::new(
        TASK,
        vec![Obstacle {
            span_m: [5.0, 7.0],
            span_s: [1.0, 6.0],
        }],
    )
    .unwrap();
    assert!((plan.duration_s - (6.0 + 7.0 / 3.0 + 3.0 / 2.4)).abs() < 1e-5);
    assert_feasible(&plan);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_plan_touches_nothing_and_is_never_slower_than_brute_force(
        drawn in prop::collection::vec((0.0..11.0, 0.3..3.0, 0.0..14.0, 0.2..2.5), 1..31),
        speeds in [0..13, 0..13],
    ) {
        let obstacles: Vec<Obstacle> = drawn
            .iter()
            .map(|&(at_m, length_m, at_s, length_s)| Obstacle {
                span_m: [at_m, at_m + length_m],
                span_s: [at_s, at_s + length_s],
            })
            .collect();
        // On the grid, the distance and the two speeds must agree in parity.
        let task = Task {
            speeds_ms: speeds.map(|it| 0.24 * f64::from(it)),
            ..TASK
        };
        let (plan, brute_s) = (
            Plan::new(task, obstacles.clone()),
            brute_force_s(task, &obstacles),
        );
        plan.iter().for_each(assert_feasible);
        prop_assert!(
            brute_s.is_none_or(|brute_s| plan
                .as_ref()
                .is_some_and(|it| it.duration_s <= brute_s + 1e-6)),
            "{brute_s:?}, {:?}",
            plan.map(|it| it.duration_s)
        );
    }
}
