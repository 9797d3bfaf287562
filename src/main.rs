//! The `warpler` command.

fn main() -> std::process::ExitCode {
    warpler::internals::main()
}
