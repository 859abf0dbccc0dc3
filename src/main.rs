//! The `cohaul` command.

fn main() -> std::process::ExitCode {
    cohaul::command_line()
}
