//! `cargo bench [-- loading|growth|bound|engines]` prints ratios, each measured within one run.
//! `cargo bench -- write FOLDER` saves the models for the comparison with Mata.

mod models;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use desc::{Model, Options};
use models::Family;
use pest::Parser;

#[derive(pest_derive::Parser)]
#[grammar = "grammar/des.pest"]
struct Grammar;

const TIMEOUT: &str = "10s";

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let parts: [(&str, fn()); 4] = [("loading", loading), ("growth", growth), ("bound", bound), ("engines", engines)];
    match &arguments[..] {
        [mode, path] if mode == "write" => write_for_mata(path.as_ref()),
        [mode, path] if mode == "peak" => print_own_peak(path.as_ref()),
        wanted => parts
            .iter()
            .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|part| part == name))
            .for_each(|(_, run)| run()),
    }
}

fn loading() {
    let path = save(models::plant, 330_000, "");
    let text = std::fs::read_to_string(&path).unwrap();
    let (ours, bare) = (median(|| drop(Model::open(&path).unwrap())), median(|| bare_parse(&text)));
    println!(
        "\nloading {:.1} MB: {ours:.3} s, {:.2}x pest's bare parse ({bare:.3} s)",
        text.len() as f64 / 1e6,
        ours / bare
    );
    println!("peak memory: {}x the file", ratio(peak(&path), Some(text.len() as f64)));
    for (name, family, size) in [("plant", models::plant as Family, 330_000), ("decoy", models::decoy, 100_000)] {
        let path = save(family, size, "K-step strong 3");
        let bytes = path.metadata().unwrap().len() as f64;
        println!("with a check of {name} {size} ({:.1} MB): {}x", bytes / 1e6, ratio(peak(&path), Some(bytes)));
    }
}

fn growth() {
    println!("\nten times the size");
    for (name, family, size) in [("plant", models::plant as Family, 30_000), ("chain", models::chain, 100_000)] {
        let [small, large] = [size, 10 * size].map(|size| save(family, size, "K-step strong 3"));
        let (time, memory) =
            (ratio(seconds(&large, "auto"), seconds(&small, "auto")), ratio(peak(&large), peak(&small)));
        println!("  {name} {size}: {time}x the time, {memory}x the memory");
    }
}

fn bound() {
    println!("\nK = 10^9 against infinite-step");
    for (name, family, size) in [("campus", models::campus as Family, 50), ("decoy", models::decoy, 20_000)] {
        for strength in ["weak", "strong"] {
            let checks = [format!("K-step {strength} 1000000000"), format!("infinite-step {strength}")];
            let [bounded, unbounded] = checks.map(|check| seconds(&save(family, size, &check), "auto"));
            println!("  {name} {size}, {strength}: {}x", ratio(bounded, unbounded));
        }
    }
}

fn engines() {
    println!("\n{:34} {:>9} {:>9} {:>9}    (seconds; - is over {TIMEOUT})", "", "auto", "paper", "ratio");
    let by_k = [1, 4, 16, 64].map(|k| ("campus", models::campus as Family, 10, format!("K-step weak {k}")));
    let by_size = [6, 10, 14, 20].map(|side| ("campus", models::campus as Family, side, "K-step strong 3".into()));
    let decoys = [1000, 10_000, 100_000].map(|size| ("decoy", models::decoy as Family, size, "K-step strong 3".into()));
    for (name, family, size, check) in by_k.into_iter().chain(by_size).chain(decoys) {
        let path = save(family, size, &check);
        let [auto, paper] = ["auto", "paper"].map(|engine| seconds(&path, engine));
        let shown = |time: Option<f64>| time.map_or("-".into(), |time| format!("{time:.4}"));
        println!(
            "{:34} {:>9} {:>9} {:>9}",
            format!("{name} {size}, {check}"),
            shown(auto),
            shown(paper),
            ratio(paper, auto)
        );
    }
}

fn write_for_mata(folder: &Path) {
    let workloads: [(&str, Family, usize, &str); 9] = [
        ("campus", models::campus, 20, "K-step weak 3"),
        ("campus", models::campus, 40, "K-step strong 3"),
        ("campus", models::campus, 50, "infinite-step strong"),
        ("decoy", models::decoy, 20_000, "K-step strong 3"),
        ("plant", models::plant, 30_000, "K-step weak 3"),
        ("tangle", models::tangle, 30, "infinite-step weak"),
        ("tangle", models::tangle, 200, "K-step weak 3"),
        ("frayed", models::frayed, 40, "K-step weak 3"),
        ("frayed", models::frayed, 400, "K-step weak 3"),
    ];
    std::fs::create_dir_all(folder).unwrap();
    for (name, family, size, check) in workloads {
        std::fs::copy(save(family, size, check), folder.join(format!("{name}-{size}.des"))).unwrap();
    }
}

fn save(family: Family, size: usize, check: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{size} {check}.des"));
    let check = if check.is_empty() { String::new() } else { format!("check {check};\n") };
    std::fs::write(&path, family(size, &mut fastrand::Rng::with_seed(1)) + &check).unwrap();
    path
}

/// One parse for each statement, building nothing.
fn bare_parse(mut text: &str) {
    while let Some(last) = Grammar::parse(Rule::statement, text).ok().and_then(|mut pairs| pairs.next_back()) {
        text = &text[last.as_span().end()..];
    }
    assert!(text.trim().is_empty());
}

/// Of as many runs as fit into three seconds, at most fifteen.
fn median(mut work: impl FnMut()) -> f64 {
    let mut times: Vec<f64> = Vec::new();
    while times.len() < 15 && times.iter().sum::<f64>() < 3.0 {
        let start = Instant::now();
        work();
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// The whole process, or `None` if it reaches no verdict.
fn seconds(path: &Path, engine: &str) -> Option<f64> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_desc"));
    command.args(["check", "--format", "json", "--timeout", TIMEOUT, "--engine", engine]).arg(path);
    let mut is_decided = true;
    let time = median(|| is_decided &= matches!(command.output().unwrap().status.code(), Some(0 | 1)));
    is_decided.then_some(time)
}

/// The peak resident bytes of a fresh process that loads the model and runs its checks. Linux only.
fn peak(path: &Path) -> Option<f64> {
    let output = Command::new(std::env::current_exe().unwrap()).arg("peak").arg(path).output().unwrap();
    String::from_utf8(output.stdout).unwrap().trim().parse::<f64>().ok().map(|kibibytes| 1024.0 * kibibytes)
}

fn print_own_peak(path: &Path) {
    Model::open(path).unwrap().checks().for_each(|check| drop(check.run(&Options::default())));
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    println!("{}", status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")).unwrap_or_default());
}

fn ratio(numerator: Option<f64>, denominator: Option<f64>) -> String {
    numerator.zip(denominator).map_or("-".into(), |(numerator, denominator)| format!("{:.1}", numerator / denominator))
}
