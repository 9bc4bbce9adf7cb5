//! `cargo bench --bench products [-- FAMILY…]` finds how large a product `desc check` settles in ten seconds.
//!
//! Each file in `families/` has a size `N`, is opaque, and leaks with `FLAWED=true`. The size is
//! doubled until the whole process, explanation included, takes too long or gives no verdict.
//!
//! With `--engines` it times the default beside each single method instead, at sizes that grow fourfold. The default
//! should take at most three times as long as the best of them, plus 0.2 s.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const ALLOWED: Duration = Duration::from_secs(10);
const SMALLEST: u32 = 8;
const LARGEST: u32 = 16_384;
const ENGINES: [&str; 4] = ["auto", "explicit", "modular", "symbolic"];

fn main() {
    let (flags, wanted): (Vec<String>, Vec<String>) = std::env::args().skip(1).partition(|it| it.starts_with("--"));
    let compares_engines = flags.iter().any(|flag| flag == "--engines");
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/products/families");
    let mut paths: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    if compares_engines {
        println!("{:10} {:7} {:>6}{}", "family", "", "N", ENGINES.map(|engine| format!("{engine:>10}")).concat());
    } else {
        println!("{:10} {:>20} {:>20}", "family", "sound", "flawed");
    }
    for path in paths {
        let name = path.file_stem().unwrap().to_string_lossy();
        if !wanted.is_empty() && !wanted.iter().any(|family| *family == name) {
            continue;
        }
        if compares_engines {
            compare_engines(&name, &path, false);
            compare_engines(&name, &path, true);
        } else {
            println!("{name:10} {:>20} {:>20}", largest(&path, false), largest(&path, true));
        }
    }
}

/// A method that gives no verdict at one size is not tried at the next.
fn compare_engines(name: &str, path: &Path, is_flawed: bool) {
    let (mut size, mut times) = (SMALLEST, [Some(Duration::ZERO); ENGINES.len()]);
    while size <= LARGEST && times.iter().any(Option::is_some) {
        for (time, engine) in times.iter_mut().zip(ENGINES) {
            *time = time.and_then(|_| time_to_verdict(path, size, is_flawed, engine));
        }
        let cells = times.map(|time| time.map_or(format!("{:>10}", "-"), |it| format!("{:>8.2} s", it.as_secs_f64())));
        let allowed = times[1..].iter().flatten().min().map(|&best| 3 * best + Duration::from_millis(200));
        let is_slow = allowed.is_some_and(|allowed| times[0].unwrap_or(ALLOWED) > allowed);
        let (kind, remark) = (if is_flawed { "flawed" } else { "sound" }, if is_slow { "  too slow" } else { "" });
        println!("{name:10} {kind:7} {size:>6}{}{remark}", cells.concat());
        size *= 4;
    }
}

fn largest(path: &Path, is_flawed: bool) -> String {
    let (mut size, mut reached) = (SMALLEST, format!("under {SMALLEST}"));
    while size <= LARGEST {
        let Some(time) = time_to_verdict(path, size, is_flawed, "auto") else { break };
        reached = format!("{size} in {:.2} s", time.as_secs_f64());
        size *= 2;
    }
    reached
}

fn time_to_verdict(path: &Path, size: u32, is_flawed: bool, engine: &str) -> Option<Duration> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_desc"));
    command.args(["check", "--const", &format!("N={size}"), "--const", &format!("FLAWED={is_flawed}")]).arg(path);
    command.args(["--engine", engine]);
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
