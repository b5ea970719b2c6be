//! Flows, closures and single travellers.

use super::*;
use crate::app::project::Selection;
use crate::document::Mode;

impl Editor {
    fn route_m(&self, mode: Mode) -> Option<f64> {
        Some(
            self.app()
                .worker
                .built()
                .network
                .directions(mode, [-250.0, 0.0], [250.0, 0.0])?
                .length_m,
        )
    }
}

#[test]
fn a_flow_is_dragged_out_changed_and_deleted() {
    let mut editor = Editor::with_crossroads();
    let before = editor.document().clone();
    editor.press(Modifiers::NONE, Key::W);
    editor.drag([-250.0, 0.0], [0.0, 180.0]);
    editor.assert_one_step_from(&before);
    editor.tap([-125.0, 90.0]);
    editor.click("Bike");
    assert!(
        matches!(&editor.document().demand.flows[..], [flow] if flow.mode == Mode::Bike && flow.to.distance(Point::Y * 180.0) < 2.0)
    );
    editor.press(Modifiers::NONE, Key::Delete);
    assert_eq!(editor.document(), &before);
}

#[test]
fn a_closure_stops_vehicles_and_not_walkers_until_it_is_lifted() {
    let mut editor = Editor::with_crossroads();
    let before = editor.document().clone();
    editor.press(Modifiers::NONE, Key::X);
    editor.tap([100.0, 0.0]);
    assert!(
        editor.route_m(Mode::Car).unwrap() < 260.0 && editor.route_m(Mode::Walk).unwrap() > 490.0
    );
    editor.tap([150.0, 0.0]);
    assert_eq!(editor.document(), &before);
    editor.click("One lane");
    editor.tap([100.0, 2.0]);
    assert!(editor.route_m(Mode::Car).unwrap() > 490.0 && editor.document() != &before);
}

#[test]
fn a_tapped_car_shows_its_route_and_can_be_followed() {
    let mut editor = Editor::on_the_town();
    let car = |editor: &Editor| {
        editor
            .app()
            .worker
            .traffic()
            .agents()
            .find(|it| it.mode == Mode::Car)
    };
    editor.wait_until("there is a car", |editor| car(editor).is_some());
    editor.press(Modifiers::NONE, Key::Space);
    editor.press(Modifiers::NONE, Key::V);
    editor.wait_until("the clock has stopped", |editor| {
        let before = car(editor);
        std::thread::sleep(Duration::from_millis(300));
        before == car(editor)
    });
    let car = car(&editor).unwrap();
    let view = &mut editor.0.state_mut().canvas.view;
    view.centre = car.pose.position + 20.0;
    view.metres_per_pixel = 0.2;
    editor.settle();
    editor.tap(car.pose.position.into());
    assert_eq!(editor.app().project.selection, Selection::Traveller(car.id));
    editor.wait_until("its route is shown", |editor| editor.shows("Still to go"));
    assert!(
        editor.app().worker.traffic().watch.unwrap().route[0]
            .truncate()
            .distance(car.pose.position)
            < 4.0
    );
    editor.click("Follow");
    assert!(editor.app().canvas.view.centre.distance(car.pose.position) < 4.0);
}
