//! Edits while the traffic runs.

use super::*;

#[test]
fn an_edit_elsewhere_disturbs_nobody_and_a_deleted_road_takes_only_its_own() {
    let mut document = crossroads();
    let mut simulation = start(
        document.clone(),
        [900.0, 900.0, 300.0, 0.0],
        Settings::default(),
    );
    Audit::default().run(&mut simulation, 200.0);
    // One who is crossing between junctions cannot be given a new way from there.
    let is_mid_block = |it: &BodyState| {
        let at = it.pose.position.abs();
        it.mode == Mode::Walk && at.max_element() > 15.0 && at.min_element() < 3.6
    };
    while simulation.frame().agents.iter().any(is_mid_block) {
        simulation.step();
    }
    let before = simulation.frame();
    document
        .sketch(&line([400.0, 0.0], [400.0, 300.0]))
        .unwrap();
    simulation.edit(
        Arc::new(simulation.traffic.network().recompile(&document)),
        &document,
    );
    assert_eq!(simulation.frame(), before);

    let northern = document
        .roads()
        .iter()
        .find(|(_, road)| road.plan.end().position.distance(Point::Y * 200.0) < 1.0);
    document.remove_roads(northern.map(|(&id, _)| id));
    simulation.edit(
        Arc::new(simulation.traffic.network().recompile(&document)),
        &document,
    );
    let after = simulation.frame().agents;
    for agent in before
        .agents
        .iter()
        .filter(|agent| agent.pose.position.length() > 20.0)
    {
        assert_eq!(
            after.iter().any(|kept| kept.id == agent.id),
            agent.pose.position.y < 15.0,
            "{agent:?}"
        );
    }
}

#[test]
fn walkers_go_with_a_street_that_is_raised_under_them() {
    let mut document = crossroads();
    let mut simulation = start(
        document.clone(),
        [0.0, 900.0, 0.0, 0.0],
        Settings::default(),
    );
    let mut audit = Audit::default();
    audit.run(&mut simulation, 200.0);
    let before = simulation.frame().agents.len();
    let middle = document
        .arms()
        .iter()
        .find(|it| it.1.len() == 4)
        .map(|it| *it.0)
        .unwrap();
    crate::design::edit::set_height(&mut document, middle, 9.0).unwrap();
    simulation.edit(
        Arc::new(simulation.traffic.network().recompile(&document)),
        &document,
    );
    let after = simulation.frame().agents;
    assert!(
        before > 30 && after.len() == before,
        "{} of {before}",
        after.len()
    );
    assert!(after.iter().any(|it| it.z_m > 6.0));
    Audit::default().drain(&mut simulation);
}

#[test]
fn splitting_an_occupied_road_and_undoing_it_loses_only_those_in_the_new_junction() {
    let first = with_many_lorries(crossroads());
    let mut split = first.clone();
    split.sketch(&line([120.0, 0.0], [120.0, 150.0])).unwrap();
    let mut simulation = start(
        first.clone(),
        [1200.0, 600.0, 200.0, 0.0],
        Settings::default(),
    );
    let mut audit = Audit::default();
    for document in [&split, &first].repeat(4) {
        audit.run(&mut simulation, 45.0);
        let before = simulation.frame();
        simulation.edit(
            Arc::new(simulation.traffic.network().recompile(document)),
            document,
        );
        let after = simulation.frame();
        assert_eq!(after.time_s, before.time_s);
        for agent in before
            .agents
            .iter()
            .filter(|it| (it.pose.position.x - 120.0).abs() > 25.0 && !it.kind.is_long())
        {
            assert!(
                after.agents.iter().any(|kept| kept.id == agent.id
                    && kept.pose.position.distance(agent.pose.position) < 0.1),
                "{agent:?}"
            );
        }
    }
    audit.drain(&mut simulation);
}

#[test]
fn a_wall_that_is_built_during_a_run_is_walked_round() {
    let mut document = scripted(json!({
        "areas": [room([-20.0, -15.0], [20.0, 15.0])],
        "flows": [{"mode": "walk", "from": [-15, 0], "to": [15, 0], "radius_m": 3, "per_hour": 3000}],
    }));
    let mut simulation = seeded_run(&document, 1);
    Audit::default().run(&mut simulation, 30.0);
    crate::design::add_obstacle(
        &mut document,
        &crate::design::Obstacle {
            kind: crate::document::Cover::Wall,
            from: Point::Y * -20.0,
            to: Point::Y * 10.0,
        },
    )
    .unwrap();
    simulation.edit(
        Arc::new(simulation.traffic.network().recompile(&document)),
        &document,
    );
    assert!(simulation.report().mode(Mode::Walk).removed <= 3);
    watch_all_arrive(simulation, 60.0, |frame| {
        assert!(
            frame
                .agents
                .iter()
                .all(|it| it.pose.position.x.abs() > 0.15 || it.pose.position.y > 10.0)
        )
    });
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn edits_and_undos_during_a_run_lose_nobody_and_touch_nobody(
        strokes in prop::collection::vec((any_stroke(), 0..4), 3..6),
    ) {
        let mut versions = vec![with_many_lorries(crossroads())];
        let (mut simulation, mut audit) = (
            start(
                versions[0].clone(),
                [600.0, 600.0, 200.0, 0.0],
                Settings::default(),
            ),
            Audit::default(),
        );
        for (stroke, choice) in strokes {
            audit.run(&mut simulation, 60.0);
            let mut document = versions[versions.len() - 1].clone();
            match choice {
                0 => document = versions[versions.len() / 2].clone(),
                1 => document
                    .remove_roads(versions[versions.len() - 1].roads().keys().nth(1).copied()),
                _ => document.sketch(&stroke).unwrap_or_default(),
            }
            simulation.edit(Arc::new(simulation.traffic.network().recompile(&document)), &document);
            versions.push(document);
        }
        audit.run(&mut simulation, 60.0);
        audit.drain(&mut simulation);
    }
}
