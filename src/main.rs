fn main() -> std::process::ExitCode {
    // Each store of decision diagrams starts a worker thread that is never given work. OxiDD would
    // reserve 1 GiB of stack for it, which counts against `ulimit`.
    // SAFETY: there is no other thread yet.
    unsafe { std::env::set_var("OXIDD_STACK_SIZE", "262144") };
    desc::run_command_line()
}
