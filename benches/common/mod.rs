//! What several benchmarks need.

pub fn scripted(script: &serde_json::Value) -> roadsketch::Document {
    let folder = tempfile::tempdir().expect("there is a scratch folder");
    let path = folder.path().join("script.json");
    std::fs::write(&path, script.to_string()).expect("the script is written");
    roadsketch::open(path)
        .expect("the script is sound")
        .document
}
