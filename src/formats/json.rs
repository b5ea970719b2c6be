//! Parses JSON, with errors that say where the trouble is.

use serde::Deserialize;
use serde_json::error::Category;

use super::error::Fault;

pub fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Fault> {
    serde_json::from_str(text).map_err(|error| match error.classify() {
        _ if error.is_eof() || (error.is_syntax() && !text.trim_end().ends_with('}')) => {
            Fault::damaged(format!("it ends early, at line {}", error.line()))
        }
        Category::Syntax | Category::Eof | Category::Io => {
            Fault::new(format!("it is not valid JSON: {error}"))
        }
        Category::Data => {
            // Keeping track of the path is slow, so it is done only to explain a failure.
            let again = serde_path_to_error::deserialize::<_, T>(
                &mut serde_json::Deserializer::from_str(text),
            );
            Fault::new(
                again
                    .err()
                    .map_or(error.to_string(), |located| located.to_string()),
            )
        }
    })
}
