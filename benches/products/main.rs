//! `cargo bench --bench products [-- FAMILY…]` finds how large a product `desc check` settles in ten seconds.
//!
//! Each file in `families/` has a size `N`, is opaque, and leaks with `FLAWED=true`. The size is
//! doubled until the whole process, explanation included, takes too long or gives no verdict.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const ALLOWED: Duration = Duration::from_secs(10);
const SMALLEST: u32 = 8;
const LARGEST: u32 = 16_384;

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/products/families");
    let mut paths: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    println!("{:10} {:>20} {:>20}", "family", "sound", "flawed");
    for path in paths {
        let name = path.file_stem().unwrap().to_string_lossy();
        if wanted.is_empty() || wanted.iter().any(|family| *family == name) {
            println!("{name:10} {:>20} {:>20}", largest(&path, false), largest(&path, true));
        }
    }
}

fn largest(path: &Path, is_flawed: bool) -> String {
    let (mut size, mut reached) = (SMALLEST, format!("under {SMALLEST}"));
    while size <= LARGEST {
        let Some(time) = time_to_verdict(path, size, is_flawed) else { break };
        reached = format!("{size} in {:.2} s", time.as_secs_f64());
        size *= 2;
    }
    reached
}

fn time_to_verdict(path: &Path, size: u32, is_flawed: bool) -> Option<Duration> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_desc"));
    command.args(["check", "--const", &format!("N={size}"), "--const", &format!("FLAWED={is_flawed}")]).arg(path);
    let start = Instant::now();
    let mut process = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while start.elapsed() < ALLOWED && process.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    process.kill().unwrap();
    let code = process.wait().unwrap().code().filter(|code| matches!(code, 0 | 1))?;
    assert_eq!(code, i32::from(is_flawed), "{} has the wrong verdict at N = {size}", path.display());
    Some(start.elapsed())
}
