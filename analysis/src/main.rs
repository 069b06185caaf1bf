//! The command `cacm-analysis`.

fn main() -> std::process::ExitCode {
    cacm_analysis::main()
}
