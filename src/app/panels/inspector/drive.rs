//! The test vehicle: how it is getting on, who drives it, the weather, its hazards and its sensors.

use eframe::egui::Ui;

use super::controls::{NumberStyle, choice, fact, fold, go_to, heading, number};
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::slider::Slider;
use crate::app::style::{distance_text, hazard_label, speed_text, trouble_label, units};
use crate::app::widgets::button_row;
use crate::document::{
    Driver, HazardKind, MAX_HAZARDS_PER_KM, MAX_SENSORS, Sensor, TestDrive, Vehicle, Weather,
};
use crate::sim::Snapshot;
use crate::sim::autonomy::{DriveView, Status};

const HAZARDS: [[HazardKind; 2]; 5] = [
    [HazardKind::Debris, HazardKind::Pothole],
    [HazardKind::WalkerStepsOut, HazardKind::Cyclist],
    [HazardKind::CyclistSwerves, HazardKind::CyclistStops],
    [HazardKind::CarPullsOut, HazardKind::CarBlocksTheRoad],
    [HazardKind::CarBrakes, HazardKind::SlowCar],
];

fn switches<const N: usize>(ui: &mut Ui, switches: [(&str, &mut bool); N]) {
    let width = (ui.available_width() + ui.spacing().item_spacing.x) / N as f32
        - ui.spacing().item_spacing.x;
    ui.horizontal(|ui| {
        for (label, is_on) in switches {
            *is_on ^= crate::app::widgets::toggle(ui, width, label, *is_on);
        }
    });
}

fn progress(ui: &mut Ui, panel: &mut PanelContext, drive: &DriveView) {
    match (drive.status, &drive.latest) {
        (Status::UnderWay, Some(latest)) => fact(
            ui,
            &speed_text(latest.chassis.speed_ms()),
            latest.behaviour.name(),
        ),
        (Status::UnderWay, None) => drop(ui.weak("Waiting for room to set out.")),
        (Status::NoRoute, _) => drop(ui.weak("There is no way by car between these two places.")),
        (status, _) => drop(ui.label(if status == Status::Arrived {
            "It has arrived."
        } else {
            "It did not arrive."
        })),
    }
    if let Some((summary, _)) = drive.log.as_deref().filter(|it| !it.1.is_empty()) {
        fact(
            ui,
            "Trip",
            &format!(
                "{} in {:.0} s",
                distance_text(summary.length_m),
                summary.time_s
            ),
        );
        fact(ui, "Collisions", &summary.collisions.to_string());
        fact(
            ui,
            "Least clearance",
            &units().short().text(summary.min_clearance_m, 2),
        );
        for moment in summary.worst.iter().take(4) {
            if button_row(
                ui,
                &[&format!(
                    "{}, at {}",
                    trouble_label(moment),
                    distance_text(moment.distance_m)
                )],
                None,
            )
            .is_some()
            {
                go_to(panel.view, moment.position);
            }
        }
    }
}

pub fn show(ui: &mut Ui, panel: &mut PanelContext, traffic: &Snapshot) {
    let before = panel.project.document().test_drive.clone();
    let mut setup = before.clone();
    heading(ui, "Test drive");
    if let Some(drive) = &traffic.drive {
        progress(ui, panel, drive);
    }
    if setup.stops.len() > 1 {
        let is_under_way = traffic
            .drive
            .as_ref()
            .is_some_and(|it| it.status == Status::UnderWay);
        match button_row(
            ui,
            &[
                "Drive again",
                if is_under_way { "Stop here" } else { "Remove" },
            ],
            None,
        ) {
            Some(0) => panel.commands.push(Command::DriveAgain),
            Some(_) if is_under_way => panel.commands.push(Command::StopDriving),
            Some(_) => setup.stops.clear(),
            None => {}
        }
    }
    setup.vehicle = choice(
        ui,
        [
            (Vehicle::Hatchback, "Hatchback"),
            (Vehicle::SportsCar, "Sports car"),
            (Vehicle::Suv, "SUV"),
        ],
        setup.vehicle,
    )
    .unwrap_or(setup.vehicle);
    setup.driver = choice(
        ui,
        [
            (Driver::Autonovi, "AutonoVi"),
            (Driver::Basic, "Basic"),
            (Driver::Manual, "Manual"),
        ],
        setup.driver,
    )
    .unwrap_or(setup.driver);
    if setup.driver == Driver::Manual {
        ui.weak("Drive with the arrow keys.");
    }
    if setup != before {
        panel.project.change(|document| document.test_drive = setup);
    }
    heading(ui, "Show");
    let settings = &mut panel.settings.drive;
    switches(
        ui,
        [
            ("Samples", &mut settings.shows_samples),
            ("Rays", &mut settings.shows_rays),
        ],
    );
    switches(
        ui,
        [
            ("Follow it", &mut settings.follows),
            ("Driver's eye", &mut settings.is_in_the_seat),
        ],
    );
    if settings.is_in_the_seat
        && button_row(
            ui,
            &[if panel.is_recording {
                "Stop saving frames"
            } else {
                "Save frames…"
            }],
            None,
        )
        .is_some()
    {
        panel.commands.push(Command::ToggleRecording);
    }
    conditions(ui, panel);
    fold(ui, "Hazards", |ui| hazards(ui, panel));
    fold(ui, "Sensors", |ui| sensors(ui, panel));
}

pub fn conditions(ui: &mut Ui, panel: &mut PanelContext) {
    let conditions = panel.project.document().demand.conditions;
    heading(ui, "Weather and time");
    if let Some(weather) = choice(
        ui,
        [
            (Weather::Dry, "Dry"),
            (Weather::Rain, "Rain"),
            (Weather::Fog, "Fog"),
        ],
        conditions.weather,
    ) {
        panel
            .project
            .change(|document| document.demand.conditions.weather = weather);
    }
    let clock = format!(
        "{}:{:02}",
        conditions.hour.floor(),
        (60.0 * conditions.hour.fract()).floor()
    );
    if let Some((id, share)) =
        Slider::new("Time of day", &clock, conditions.hour / 24.0).show(ui, ui.available_width())
    {
        panel.project.adjust(id, |document| {
            document.demand.conditions.hour = (96.0 * share).round() / 4.0
        });
    }
}

fn hazards(ui: &mut Ui, panel: &mut PanelContext) {
    let chosen = &mut panel.settings.drive.hazard;
    for row in HAZARDS {
        if let Some(pressed) = button_row(
            ui,
            &row.map(hazard_label),
            row.iter().position(|&it| Some(it) == *chosen),
        ) {
            *chosen = Some(row[pressed]).filter(|&it| Some(it) != *chosen);
        }
    }
    let style = NumberStyle {
        range: 0.0..=MAX_HAZARDS_PER_KM,
        per_point: 0.1,
        decimals: 1,
        unit: "",
    };
    if let Some((id, per_km)) = number(
        ui,
        "Scattered, each km",
        panel.project.document().test_drive.hazards_per_km,
        style,
    ) {
        panel
            .project
            .adjust(id, |document| document.test_drive.hazards_per_km = per_km);
    }
    ui.weak("They take effect in the next drive.");
}

fn sensors(ui: &mut Ui, panel: &mut PanelContext) {
    for (index, sensor) in panel
        .project
        .document()
        .test_drive
        .sensors
        .clone()
        .into_iter()
        .enumerate()
    {
        heading(
            ui,
            if sensor.angle_deg >= 360.0 {
                "Lidar"
            } else {
                "Ray sensor"
            },
        );
        for setting in Sensor::SETTINGS {
            let style = NumberStyle {
                per_point: (setting.range.end() - setting.range.start()) / 500.0,
                range: setting.range,
                decimals: setting.decimals,
                unit: setting.unit,
            };
            if let Some((id, value)) =
                number(ui, setting.label, *(setting.field)(&mut { sensor }), style)
            {
                panel.project.adjust(id, |document| {
                    if let Some(sensor) = document.test_drive.sensors.get_mut(index) {
                        *(setting.field)(sensor) = value;
                    }
                });
            }
        }
        if button_row(ui, &["Remove this sensor"], None).is_some() {
            return panel
                .project
                .change(|document| _ = document.test_drive.sensors.remove(index));
        }
    }
    if panel.project.document().test_drive.sensors.len() < MAX_SENSORS
        && let Some(pressed) = button_row(ui, &["Add a lidar", "Add rays"], None)
    {
        panel.project.change(|document| {
            document
                .test_drive
                .sensors
                .push(TestDrive::default().sensors[pressed])
        });
    }
}
