//! Flows and delays that are measured from simulated vehicles, against the Highway Capacity Manual.

mod curves;
mod delays;
mod links;
mod manual;
mod plot;
mod priority;

mod site;
mod whole_junctions;
