//! A script's signal plans, whose arms are named by points on them.

use serde::Deserialize;

use crate::document::{ArmId, Document, Movement, NodeId, SignalPlan, SignalStage, Walkers};
use crate::geometry::Point;
use crate::network::{Plan, SignalUnit};

/// A point names an arm if it is within this of the road's edge.
const ARM_REACH_M: f64 = 10.0;
/// A point beyond the end of a short arm names it if it lies within this of the arm's direction.
const ARM_SPREAD_RAD: f64 = 0.5;
/// A point that is level with the junction, to within this, is on none of its arms.
const AT_THE_END_M: f64 = 0.5;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ScriptSignal {
    #[serde(default)]
    fixed: bool,
    #[serde(default)]
    offset_s: f64,
    #[serde(default)]
    stages: Vec<ScriptStage>,
    /// For the stages that do not give their own.
    amber_s: Option<f64>,
    all_red_s: Option<f64>,
    #[serde(default)]
    walkers: Walkers,
    #[serde(default)]
    turn_on_red: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ScriptStage {
    green_s: f64,
    amber_s: Option<f64>,
    all_red_s: Option<f64>,
    go: Vec<ScriptMovement>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ScriptMovement {
    from: Point,
    to: Option<Point>,
}

impl ScriptSignal {
    /// Gives this plan to the unit of a junction that has signals.
    pub fn apply(&self, document: &mut Document, node: NodeId) -> Result<(), String> {
        let unit = SignalUnit::around(document, node)
            .ok_or("it is given for a junction whose control is not \"signal\"")?;
        if self.stages.is_empty() && self.amber_s.or(self.all_red_s).is_some() {
            return Err("amber_s and all_red_s need stages".to_owned());
        }
        let stage = |(index, stage)| {
            self.stage(stage, document, &unit)
                .map_err(|fault| format!("stages[{index}].{fault}"))
        };
        let stages = self.stages.iter().enumerate().map(stage);
        let plan = SignalPlan {
            is_fixed: self.fixed,
            offset_s: self.offset_s,
            stages: stages.collect::<Result<_, _>>()?,
            walkers: self.walkers,
            walk_times: None,
            turn_on_red: self.turn_on_red,
        };
        plan.validate()?;
        let nodes = unit.nodes().to_vec();
        document.set_signal_plan(&nodes, plan);
        Ok(())
    }

    fn stage(
        &self,
        stage: &ScriptStage,
        document: &Document,
        unit: &SignalUnit,
    ) -> Result<SignalStage, String> {
        let movement = |(index, go): (usize, &ScriptMovement)| {
            let fault = |key: &str, Point { x, y }, way: &str| {
                format!("go[{index}].{key}: [{x}, {y}] is on no arm that leads {way} the junction")
            };
            let from = arm_at(document, unit.entries(), go.from);
            let exit = |to| arm_at(document, unit.exits(), to).ok_or(fault("to", to, "out of"));
            Ok(Movement {
                from: from.ok_or_else(|| fault("from", go.from, "into"))?,
                to: go.to.map(exit).transpose()?,
            })
        };
        let go = stage.go.iter().enumerate().map(movement);
        Ok(SignalStage {
            green_s: stage.green_s,
            amber_s: (stage.amber_s.or(self.amber_s)).unwrap_or(SignalStage::AMBER_S),
            all_red_s: (stage.all_red_s.or(self.all_red_s)).unwrap_or(SignalStage::ALL_RED_S),
            go: go.collect::<Result<_, String>>()?,
        })
    }
}

/// What the compiler made of a plan that the script's author may not expect.
pub fn warnings(document: &Document, plan: &Plan) -> Vec<String> {
    let given = document.rules.get(&plan.unit).map(|it| &it.signal.stages);
    let is_made = |go: &Movement| {
        let mut movements = plan.groups().filter_map(|(_, group)| group.vehicles());
        movements.any(|it| go.includes(it.arms))
    };
    let mut warnings = Vec::new();
    for (index, stage) in given.into_iter().flatten().enumerate() {
        let unmade = stage.go.iter().enumerate().filter(|(_, go)| !is_made(go));
        warnings.extend(unmade.map(|(place, _)| {
            format!("stages[{index}].go[{place}] was left out: no vehicle may go that way")
        }));
    }
    warnings.extend(plan.problems().iter().map(|it| it.message.clone()));
    warnings
}

/// The one of `arms` that a point is on, or else in line with.
fn arm_at(document: &Document, arms: impl Iterator<Item = ArmId>, point: Point) -> Option<ArmId> {
    let measured = arms.filter_map(|arm @ (id, end)| {
        let road = &document.roads()[&id];
        let line = road.centre_line();
        let nearest = line.nearest(point);
        let out_m = (nearest.at_m - road.distance_to(end)).abs();
        let distance_m = nearest.pose.position.distance(point);
        let [near, far] = [end, end.other()].map(|it| document.nodes()[&road.node(it)].position);
        let is_on = distance_m <= road.traits.lanes.kerb_m() + ARM_REACH_M;
        let is_in_line = out_m > road.length_m() - AT_THE_END_M
            && (far - near).angle_to(point - near).abs() < ARM_SPREAD_RAD;
        // Both ends of a loop are as near, and the point is on the one that it is less far along.
        (out_m > AT_THE_END_M && (is_on || is_in_line)).then_some((distance_m, out_m, arm))
    });
    let nearest = measured.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    nearest.map(|(_, _, arm)| arm)
}
