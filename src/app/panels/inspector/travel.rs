//! What the designer decides about traffic, and what one traveller is doing.

use eframe::egui::Ui;

use super::controls::{NumberStyle, fact, fold, heading, number};
use crate::app::command::Command;
use crate::app::panels::context::PanelContext;
use crate::app::style::{distance_text, speed_text};
use crate::app::widgets::{button_row, toggle};
use crate::document::{Document, Mode, Shares};
use crate::network::Kind;
use crate::sim::{Doing, Refusal, Snapshot};

const MOST_PER_HOUR: f64 = 20_000.0;

pub fn mode_row(ui: &mut Ui, mode: Mode) -> Option<Mode> {
    button_row(
        ui,
        &["Car", "Walk", "Bike", "Scooter"],
        Mode::ALL.iter().position(|&it| it == mode),
    )
    .map(|index| Mode::ALL[index])
    .filter(|&it| it != mode)
}

const RATE: NumberStyle = NumberStyle {
    range: 0.0..=MOST_PER_HOUR,
    per_point: 10.0,
    decimals: 0,
    unit: "",
};

pub fn new_flows(ui: &mut Ui, panel: &mut PanelContext) {
    heading(ui, "New flows");
    let settings = &mut panel.settings.flow;
    settings.mode = mode_row(ui, settings.mode).unwrap_or(settings.mode);
    settings.per_hour =
        number(ui, "Trips an hour", settings.per_hour, RATE).map_or(settings.per_hour, |it| it.1);
}

pub fn flow(ui: &mut Ui, panel: &mut PanelContext, index: usize) {
    let Some(mut flow) = panel.project.document().demand.flows.get(index).cloned() else {
        return;
    };
    heading(ui, "Flow");
    let mode = mode_row(ui, flow.mode);
    let rate = number(ui, "Trips an hour", flow.per_hour, RATE).inspect(|it| flow.per_hour = it.1);
    let spread = number(
        ui,
        "Spread of its ends",
        flow.radius_m,
        NumberStyle::metres(0.0..=5000.0, 1.0, 0),
    )
    .inspect(|it| flow.radius_m = it.1);
    flow.mode = mode.unwrap_or(flow.mode);
    let set = |document: &mut Document| {
        if let Some(old) = document.demand.flows.get_mut(index) {
            *old = flow.clone();
        }
    };
    match rate.or(spread) {
        Some((maker, _)) => panel.project.adjust(maker, set),
        None if mode.is_some() => panel.project.change(set),
        None => {}
    }
    if button_row(ui, &["Delete"], None).is_some() {
        panel.commands.push(Command::Delete);
    }
}

pub fn closures(ui: &mut Ui, panel: &mut PanelContext) {
    heading(ui, "A tap closes");
    if let Some(pressed) = button_row(
        ui,
        &["The road", "One lane"],
        Some(panel.settings.closes_one_lane.into()),
    ) {
        panel.settings.closes_one_lane = pressed == 1;
    }
}

pub fn agent(ui: &mut Ui, panel: &mut PanelContext, id: u64, traffic: &Snapshot) {
    let Some(agent) = traffic.agents().find(|it| it.id == id) else {
        heading(ui, "Traveller");
        ui.weak("This trip is over.");
        return;
    };
    heading(
        ui,
        match agent.kind {
            Kind::Car => "Car",
            Kind::Van => "Van",
            Kind::Lorry => "Lorry",
            Kind::Bus => "Bus",
            Kind::Bicycle => "Cyclist",
            Kind::Scooter => "E-scooter",
            Kind::Walker => "Walker",
        },
    );
    fact(ui, "Speed", &speed_text(agent.speed_ms));
    if let Some(watch) = traffic.watch.as_ref().filter(|it| it.id == id) {
        fact(ui, "Still to go", &distance_text(watch.left_m));
        fact(ui, "Delay so far", &format!("{:.0} s", watch.delay_s));
        ui.weak(match watch.doing {
            Doing::Going => "On its way",
            Doing::Hurrying => "In a hurry",
            Doing::WithOthers => "Walking with others",
            Doing::Crossing => "Crossing the road",
            Doing::ChangingLane => "Changing lane",
            Doing::Overtaking => "Overtaking",
            Doing::Abreast => "Riding abreast",
            Doing::Following => "Held up by the vehicle ahead",
            Doing::Yielding => "Letting another through first",
            Doing::Refused(Refusal::Signal) => "Waiting for green",
            Doing::Refused(Refusal::StopSign) => "Stopping at the sign",
            Doing::Refused(Refusal::Gap) => "Waiting for a gap",
            Doing::Refused(Refusal::Room) => "Waiting for room beyond the junction",
        });
    }
    panel.settings.follows ^= toggle(ui, ui.available_width(), "Follow", panel.settings.follows);
    if panel.settings.follows {
        panel.view.centre = agent.pose.position;
    }
}

/// A setting's label, and where it is kept.
type Share = (&'static str, fn(&mut Shares) -> &mut f64);

const SHARES: [Share; 6] = [
    ("Vans", |it| &mut it.vans),
    ("Lorries", |it| &mut it.lorries),
    ("Buses", |it| &mut it.buses),
    ("Walkers in groups", |it| &mut it.groups),
    ("Walkers in a hurry", |it| &mut it.hurried),
    ("Aggressive e-scooters", |it| &mut it.aggressive),
];

fn shares(ui: &mut Ui, panel: &mut PanelContext) {
    for (label, field) in SHARES {
        let share = *field(&mut panel.project.document().demand.shares.clone());
        if let Some((maker, percent)) = number(
            ui,
            label,
            100.0 * share,
            NumberStyle {
                range: 0.0..=100.0,
                per_point: 0.2,
                decimals: 0,
                unit: " %",
            },
        ) {
            panel.project.adjust(maker, |document| {
                *field(&mut document.demand.shares) = percent.round() / 100.0
            });
        }
    }
}

pub fn simulation(ui: &mut Ui, panel: &mut PanelContext) {
    heading(ui, "Simulation");
    fold(ui, "Who travels", |ui| {
        shares(ui, panel);
        super::walking::model(ui, panel);
    });
    fold(ui, "Riders", |ui| super::riding::models(ui, panel));
    panel.settings.is_mixed ^= toggle(
        ui,
        ui.available_width(),
        "Less detail out of view",
        panel.settings.is_mixed,
    );
}
