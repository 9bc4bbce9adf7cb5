//! The nodes and edges that the paper spells out for its examples.

use serde_json::Value;

use crate::harness::{Folder, each, text};

/// Each graph's edges as `({2},{5}) b ({3},{6})`, and its initial nodes as `> ({2},{5})`.
fn graphs(arguments: &[&str]) -> Vec<Vec<String>> {
    let report = Folder::with_examples().desc(&[&["show", "--format", "json"], arguments].concat()).json();
    let node = |node: &Value| {
        let sets: Vec<String> = each(&node["sets"])
            .map(|set| format!("{{{}}}", each(set).map(text).collect::<Vec<_>>().join(",")))
            .collect();
        format!(
            "({}){}{}",
            sets.join(","),
            node["mark"].as_str().unwrap_or(""),
            if node["revealing"] == true { "!" } else { "" }
        )
    };
    let graph = |graph: &Value| {
        let end = |end: &Value| node(&graph["nodes"][end.as_u64().unwrap() as usize]);
        let initial =
            each(&graph["nodes"]).filter(|node| node["initial"] == true).map(|initial| format!("> {}", node(initial)));
        initial
            .chain(
                each(&graph["edges"])
                    .map(|edge| format!("{} {} {}", end(&edge["from"]), text(&edge["event"]), end(&edge["to"]))),
            )
            .collect()
    };
    each(&report["graphs"]).map(graph).collect()
}

#[test]
fn the_observer_and_the_state_trees_of_examples_5_and_6() {
    assert_eq!(
        graphs(&["observer", "examples/paper/rings.des"]),
        [["> ({0,1})", "({0,1}) a ({2,5})", "({2,5}) b ({3,6})", "({3,6}) a ({4,7})", "({4,7}) c ({2,5})"]]
    );
    assert_eq!(
        graphs(&["trees", "examples/paper/rings.des"]),
        [
            ["> ({2},{5})", "({2},{5}) b ({3},{6})", "({3},{6}) a ({4},{7})"],
            ["> ({7},{4})", "({7},{4}) c ({5},{2})", "({5},{2}) b ({6},{3})"],
        ]
    );
}

#[test]
fn the_state_tree_of_example_7() {
    let trees = graphs(&["trees", "examples/paper/late-leak.des", "--check", "K-step weak 1"]);
    assert_eq!(trees[0], ["> ({1,4},{7})", "({1,4},{7}) b ({2,5},{8})", "({1,4},{7}) c ({4,7},{})!"]);
}

#[test]
fn the_secret_involved_automaton_of_example_8() {
    let expected = [
        "> ({0})N",
        "> ({1})Y",
        "({0})N a ({2})N",
        "({0})N a ({4})N",
        "({1})Y a ({2})Y",
        "({2})N b ({3})N",
        "({4})N b ({5})N",
        "({2})Y b ({3})N",
        "({3})N b ({3})N",
    ];
    assert_eq!(graphs(&["secret-involved", "examples/paper/secret-involved.des"]), [expected]);
    assert_eq!(
        graphs(&["projected", "examples/paper/secret-involved.des"])[0][..5],
        ["> ({0})", "> ({1})", "({0}) a ({2})", "({0}) a ({4})", "({1}) a ({2})"]
    );
}

#[test]
fn the_secret_unvisited_tree_of_example_9() {
    let expected =
        ["> ({0,1},{0})", "({0,1},{0}) a ({2,4},{2,4})", "({2,4},{2,4}) b ({3,5},{3,5})", "({3,5},{3,5}) b ({3},{3})"];
    assert_eq!(graphs(&["trees", "examples/paper/secret-involved.des"]), [expected]);
}

/// The paper misprints this root as ({1,4},{7}).
#[test]
fn the_secret_unvisited_trees_of_example_11() {
    let trees = graphs(&["trees", "examples/plant.des", "--check", "K-step strong 2"]);
    assert_eq!(trees.len(), 3);
    assert_eq!(trees[0], ["> ({1,4,7},{4,7})", "({1,4,7},{4,7}) b ({2,5,8},{8})", "({2,5,8},{8}) c ({3,6,9},{})!"]);
}

#[test]
fn the_verifier_of_example_12() {
    assert_eq!(
        graphs(&["verifier", "examples/paper/verifier.des"])[0][..2],
        ["> ({0,1},{0,1})", "({0,1},{0,1}) a ({2,3,5,6},{2,5})"]
    );
}

#[test]
fn an_unbounded_tree_is_folded_and_so_ends() {
    assert_eq!(
        graphs(&["trees", "examples/paper/rings.des", "--check", "infinite-step weak"])[0].last().unwrap(),
        "({4},{7}) c ({2},{5})"
    );
}

#[test]
fn of_and_against_choose_the_view() {
    let observer = graphs(&["observer", "examples/building.des", "--of", "visit", "--against", "sensors"]);
    assert!(observer[0].contains(&"({canteen,clinic}) side_door ({clinic})!".into()), "{observer:?}");
}
