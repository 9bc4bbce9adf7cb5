//! The highlighters keep up with the grammar. `editors/test` tries them in real editors.

use crate::harness::project_file;

#[test]
fn every_keyword_of_the_grammar_is_in_every_highlighter() {
    let grammar = project_file("grammar/des.pest");
    let keywords: Vec<String> = grammar
        .lines()
        .filter(|line| line.starts_with("kw_"))
        .flat_map(|line| line.split("^\"").skip(1))
        .map(|rest| rest.split('"').next().unwrap().to_lowercase())
        .collect();
    assert!(keywords.len() > 20 && keywords.contains(&"k-step".into()));
    let textmate: serde_json::Value =
        serde_json::from_str(&project_file("editors/vscode/syntaxes/des.tmLanguage.json")).unwrap();
    let vim: Vec<String> = project_file("editors/vim/syntax/des.vim")
        .lines()
        .filter(|line| line.starts_with("syntax"))
        .map(String::from)
        .collect();
    for (editor, patterns) in [("VS Code", patterns(&textmate)), ("Vim", vim)] {
        let patterns = patterns.join(" ").to_lowercase();
        let words: Vec<&str> = patterns
            .split(|c: char| !c.is_ascii_alphabetic() && c != '-')
            .map(|word| word.trim_start_matches('-'))
            .collect();
        assert_eq!(keywords.iter().find(|keyword| !words.contains(&keyword.as_str())), None, "missing from {editor}");
    }
}

fn patterns(rule: &serde_json::Value) -> Vec<String> {
    match rule {
        serde_json::Value::Object(fields) => {
            let own = ["match", "begin"].iter().filter_map(|key| fields.get(*key)?.as_str()).map(String::from);
            own.chain(fields.values().flat_map(patterns)).collect()
        }
        serde_json::Value::Array(rules) => rules.iter().flat_map(patterns).collect(),
        _ => Vec::new(),
    }
}
