//! Gives the project riders' parameters from a file: fitted to the tracks in a CSV, or as
//! `calibrate` wrote them.

use std::path::{Path, PathBuf};

use super::has_ending;
use crate::document::{Mode, Riding};
use crate::formats::{FileError, Progress, riders, tracks};

/// The new settings, and what to tell the user.
pub type Fit = (Riding, String);

pub fn fit(
    paths: &[PathBuf],
    first: &Path,
    mode: Mode,
    riding: Riding,
    progress: &Progress,
) -> Result<Fit, FileError> {
    if has_ending(first, &["json"]) {
        return Ok((
            riding.with_the_parameters_of(riders::read(first)?),
            format!("Riders now have the parameters of {}", first.display()),
        ));
    }
    let recordings = tracks::read(paths, mode)?;
    let study = crate::sim::calibration::Study {
        recordings: &recordings,
        mode,
        riding,
        generations: crate::sim::calibration::GENERATIONS,
        seed: 1,
    };
    let fitted = study
        .calibrate(|share| progress.reach(share).is_ok())
        .map_err(|error| FileError::unusable(first, &error))?;
    let told = format!(
        "Fitted to {} tracks. On {} others, riders now stray {:.2} m at the most, on \
         average. They strayed {:.2} m",
        fitted.fitted_tracks,
        fitted.held_out_tracks,
        fitted.after.frechet_m,
        fitted.before.frechet_m
    );
    Ok((fitted.riding, told))
}
