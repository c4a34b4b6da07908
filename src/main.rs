//! The `doorward` command.

/// Quicker than the C library's, which also keeps each password hash's 19 MiB for every thread that has made one.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    doorward::main()
}
