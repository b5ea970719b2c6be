//! `roadsketch info`: what a project holds.

use std::path::PathBuf;

use anyhow::Result;

use crate::document::{Document, DriveSide, RoadKind, Standard};
use crate::formats::info::Info;
use crate::network::Network;

#[derive(clap::Args)]
pub struct Arguments {
    /// A project, map or script
    file: PathBuf,
    /// Give every road and junction, as JSON
    #[arg(long)]
    json: bool,
    /// The standard to check against [default: the project's]
    #[arg(long)]
    standard: Option<Standard>,
    /// Check the imported roads too, though they have not been edited
    #[arg(long)]
    check_imported: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut document = super::open(&arguments.file)?;
    document.criteria.standard = arguments.standard.unwrap_or(document.criteria.standard);
    document.criteria.checks_imported |= arguments.check_imported;
    let network = Network::compile(&document);
    let info = Info::new(&document, &network);
    super::print(&if arguments.json {
        serde_json::to_string(&info)?
    } else {
        summary(&document, &info)
    })
}

fn summary(document: &Document, info: &Info) -> String {
    let side = if document.drive == DriveSide::Left {
        "left"
    } else {
        "right"
    };
    let mut lines = vec![format!(
        "{} roads, {} junctions, driving on the {side}",
        info.roads.len(),
        info.junctions.len()
    )];
    for kind in RoadKind::ALL {
        let lengths_m: Vec<f64> = info
            .roads
            .iter()
            .filter(|road| road.kind == *kind)
            .map(|road| road.length_m)
            .collect();
        if !lengths_m.is_empty() {
            let length_km = lengths_m.iter().sum::<f64>() / 1000.0;
            lines.push(format!(
                "  {:<15} {:>7} {length_km:>9.2} km",
                kind.label(),
                lengths_m.len()
            ));
        }
    }
    lines.extend(document.terrain.as_ref().map(|terrain| {
        let size_km = terrain.bounds().size() / 1000.0;
        let (low_m, high_m) = terrain.range_m();
        format!(
            "Terrain: {:.1} × {:.1} km, from {low_m:.0} to {high_m:.0} m",
            size_km.x, size_km.y
        )
    }));
    let works = info.works.quantities;
    let cost = info.works.cost;
    lines.extend((cost > 0.0).then(|| {
        format!(
            "New work: cut {:.0} m³, fill {:.0} m³, bridges {:.0} m, tunnels {:.0} m, cost \
             {cost:.0}",
            works.cut_m3, works.fill_m3, works.bridge_m, works.tunnel_m
        )
    }));
    lines.extend(
        document
            .credit
            .as_ref()
            .map(|credit| format!("Map: {credit}")),
    );
    let problems = info.problems.iter();
    lines.extend(problems.map(|it| {
        format!(
            "Problem at {:.0},{:.0}: {}",
            it.position.x, it.position.y, it.message
        )
    }));
    lines.join("\n")
}
