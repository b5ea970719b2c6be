//! The table of movements, the signal editor and the green wave.

use eframe::egui::{Role, vec2};

use super::*;
use crate::app::project::Selection;
use crate::app::style::TARGET;
use crate::document::{Flow, Mode, Regime, Walkers};
use crate::network::{Bound, Plan, Right};

impl Editor {
    fn with_selected_signals() -> Self {
        let mut editor = Self::with_crossroads();
        editor.press(Modifiers::NONE, Key::V);
        editor.tap([0.0, 0.0]);
        editor.click("Signals");
        editor
    }

    fn plans(&self) -> Vec<&Plan> {
        let plans = self.app().worker.built().network.signal_plans();
        plans.map(|it| &**it).collect()
    }

    fn greens_s(&self) -> Vec<f64> {
        self.plans()[0].stages.iter().map(|it| it.green_s).collect()
    }

    /// How many movements each stage lets go.
    fn stage_sizes(&self) -> Vec<usize> {
        let stages = self.plans()[0].explicit.stages.iter();
        stages.map(|it| it.go.len()).collect()
    }

    /// Expects a click to make one undo step.
    fn click_once(&mut self, label: &str) {
        let before = self.document().clone();
        self.click(label);
        self.assert_one_step_from(&before);
        assert_eq!(self.document().validate(), Ok(()));
    }

    /// `stage` counts from 1, as its label does.
    fn drag_end_of_stage(&mut self, stage: usize, by_s: f32) {
        let end = |stage: usize| {
            let label = format!("End of stage {stage}");
            self.0.get_by_label(&label).rect().center()
        };
        let plan = self.plans()[0];
        let second = (end(2).x - end(1).x) / plan.stages[1].duration_s() as f32;
        let from = end(stage);
        self.0.hover_at(from);
        self.button(from, true);
        for share in [0.3, 0.6, 1.0] {
            self.0.hover_at(from + vec2(share * by_s * second, 0.0));
            self.0.run_steps(2);
        }
        self.let_go();
    }

    /// With nobody else about.
    fn send_cars(&mut self, cars: &[([f64; 2], [f64; 2], f64)]) {
        self.0.state_mut().project.change(|document| {
            for mode in Mode::ALL {
                document.set_trips_per_hour(mode, 0.0);
            }
            let flows = cars.iter().map(|&(from, to, per_hour)| Flow {
                mode: Mode::Car,
                from: from.into(),
                to: to.into(),
                radius_m: 0.0,
                per_hour,
                count: None,
                shares: None,
            });
            document.demand.flows = flows.collect();
        });
        self.settle();
    }

    fn run_for(&mut self, for_s: f64) {
        let until_s = self.app().worker.traffic().time_s() + for_s;
        self.0.state_mut().worker.play_at(1000.0);
        self.wait_until("the traffic is counted", |it| {
            it.app().worker.traffic().readings.time_s > until_s
        });
        self.click("Pause");
    }
}

#[test]
fn a_junction_lists_its_movements_and_is_timed_for_them() {
    let mut editor = Editor::with_selected_signals();
    editor.send_cars(&[
        ([-280.0, 0.0], [280.0, 0.0], 800.0),
        ([0.0, -200.0], [0.0, 200.0], 300.0),
    ]);
    editor.run_for(1500.0);
    assert!(
        editor.shows("B to A: 0 an hour")
            && !editor.shows("A to B: 0 ")
            && editor.shows(", level ")
    );
    editor.click_once("Time for this traffic");
    let greens_s = editor.greens_s();
    assert!(editor.plans()[0].explicit.is_fixed && editor.shows("The busiest lane is"));
    assert!(greens_s[0] > 1.4 * greens_s[1], "{greens_s:?}");
}

#[test]
fn a_junction_without_traffic_is_not_timed() {
    let mut editor = Editor::with_selected_signals();
    editor.send_cars(&[]);
    editor.run_for(3000.0);
    let before = editor.document().clone();
    editor.click("Time for this traffic");
    assert!(editor.shows("Too few cars") && editor.document() == &before);
}

#[test]
fn the_end_of_a_stage_trades_green_with_the_next_and_the_last_changes_the_cycle() {
    let mut editor = Editor::with_selected_signals();
    let before = editor.document().clone();
    editor.drag_end_of_stage(1, 10.0);
    assert_eq!(editor.greens_s(), [40.0, 20.0]);
    editor.assert_one_step_from(&before);
    editor.drag_end_of_stage(2, -8.0);
    assert_eq!(editor.greens_s(), [40.0, 12.0]);
    editor.drag_end_of_stage(1, 20.0);
    assert_eq!(editor.greens_s(), [48.0, 4.0]);
    editor.click("Stage 2");
    editor.type_into(Role::SpinButton, "Longest green", "25");
    editor.type_into(Role::SpinButton, "All-red", "3.5");
    assert_eq!(editor.plans()[0].cycle_s(), 48.0 + 5.0 + 25.0 + 6.5);
}

#[test]
fn a_stage_is_added_given_a_turn_on_the_map_moved_and_removed() {
    let mut editor = Editor::with_selected_signals();
    editor.click("Stage 1");
    editor.click_once("Add a stage");
    assert_eq!(editor.stage_sizes(), [6, 0, 6]);
    editor.click_once("Green for A to D");
    assert_eq!(editor.stage_sizes(), [6, 1, 6]);
    let plan = editor.plans()[0];
    let (turn, group) = plan
        .groups()
        .find(|it| plan.stages[1].serves(it.0))
        .unwrap();
    assert!(group.is_bound(Bound::FarTurn));
    assert_eq!(
        [0, 1].map(|it| plan.stages[it].right(turn)),
        [Some(Right::Permitted), Some(Right::Protected)]
    );
    let on_its_arrow = group.line.at(0.62 * group.line.length_m()).pose.position;

    editor.click_once("Earlier");
    assert_eq!(editor.stage_sizes(), [1, 6, 6]);
    editor.click("Stage 2");
    editor.tap(on_its_arrow.into());
    assert_eq!(editor.stage_sizes(), [1, 5, 6]);
    assert!(matches!(editor.app().project.selection, Selection::Node(_)));

    let before = editor.document().clone();
    editor.click("Green for A to B");
    assert!(editor.shows("its only stage") && editor.document() == &before);

    editor.click("Green for A to D");
    editor.click("Stage 1");
    editor.click_once("Remove");
    assert_eq!(editor.stage_sizes(), [6, 6]);
    assert_eq!(editor.plans()[0].problems(), []);
}

#[test]
fn a_plan_is_fixed_offset_and_given_a_stage_for_walkers() {
    let mut editor = Editor::with_selected_signals();
    for label in ["Fixed", "Turn on red", "Walkers alone"] {
        editor.click_once(label);
    }
    editor.type_into(Role::SpinButton, "Offset", "17");
    editor.click("Stage 3");
    editor.type_into(Role::SpinButton, "Green", "11");
    let plan = &editor.plans()[0].explicit;
    assert!(plan.is_fixed && plan.turn_on_red && plan.walkers == Walkers::OwnStage);
    assert_eq!(
        (plan.offset_s, editor.greens_s()),
        (17.0, vec![30.0, 30.0, 11.0])
    );
    for label in ["Stage 3", "End of stage 3", "Green for A to B", "Remove"] {
        let size = editor.0.get_by_label(label).rect().size();
        assert!(size.min_elem() >= TARGET, "{label}: {size}");
    }
    editor.click_once("Remove");
    assert_eq!(editor.greens_s(), [30.0, 30.0]);
}

#[test]
fn a_street_is_coordinated_in_one_step_and_shows_its_green_wave() {
    let mut editor = Editor::empty();
    editor.drag([-280.0, 0.0], [280.0, 0.0]);
    for x in [-200.0, 0.0, 180.0] {
        editor.drag([x, -100.0], [x, 100.0]);
        editor.0.state_mut().project.change(|document| {
            let node = crate::design::node_at(document, Point::new(x, 0.0), 10.0).unwrap();
            document.set_regime(node, Regime::Signal);
        });
    }
    let document = editor.document();
    let street = document.street(*document.roads().keys().next().unwrap());
    editor.0.state_mut().project.selection = Selection::of_roads(street);
    editor.settle();
    editor.click("Diagram");
    assert!(editor.shows("There is no green wave"));
    editor.click_once("Coordinate");
    editor.click("West");
    let plans = editor.plans();
    let cycle_s = plans[0].cycle_s();
    assert!(
        plans
            .iter()
            .all(|it| it.explicit.is_fixed && it.cycle_s() == cycle_s)
    );
    assert!(editor.shows("Westbound band") && !editor.shows("Westbound band: none"));
    editor.press(Modifiers::NONE, Key::Escape);
    assert!(!editor.shows("Westbound band"));
}

#[test]
fn zooming_out_lets_go_of_the_stage_and_a_tap_on_it_closes_in_again() {
    let mut editor = Editor::with_selected_signals();
    for _ in 0..2 {
        assert!(!editor.shows("Green for") && !editor.shows("Tap an arrow"));
        editor.click("Stage 2");
        let button = editor.0.get_by_label("Green for C to D").rect();
        assert!(editor.app().canvas.area.contains_rect(button));
        editor.press(Modifiers::NONE, Key::F);
    }
}
