fn main() -> std::process::ExitCode {
    roadsketch::run()
}
