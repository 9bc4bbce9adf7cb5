//! Petri nets in PNML.

use std::collections::BTreeSet;

use super::{assert_refused, read};
use crate::harness::{Folder, assert_contains, assert_passes, each, places, project_file, text};

fn net(parts: &str) -> String {
    format!("<pnml><net id='n'><page id='top'>\n{parts}</page></net></pnml>")
}

fn place(id: &str, tokens: i64) -> String {
    format!("<place id='{id}'><initialMarking><text>{tokens}</text></initialMarking></place>")
}

fn arc(source: &str, target: &str, kind: &str, weight: i64) -> String {
    format!(
        "<arc source='{source}' target='{target}'><inscription><text>{weight}</text></inscription><type value='{kind}'/></arc>"
    )
}

fn transition(id: &str, inputs: &[&str], outputs: &[&str]) -> String {
    let arcs = inputs
        .iter()
        .map(|input| arc(input, id, "normal", 1))
        .chain(outputs.iter().map(|output| arc(id, output, "normal", 1)));
    format!("<transition id='{id}'/>{}", arcs.collect::<String>())
}

#[test]
fn each_editor_spells_the_same_net() {
    let expected = "events put, get; var free: 0..2 = 2; var full: 0..2 = 0; automaton m { events put, get; \
                    on put when free >= 1 & full <= 1 do free := free - 1, full := full + 1; \
                    on get when full >= 2 do free := free + 2, full := full - 2; }";
    for editor in ["pipe", "tapaal", "tina", "woped"] {
        let file = project_file(&format!("tests/fixtures/buffer-{editor}.pnml"));
        let expected = if editor == "woped" { expected.replace(" & full <= 1", "") } else { expected.into() };
        assert_eq!(read("m.xml", &file), (expected, vec![]), "{editor}");
    }
}

#[test]
fn names_and_ids() {
    let named = |kind, id, name| format!("<{kind} id='{id}'><name><text>{name}</text></name></{kind}>");
    let places = [("p1", "twin"), ("p2", "twin"), ("p3", "p1"), ("p4", " wrapped\n  name ")]
        .map(|(id, name)| named("place", id, name));
    let transitions =
        [("t1", "a"), ("t2", "a"), ("t3", "τ"), ("t4", "")].map(|(id, name)| named("transition", id, name));
    let skip = "<transition id='t5'><name><text>a</text></name><toolspecific tool='ProM' activity='$invisible$'/></transition>";
    let (model, _) = read("m.pnml", &net(&(places.concat() + &transitions.concat() + skip)));
    assert_contains(&model, "events a, τ, t4, t5; unobservable τ, t5; var p1', p2, p1, \"wrapped name\": 0..0 = 0;");
}

#[test]
fn a_net_is_checked_directly_and_through_an_import() {
    let parts = [
        place("start", 1),
        place("safe", 0),
        place("vault", 0),
        place("end", 0),
        transition("walk", &["start"], &["safe"]),
        transition("tau", &["start"], &["vault"]),
        "\n".into(),
        transition("alarm", &["vault"], &["end"]),
    ];
    let ending = "</page><finalmarkings><marking><place idref='end'><text>1</text></place></marking></finalmarkings>";
    let folder = Folder::new().with("m.pnml", net(&parts.concat()).replace("</page>", ending));
    let report = folder.report("m.pnml", &["--secret", "vault + end >= 1", "--check", "current-state"]);
    assert_eq!(report["checks"][0]["witness"]["observation"], serde_json::json!(["alarm"]));
    assert_eq!(report["checks"][0]["witness"]["location"]["path"], "m.pnml");
    folder.write("m.des", "import \"m.pnml\"; secret vault == 1; check current-state; check not nonblocking; check nonblocking safe + end == 1;");
    assert_passes(&folder.report("m.des", &[]));
    folder.write(
        "m.des",
        "import \"m.pnml\"; automaton Host { events refill; on refill do start := 1; } check reachable end == 1;",
    );
    assert_eq!(places(&folder.report("m.des", &[])), ["W009 1:63"]);
}

#[test]
fn a_net_that_cannot_be_read_says_why() {
    let with = |rest: &str| net(&format!("<place id='p'/><transition id='t'/>\n{rest}"));
    let in_transition = |labels: &str| with(&format!("<transition id='u'>{labels}</transition>"));
    for (file, place, cause) in [
        (with("<arc source='t' target='p'/>"), "E405 2:12", "the place `p` can get any number of tokens"),
        (with("<arc source='t' target='q'/>"), "E401 3:25", "unknown node `q`"),
        (with("<arc source='p' target='p'/>"), "E401 3:1", "joins two places"),
        (with("<place id='t'/>"), "E401 2:32", "two nodes are both `t`"),
        (with("<referencePlace id='r' ref='r'/><arc source='r' target='t'/>"), "E401 3:46", "lead to no place"),
        (with(&self::place("q", -1)), "E401 3:37", "`-1` is not a number of tokens"),
        (with(&self::place("q", 1 << 40)), "E003 3:37", "limit"),
        (with("<place id='q' initialMarking='2' capacity='1'/>"), "E401 3:12", "its capacity is 1"),
        (with("</page></net><net><page>"), "E401 3:14", "a second net"),
        (with("<place id='q'><hlinitialMarking/></place>"), "E402 3:15", "colours"),
        (
            with("<place id='q'><initialMarking><value>Red,1,Blue,1</value></initialMarking></place>"),
            "E402 3:38",
            "colours",
        ),
        (with("<arc source='p' target='t' inscription='[2,5]'/>"), "E402 3:41", "time"),
        (with("<arc source='t' target='t' type='prior'/>"), "E402 3:1", "priorities"),
        (with(&arc("p", "t", "stopwatch", 1)), "E402 3:82", "arcs of the type `stopwatch`"),
        (in_transition("<delay><interval><cn>1</cn><cn>2</cn></interval></delay>"), "E402 3:20", "time"),
        (in_transition("<timed><value>true</value></timed><novelty/>"), "E402 3:54", "`novelty`, time"),
        (with("<transition id='u' priority='1'/><transition id='v' priority='2'/>"), "E402 3:63", "priorities"),
        (net(""), "E401 1:7", "no transition"),
    ] {
        assert_refused("m.pnml", &file, place, cause);
    }
}

/// The state equation cannot see that `grow` is dead, and the switches give too many markings to list.
#[test]
fn a_bound_that_only_a_search_over_sets_shows() {
    let mut parts = [place("a", 1), place("b", 0), place("heap", 0)].concat();
    parts += &(transition("go", &["a"], &["b"]) + &transition("grow", &["a", "b"], &["a", "b", "heap"]));
    for switch in 0..30 {
        let [off, on] = ["off", "on"].map(|name| format!("{name}{switch}"));
        parts += &(place(&off, 1) + &place(&on, 0) + &transition(&format!("flip{switch}"), &[&off], &[&on]));
    }
    let report = Folder::new().with("m.pnml", net(&parts)).report("m.pnml", &["--check", "reachable b == 1"]);
    assert_passes(&report);

    // Here `heap` outgrows every variable before its inhibitor arc stops it.
    let endless = [
        place("heap", 0),
        transition("grow", &[], &["heap"]),
        arc("heap", "grow", "inhibitor", u32::MAX.into()),
        arc("grow", "heap", "normal", 999_999_999),
    ];
    let report = Folder::new().with("m.pnml", net(&endless.concat())).report("m.pnml", &[]);
    assert_eq!(places(&report), ["E405 2:12"]);
    assert_contains(text(&report["diagnostics"][0]["message"]), "no bound was found for the place `heap`");
}

const PLACES: usize = 4;
type Marking = [i64; PLACES];

/// For each place: what it takes, gives and reads, its inhibitor's weight or 0, and whether it resets.
type Arcs = [(i64, i64, i64, i64, bool); PLACES];

fn fire(arcs: &Arcs, capacities: &Marking, marking: Marking) -> Option<Marking> {
    let mut next = marking;
    for (place, &(takes, gives, reads, inhibitor, resets)) in arcs.iter().enumerate() {
        next[place] = gives + if resets { 0 } else { marking[place] - takes };
        let is_inhibited = inhibitor > 0 && marking[place] >= inhibitor;
        if marking[place] < takes.max(reads) || is_inhibited || capacities[place] > 0 && next[place] > capacities[place]
        {
            return None;
        }
    }
    Some(next)
}

#[test]
fn random_nets_have_the_markings_of_the_firing_rule() {
    const FAR: usize = 400;
    let (mut random, mut bounded, mut unbounded) = (fastrand::Rng::with_seed(23), 0, 0);
    for round in 0..100 {
        let is_plain = round % 2 == 0;
        let mut rarely = |odds: u8, most: i64| if random.u8(..odds) == 0 { random.i64(1..=most) } else { 0 };
        let special = i64::from(!is_plain);
        let initial: Marking = std::array::from_fn(|_| rarely(1, 3) - 1 + rarely(3, 3));
        let capacities: Marking = initial.map(|tokens| special * rarely(4, 1) * (tokens + 1));
        let transitions: [Arcs; 4] = std::array::from_fn(|_| {
            std::array::from_fn(|_| {
                (rarely(2, 2), rarely(3, 2), rarely(9, 2), special * rarely(7, 3), special * rarely(12, 1) > 0)
            })
        });
        let (mut markings, mut waiting) = (BTreeSet::from([initial]), vec![initial]);
        while let Some(marking) = waiting.pop().filter(|_| markings.len() < FAR) {
            waiting.extend(
                transitions
                    .iter()
                    .filter_map(|arcs| fire(arcs, &capacities, marking))
                    .filter(|&next| markings.insert(next)),
            );
        }
        let mut parts = String::new();
        for (p, (tokens, capacity)) in initial.iter().zip(capacities).enumerate() {
            parts += &format!("<place id='p{p}' initialMarking='{tokens}' capacity='{capacity}'/>\n");
        }
        for (t, arcs) in transitions.iter().enumerate() {
            parts += &format!("<transition id='t{t}'/>\n");
            for (p, &(takes, gives, reads, inhibitor, resets)) in arcs.iter().enumerate() {
                let (p, t) = (format!("p{p}"), format!("t{t}"));
                let inputs = [("normal", takes), ("read", reads), ("inhibitor", inhibitor), ("reset", resets.into())];
                parts.extend(
                    inputs.iter().filter(|(_, weight)| *weight > 0).map(|&(kind, weight)| arc(&p, &t, kind, weight)),
                );
                parts += &arc(&t, &p, "normal", gives);
            }
        }
        let folder = Folder::new().with("m.pnml", net(&parts));
        if markings.len() < FAR {
            let shown = folder.desc(&["show", "model", "m.pnml", "--format", "json"]).json();
            assert_eq!(each(&shown["graphs"][0]["nodes"]).count(), markings.len(), "{parts}");
            bounded += usize::from(markings.len() > 3);
        } else if is_plain {
            assert_contains(text(&folder.report("m.pnml", &[])["diagnostics"][0]["message"]), "the net is unbounded");
            unbounded += 1;
        }
    }
    assert!(bounded > 15 && unbounded > 10, "{bounded} {unbounded}");
}
