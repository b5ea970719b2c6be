//! A chart's figures as CSV, a row for each point.

use std::path::Path;

use super::{FileError, write_atomically};
use crate::study::Chart;

pub fn write(path: &Path, chart: &Chart) -> Result<(), FileError> {
    write_atomically(path, |out| {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(["Series", "Id", &chart.axes[0], &chart.axes[1]])?;
        for series in &chart.series {
            for [x, y] in &series.points {
                csv.write_record([
                    series.name,
                    &series.id.map_or(String::new(), |it| it.to_string()),
                    &format!("{x:.4}"),
                    &format!("{y:.4}"),
                ])?;
            }
        }
        csv.flush()
    })
}
