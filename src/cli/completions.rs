use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Failure, Status, print};

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cohaul completions bash > ~/.local/share/bash-completion/completions/cohaul")]
pub struct Args {
    /// The shell to complete in
    shell: Shell,
}

pub fn run(args: &Args) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "cohaul", &mut script);
    print::to_stdout(&String::from_utf8(script)?)?;
    Ok(Status::Done)
}
