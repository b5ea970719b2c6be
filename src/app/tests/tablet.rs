use eframe::egui::{TouchDeviceId, TouchId, TouchPhase, vec2};

use super::*;
use crate::testing::only_road;

const PALM: Pos2 = Pos2::new(800.0, 900.0);

fn button(pos: Pos2, pressed: bool) -> Event {
    Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    }
}

/// As the window reports a contact: the first one down is repeated as the mouse.
fn touch(id: u64, phase: TouchPhase, pos: Pos2, force: Option<f32>) -> Vec<Event> {
    let repeated = match phase {
        _ if id != 0 => Vec::new(),
        TouchPhase::Start => vec![Event::PointerMoved(pos), button(pos, true)],
        TouchPhase::Move => vec![Event::PointerMoved(pos)],
        TouchPhase::End | TouchPhase::Cancel => vec![button(pos, false), Event::PointerGone],
    };
    [
        vec![Event::Touch {
            device_id: TouchDeviceId(0),
            id: TouchId(id),
            phase,
            pos,
            force,
        }],
        repeated,
    ]
    .concat()
}

/// Nine samples on a zigzag, so that a road's guide keeps every one of them.
fn samples() -> Vec<Pos2> {
    (0..9_u8)
        .map(|step| {
            Pos2::new(
                200.0 + 60.0 * f32::from(step),
                400.0 + 40.0 * f32::from(step % 2),
            )
        })
        .collect()
}

fn pen(id: u64, force: Option<f32>) -> Vec<Vec<Event>> {
    let phase = |index| {
        if index == 0 {
            TouchPhase::Start
        } else {
            TouchPhase::Move
        }
    };
    let moves = samples()
        .into_iter()
        .enumerate()
        .map(|(index, pos)| touch(id, phase(index), pos, force));
    moves
        .chain([touch(id, TouchPhase::End, samples()[8], force)])
        .collect()
}

fn mouse() -> Vec<Vec<Event>> {
    let moves = samples()
        .into_iter()
        .map(|pos| vec![Event::PointerMoved(pos)]);
    [vec![button(samples()[0], true)]]
        .into_iter()
        .chain(moves)
        .chain([vec![button(samples()[8], false)]])
        .collect()
}

/// Plays the events of each frame to an empty project.
fn played(frames: impl IntoIterator<Item = Vec<Event>>) -> Editor {
    let mut editor = Editor::empty();
    for events in frames {
        editor.0.input_mut().events.extend(events);
        editor.0.step();
    }
    editor.settle();
    editor
}

#[test]
fn a_mouse_and_a_touch_with_or_without_force_draw_the_same_road() {
    let by_mouse = played(mouse());
    assert_eq!(by_mouse.document().road_count(), 1);
    for force in [Some(0.7), Some(0.0), None] {
        assert_eq!(played(pen(0, force)).document(), by_mouse.document());
    }
}

#[test]
fn eight_moves_in_one_frame_are_all_used_and_a_palm_is_ignored() {
    let expected = played(mouse());
    let guide = &only_road(expected.document())
        .sketch
        .as_ref()
        .unwrap()
        .guide;
    assert!(samples().iter().all(|&pixel| {
        guide
            .iter()
            .any(|&point| expected.pixel(point).distance(pixel) < 1.0)
    }));

    let palm = |id| {
        [
            touch(id, TouchPhase::Start, PALM, None),
            touch(id, TouchPhase::Move, PALM + vec2(3.0, 2.0), None),
        ]
        .concat()
    };
    let during = |mut frames: Vec<Vec<Event>>, id| {
        frames.insert(4, palm(id));
        vec![frames.concat()]
    };
    let before = [
        vec![palm(0), Vec::new(), Vec::new()],
        pen(1, None),
        vec![touch(0, TouchPhase::End, PALM, None)],
    ]
    .concat();
    for frames in [during(pen(0, None), 1), during(mouse(), 0), before] {
        let editor = played(frames);
        assert_eq!(
            (editor.document(), editor.app().canvas.view),
            (expected.document(), expected.app().canvas.view)
        );
    }
}

#[test]
fn two_fingers_pan_and_pinch_and_draw_nothing() {
    let from = [Pos2::new(400.0, 400.0), Pos2::new(500.0, 400.0)];
    let to = [Pos2::new(450.0, 500.0), Pos2::new(650.0, 500.0)];
    let both = |phase, at: [Pos2; 2]| {
        [touch(0, phase, at[0], None), touch(1, phase, at[1], None)].concat()
    };
    let slide = (1..=20_u8).map(|step| {
        both(
            TouchPhase::Move,
            [0, 1].map(|finger| from[finger].lerp(to[finger], f32::from(step) / 20.0)),
        )
    });
    let before = Editor::empty();
    let after = played(
        [both(TouchPhase::Start, from)]
            .into_iter()
            .chain(slide)
            .chain([both(TouchPhase::End, to)]),
    );
    let held = before
        .app()
        .canvas
        .view
        .to_map(crate::app::canvas::from_screen(
            before.app().canvas.area,
            from[0],
        ));
    assert!(after.pixel(held).distance(to[0]) < 1.0 && !after.app().project.history().can_undo());
    assert!(
        (before.app().canvas.view.metres_per_pixel / after.app().canvas.view.metres_per_pixel
            - 2.0)
            .abs()
            < 1e-6
    );
}
