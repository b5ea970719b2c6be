mod drawing;
#[cfg(feature = "gui")]
mod editing;
mod fitting;
mod regions;

use super::*;
use crate::document::Document;
use crate::geometry::Point;
