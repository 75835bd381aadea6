//! The `kleene` command.

fn main() -> std::process::ExitCode {
    kleene::run_command_line(std::env::args_os()).into()
}
