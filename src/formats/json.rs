//! Parses JSON, with errors that say where the trouble is.

use serde::Deserialize;
use serde_json::Value;
use serde_json::error::Category;

use super::error::Fault;

/// The field of a fault in the syntax is found by building the whole tree, which takes many times
/// the memory of the text. Beyond this size, the line and column must do.
const LONGEST_TREE_BYTES: usize = 64 << 20;

pub fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Fault> {
    serde_json::from_str(text).map_err(|error| match error.classify() {
        _ if error.is_eof() || (error.is_syntax() && !text.trim_end().ends_with('}')) => {
            Fault::damaged(format!("it ends early, at line {}", error.line()))
        }
        Category::Syntax | Category::Eof | Category::Io => {
            let located = Some(text)
                .filter(|it| it.len() <= LONGEST_TREE_BYTES)
                .and_then(located::<Value>);
            let cause = located.unwrap_or(error.to_string());
            Fault::new(format!("it is not valid JSON: {cause}"))
        }
        Category::Data => Fault::new(located::<T>(text).unwrap_or(error.to_string())),
    })
}

/// The error, after the name of its field. Keeping track of that is slow, so it is done only to
/// explain a failure.
fn located<'a, T: Deserialize<'a>>(text: &'a str) -> Option<String> {
    let mut reader = serde_json::Deserializer::from_str(text);
    let error = serde_path_to_error::deserialize::<_, T>(&mut reader).err()?;
    // Between two fields there is none to name, and a path that is nested very deeply is no help.
    let path = error.path().to_string();
    (!path.ends_with('?') && error.path().iter().len() < 16).then(|| error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_is_not_finite_is_refused_with_its_field() {
        for number in ["NaN", "Infinity", "-Infinity", "1e999"] {
            let text = format!(r#"{{"strokes": [{{}}, {{"max_grade": {number}}}]}}"#);
            let fault = format!("{:?}", parse::<Value>(&text).unwrap_err());
            assert!(fault.contains("strokes[1].max_grade"), "{fault}");
        }
    }
}
