//! Signal plans in scripts, and in projects of format 1.

use serde_json::{Value, json};

use super::*;
use crate::document::{Regime, SignalPlan};
use crate::network::Purpose;

fn scripted(signal: &Value) -> Result<Opened, String> {
    let script = json!({
        "strokes": [{"points": [[-200, 0], [200, 0]]}, {"points": [[0, -200], [0, 200]]}],
        "junctions": [{"at": [0, 0], "control": "signal", "signal": signal}],
    });
    open_bytes("script.json", script.to_string())
}

#[test]
fn a_bad_plan_in_a_script_is_refused_with_its_place() {
    let stage = |stage: Value| json!({"stages": [stage]});
    let go = |go: Value| stage(json!({"green_s": 20, "go": [go]}));
    for (signal, cause) in [
        (
            stage(json!({"green_s": 0, "go": []})),
            "stages[0].green_s is 0.0",
        ),
        (
            stage(json!({"green_s": 9, "amber_s": -1, "go": []})),
            "amber_s is -1.0",
        ),
        (stage(json!({"go": []})), "green_s"),
        (
            go(json!({"from": [70, 70]})),
            "go[0].from: [70, 70] is on no arm",
        ),
        (go(json!({"from": [0, 0]})), "go[0].from"),
        (
            go(json!({"from": [50, 0], "to": [1e300, 1e300]})),
            "go[0].to",
        ),
        (json!({"offset_s": 1e12}), "offset_s"),
        (json!({"amber_s": 4}), "need stages"),
        (json!({"walkers": "never"}), "own_stage"),
        (json!({"cycle_s": 60}), "cycle_s"),
    ] {
        let fault = scripted(&signal).err().unwrap();
        assert!(
            fault.contains("junctions[0].signal") && fault.contains(cause),
            "{fault}"
        );
    }
}

#[test]
fn a_script_is_warned_of_movements_that_it_leaves_out_or_lets_cross() {
    let opened = scripted(&json!({"fixed": true, "stages": [
        {"green_s": 25, "go": [{"from": [-50, 0]}, {"from": [50, 0]}, {"from": [0, 50]}]},
        {"green_s": 10, "go": [{"from": [0, -50], "to": [-50, 0]}, {"from": [0, -50], "to": [0, -50]}]},
    ]}))
    .unwrap();
    for part in [
        "stages[1].go[1] was left out",
        "Signal stage 1 lets",
        "no stage for traffic from the south to the north, so stage 2",
        "no stage for traffic from the south to the east, so stage 2",
    ] {
        let warnings = &opened.warnings;
        assert!(warnings.iter().any(|it| it.contains(part)), "{warnings:#?}");
    }
    let network = Network::compile(&opened.document);
    assert_eq!(network.signal_plans().next().unwrap().cycle_s(), 45.0);
}

#[test]
fn a_plan_is_saved_whole_and_a_damaged_one_is_refused() {
    let document = scripted(&json!({
        "fixed": true, "offset_s": 12.5, "walkers": "own_stage", "turn_on_red": true,
        "stages": [{"green_s": 25, "go": [{"from": [-50, 0], "to": [0, 50]}]}],
    }))
    .unwrap()
    .document;
    let text = saved(&document);
    assert!(open_bytes("a.roads", &text).unwrap().document == document);
    let damaged = text.replace("\"green_s\":25.0", "\"green_s\":-25.0");
    let fault = open_bytes("a.roads", damaged).err().unwrap();
    assert!(fault.contains("green_s is -25.0"), "{fault}");
}

/// A crossroads with signals, as format 1 saved it with these further rules.
fn in_format_1(rules: impl FnOnce(&[crate::document::ArmId]) -> Value) -> Document {
    let mut document = crossroads();
    let node = crate::design::node_at(&document, crate::geometry::Point::ZERO, 1.0).unwrap();
    document.set_regime(node, Regime::Signal);
    let mut project: Value = serde_json::from_str(&saved(&document)).unwrap();
    project["version"] = json!(1);
    let mut rules = rules(document.arms_at(node));
    rules["regime"] = json!("signal");
    project["project"]["rules"][node.to_string()] = rules;
    open_bytes("old.roads", project.to_string())
        .unwrap()
        .document
}

/// The green, the intergreen and the number of arms of each stage.
fn stages(document: &Document) -> (SignalPlan, Vec<(f64, f64, usize)>) {
    let network = Network::compile(document);
    assert_eq!(network.problems().count(), 0);
    let plan = network.signal_plans().next().unwrap();
    let stages = plan.stages.iter().map(|stage| {
        let served = || plan.groups().filter(|it| stage.serves(it.0)).map(|it| it.1);
        let is_for_walkers = stage.purpose == Purpose::WalkersOwn;
        assert!(served().all(|it| it.is_a_crossing() == is_for_walkers));
        let arms = served().filter_map(|it| Some(it.vehicles()?.arms[0]));
        let arms: std::collections::BTreeSet<_> = arms.collect();
        (stage.green_s, stage.intergreen_s(), arms.len())
    });
    (plan.explicit.clone(), stages.collect())
}

#[test]
fn signals_of_format_1_keep_their_stages_and_their_times() {
    let (plan, plain) = stages(&in_format_1(|_| json!({})));
    assert!(!plan.is_fixed);
    assert_eq!(plain, [(30.0, 5.0, 2), (30.0, 5.0, 2), (8.0, 7.0, 0)]);

    let (plan, parted) = stages(&in_format_1(|arms| {
        json!({
            "timing": {"is_fixed": true, "greens_s": [50, 0, 21]},
            "stages": [[arms[0], 200]],
        })
    }));
    assert!(plan.is_fixed);
    assert_eq!(
        parted,
        [(50.0, 5.0, 1), (5.0, 5.0, 2), (21.0, 5.0, 1), (8.0, 7.0, 0)]
    );
}
