//! Supremica's modules with variables, loops and instances.

use crate::harness::{Folder, assert_contains, assert_passes, each, text};

/// An expression's XML from its prefix form: `& < x 3 ! y`. `e[ i ]` has an index, and `. a b` is `a.b`.
fn expression(source: &str) -> String {
    let mut words = source.split_whitespace().peekable();
    let mut xml = String::new();
    while words.peek().is_some() {
        xml += &operand(&mut words);
    }
    xml
}

fn operand<'a>(words: &mut std::iter::Peekable<impl Iterator<Item = &'a str>>) -> String {
    let word = words.next().unwrap();
    let sign = word.replace('&', "&amp;").replace('<', "&lt;").replace("neg", "-");
    let (tag, attribute, count) = match word {
        "!" | "neg" | "'" => ("UnaryExpression", format!("Operator=\"{sign}\""), 1),
        "." => ("QualifiedIdentifier", String::new(), 2),
        "{" => ("EnumSetExpression", String::new(), usize::MAX),
        "\\min" | "\\max" => ("FunctionCallExpression", format!("FunctionName='{word}'"), 2),
        "\\ite" => ("FunctionCallExpression", format!("FunctionName='{word}'"), 3),
        _ if word.parse::<i64>().is_ok() => ("IntConstant", format!("Value='{word}'"), 0),
        _ if word.ends_with('[') => ("IndexedIdentifier", format!("Name='{}'", &word[..word.len() - 1]), usize::MAX),
        _ if word.contains(char::is_alphabetic) => ("SimpleIdentifier", format!("Name='{word}'"), 0),
        _ => ("BinaryExpression", format!("Operator='{sign}'"), 2),
    };
    let mut inner = String::new();
    for _ in 0..count {
        if count == usize::MAX && words.next_if(|&next| next == "]" || next == "}").is_some() {
            break;
        }
        inner += &operand(words);
    }
    format!("<{tag} {attribute}>{inner}</{tag}>")
}

fn wrap(tag: &str, inner: impl AsRef<str>) -> String {
    format!("<{tag}>{}</{}>\n", inner.as_ref(), tag.split(' ').next().unwrap())
}

/// `declarations` stands before the components.
fn module(declarations: &str, components: &[String]) -> String {
    wrap("Module", declarations.to_owned() + &wrap("ComponentList", components.concat()))
}

fn events(names: &str) -> String {
    let declare = |name| format!("<EventDecl Kind='CONTROLLABLE' Name='{name}'/>");
    wrap("EventDeclList", names.split(' ').map(declare).collect::<String>())
}

fn constant(attributes: &str, value: &str) -> String {
    wrap(
        "ConstantAliasList",
        wrap(&format!("ConstantAlias {attributes}"), wrap("ConstantAliasExpression", expression(value))),
    )
}

fn variable(name: &str, range: &str, initial: &str) -> String {
    let (range, initial) = (wrap("VariableRange", expression(range)), wrap("VariableInitial", expression(initial)));
    wrap("VariableComponent", expression(name) + &range + &initial)
}

/// The first state is initial. A node that starts with `<` stands as it is.
fn automaton(name: &str, nodes: &[&str], edges: &[String]) -> String {
    let node = |(position, node): (usize, &&str)| match node.starts_with('<') {
        true => node.to_string(),
        false => format!("<SimpleNode Name='{node}' Initial='{}'/>", position == 0),
    };
    let graph =
        wrap("NodeList", nodes.iter().enumerate().map(node).collect::<String>()) + &wrap("EdgeList", edges.concat());
    wrap("SimpleComponent Kind='PLANT'", expression(name) + &wrap("Graph", graph))
}

fn edge(source: &str, labels: &str, target: &str, guards: &str, actions: &str) -> String {
    let labels = if labels.starts_with('<') { labels.into() } else { expression(labels) };
    let block = wrap("Guards", expression(guards)) + &wrap("Actions", expression(actions));
    wrap(
        &format!("Edge Source='{source}' Target='{target}'"),
        wrap("LabelBlock", labels) + &wrap("GuardActionBlock", block),
    )
}

fn foreach(index: &str, range_and_filter: &str, body: &str) -> String {
    wrap(&format!("ForeachComponent Name='{index}'"), expression(range_and_filter) + &wrap("ComponentList", body))
}

fn instance(name: &str, module: &str, bindings: &[(&str, &str)]) -> String {
    let bindings =
        bindings.iter().map(|(name, value)| wrap(&format!("ParameterBinding Name='{name}'"), expression(value)));
    wrap(&format!("Instance ModuleName='{module}'"), expression(name) + &bindings.collect::<String>())
}

/// The checks pass on `m.wmod`, and on what it is converted to. Gives that on one line.
#[track_caller]
fn passes(folder: &Folder, checks: &str) -> String {
    let converted = folder.desc(&["convert", "m.wmod"]);
    assert_eq!(converted.status, 0, "{}", converted.err);
    for model in ["import \"m.wmod\";", &converted.out] {
        folder.write("top.des", format!("{model}\n{checks}"));
        let report = folder.report("top.des", &[]);
        assert_passes(&report);
        assert!(
            each(&report["diagnostics"]).all(|warning| !text(&warning["message"]).contains("outside")),
            "{report:#}"
        );
    }
    converted.out.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_says(folder: &Folder, code: &str, cause: &str) {
    let report = folder.report("m.wmod", &[]);
    assert_eq!(report["diagnostics"][0]["code"], code, "{report:#}");
    assert_contains(text(&report["diagnostics"][0]["message"]), cause);
}

fn only(declarations: &str, components: &[String]) -> Folder {
    Folder::new().with("m.wmod", module(declarations, components))
}

#[test]
fn leaving_a_range_blocks_the_edge() {
    let edges = [edge("s", "up", "s", "", "+= n 1"), edge("s", "down", "s", "> n 0", "-= n 1 = m n")];
    let parts = [variable("n", ".. 0 Top", "== n 0"), variable("m", ".. 0 2", "< m 2"), automaton("A", &["s"], &edges)];
    let folder = only(&(constant("Name='Top'", "+ 1 2") + &events("up down")), &parts);
    let converted = passes(&folder, "check reachable n == 3 & deadlock; check reachable n == 1 & m == 2;");
    assert_contains(&converted, "var n: 0..3 = 0; var m: 0..2; initially m < 2;");
    assert_contains(
        &converted,
        "s -up-> s when n <= 2 do n := n + 1; s -down-> s when n > 0 & n <= 2 do n := n - 1, m := n;",
    );
}

/// A random expression over `x` and `y`, and its value for each pair of theirs, or `None` where it divides by zero.
fn random_expression(random: &mut fastrand::Rng, depth: u32) -> (String, Vec<Option<i64>>) {
    let pairs = || (-2..=2).flat_map(|x| (0..=2).map(move |y| (x, y)));
    if depth == 0 {
        let number = random.i64(-3..=3);
        return match random.u8(..3) {
            0 => ("x".into(), pairs().map(|(x, _)| Some(x)).collect()),
            1 => ("y".into(), pairs().map(|(_, y)| Some(y)).collect()),
            _ => (number.to_string(), pairs().map(|_| Some(number)).collect()),
        };
    }
    let sign =
        random.choice(["+", "-", "*", "/", "%", "%", "/", "<", "==", "!=", "&", "|", "\\min", "!", "neg"]).unwrap();
    let (left, left_values) = random_expression(random, depth - 1);
    let right_depth = random.u32(..depth);
    let (right, right_values) = random_expression(random, right_depth);
    let apply = |(left, right): (Option<i64>, Option<i64>)| match sign {
        "+" => Some(left? + right?),
        "-" => Some(left? - right?),
        "*" => Some(left? * right?),
        "/" => left?.checked_div(right?),
        "%" => left?.checked_rem(right?),
        "<" => Some((left? < right?).into()),
        "==" => Some((left? == right?).into()),
        "!=" => Some((left? != right?).into()),
        "&" => Some((left? != 0 && right? != 0).into()),
        "|" => Some((left? != 0 || right? != 0).into()),
        "\\min" => Some(left?.min(right?)),
        "!" => Some((left? == 0).into()),
        _ => Some(-left?),
    };
    let source = if matches!(sign, "!" | "neg") { format!("{sign} {left}") } else { format!("{sign} {left} {right}") };
    (source, left_values.into_iter().zip(right_values).map(apply).collect())
}

#[test]
fn expressions_have_numbers_for_truth_and_divide_towards_zero() {
    let mut random = fastrand::Rng::with_seed(14);
    for _ in 0..30 {
        let (source, values) = random_expression(&mut random, 3);
        let step = automaton("A", &["s", "t"], &[edge("s", "e", "t", "", &format!("= r {source}"))]);
        let parts =
            [variable("x", ".. -2 2", "1"), variable("y", ".. 0 2", "1"), variable("r", ".. -3 4", "== 0 r"), step];
        let mut checks = String::new();
        for (position, value) in (0..).zip(values) {
            let after = format!("reachable A.t & x == {} & y == {}", position / 3 - 2, position % 3);
            checks += &match value.filter(|value| (-3..=4).contains(value)) {
                Some(value) => format!("check {after} & r == {value};\n"),
                None => format!("check not {after};\n"),
            };
        }
        passes(&only(&events("e"), &parts), &checks);
    }
}

#[test]
fn the_command_line_reaches_a_constant() {
    let declarations =
        constant("Name='Top'", "2") + &constant("Name='Steps' Scope='OPTIONAL_PARAMETER'", ".. 0 1") + &events("up");
    let parts = [
        variable("n", ".. 0 Top", "== n 0"),
        variable("m", "Steps", "1"),
        automaton("A", &["s"], &[edge("s", "up", "s", "", "+= n 1")]),
    ];
    let folder = only(&declarations, &parts).with("top.des", "import \"m.wmod\"; const Own = 1;");
    for name in ["m.wmod", "top.des"] {
        assert_passes(
            &folder.report(name, &["-D", "Top=3", "-D", "Steps=-2..2", "--check", "reachable n == 3 & m == -2"]),
        );
    }
    let said = |definition| folder.desc(&["check", "top.des", "-D", definition, "--format", "short"]).out;
    assert_contains(&said("Tob=3"), "did you mean `Top`?");
    assert_contains(&said("Top=[1]"), "the module's constant `Top` cannot be `[1]`");
}

#[test]
fn actions_with_or_and_with_and() {
    for (action, results) in [("|= x y", [0, 1, 1, 1]), ("&= x y", [0, 0, 0, 1])] {
        let step = automaton("A", &["s", "t"], &[edge("s", "e", "t", "", &format!("{action} = old x"))]);
        let parts = [variable("x", ".. 0 1", "1"), variable("y", ".. 0 1", "1"), variable("old", ".. 0 1", "1"), step];
        let check = |(case, result): (usize, i32)| {
            let after = format!("reachable A.t & old == {} & y == {}", case / 2, case % 2);
            format!("check {after} & x == {result}; check not {after} & x != {result};")
        };
        passes(&only(&events("e"), &parts), &results.into_iter().enumerate().map(check).collect::<String>());
    }
}

#[test]
fn names_are_values_across_variables_and_automata() {
    let edges = [
        edge("shut", "copy", "open", "", "= small big"),
        edge("open", "same", "open", "& == Door open == Door mirror", "= big green"),
        edge("open", "odd", "shut", "", "= small blue"),
    ];
    let parts = [
        variable("big", "{ red green blue }", "!= big green"),
        variable("small", "{ green red }", "1"),
        variable("mirror", "{ open shut }", "== mirror open"),
        automaton("Door", &["shut", "open"], &edges),
    ];
    let checks = "check not reachable small == blue; check not reachable Door.open & big == blue;
        check reachable big == green; check not reachable happened(odd);";
    let converted = passes(&only(&events("copy same odd"), &parts), checks);
    assert_contains(&converted, "type big_values = red, green, blue;");
}

#[test]
fn variables_take_part_in_the_marking() {
    let marking = wrap("VariableMarking", expression(":accepting == n 2")) + "</VariableComponent>";
    let counter = variable("n", ".. 0 2", "== n 0").replace("</VariableComponent>", &marking);
    let parts =
        [counter, variable("other", ".. 0 1", "1"), automaton("A", &["s"], &[edge("s", "e", "s", "", "+= n 1")])];
    let folder = only(&events("e"), &parts);
    assert_contains(&passes(&folder, "check not current-state of marked;"), "marked n == 2;");
    let report = folder.report("m.wmod", &["--check", "current-state of marked"]);
    assert_eq!(report["checks"][0]["witness"]["observation"], serde_json::json!(["e", "e"]));
    assert_eq!(report["checks"][0]["witness"]["location"]["path"], "m.wmod");
}

fn machine() -> String {
    let declarations = constant("Name='Speed' Scope='OPTIONAL_PARAMETER'", "1")
        + &events("start rest").replacen("Name", "Scope='REQUIRED_PARAMETER' Name", 1);
    let edges = [edge("idle", "start", "busy", "", "+= done Speed"), edge("busy", "rest", "idle", "", "")];
    module(&declarations, &[variable("done", ".. 0 3", "== done 0"), automaton("Plant", &["idle", "busy"], &edges)])
}

#[test]
fn loops_instances_and_aliases_are_written_out() {
    let array =
        wrap("EventDecl Kind='CONTROLLABLE' Name='go' Observable='false'", wrap("RangeList", expression(".. 1 3")));
    let odd = wrap("ForeachEvent Name='k'", expression(".. 1 3 != k 2") + &wrap("EventList", expression("go[ k ]")));
    let alias = wrap("EventAlias Name='odd'", wrap("EventListExpression", wrap("EventList", odd)));
    let watch = [
        edge("s", "odd", "s", "== . M[ 1 ] done 0", ""),
        edge("s", ". M[ 1 ] rest", "t", "", ""),
        edge("t", "go", "t", "0", ""),
    ];
    let parts = [
        automaton("Watch", &["s", "t"], &watch),
        foreach("i", ".. 1 3 != i 2", &instance("M[ i ]", "machine", &[("start", "go[ i ]"), ("Speed", "i")])),
    ];
    let folder =
        only(&(wrap("EventDeclList", array) + &wrap("EventAliasList", alias)), &parts).with("machine.wmod", machine());
    let checks = "check reachable \"M[3].done\" == 3 & Watch.t; check not reachable \"M[1].done\" == 2;";
    let converted = passes(&folder, checks);
    assert_contains(&converted, "unobservable go[1], go[3], go[2];");
    assert_contains(&converted, "automaton \"M[3].Plant\" { states idle, busy; events go[3], \"M[3].rest\";");
}

#[test]
fn an_edge_from_a_group_leaves_each_state_in_it() {
    let groups = "<GroupNode Name='inner'><NodeRef Name='b'/></GroupNode>
        <GroupNode Name='on'><NodeRef Name='a'/><NodeRef Name='inner'/></GroupNode>";
    let with = |last: String| {
        let edges =
            [edge("off", "e", "a", "", ""), edge("a", "e", "b", "", ""), edge("on", "stop", "off", "", ""), last];
        only(&events("e stop"), &[automaton("A", &["off", "a", "b", groups], &edges)])
    };
    assert_contains(&passes(&with(String::new()), "check reachable A.b;"), "a -stop-> off; b -stop-> off;");
    assert_says(&with(edge("b", "stop", "a", "", "")), "E402", "both a group node and a node in it");
    assert_says(&with(edge("b", "e", "on", "", "")), "E402", "an edge into a group node");
}

#[test]
fn what_is_in_doubt_is_said() {
    let with = |guard: &str, action: &str| {
        let edges = [edge("s", "e", "s", guard, action), edge("s", "e", "A", "", "")];
        let parts =
            [variable("n", ".. 0 2", "1"), variable("turn", "{ A B }", "1"), automaton("A", &["s", "A"], &edges)];
        only(&(constant("Name='Loop'", "+ Loop 1") + &events("e")), &parts)
    };
    assert_says(&with("", "= n 1"), "W009", "only some of an event's edges write the variable: `n` on `e`");
    assert_says(
        &with("& == ' n 1 ^ n 1", "*= n 2"),
        "E402",
        "next-state values (`x'`), the operator `^`, the operator `*=`",
    );
    assert_says(&with("== turn A", ""), "E402", "both a component and a value");
    assert_says(&with("== turn 1", ""), "E401", "expected a name");
    assert_says(&with("typo", ""), "E401", "unknown name `typo`");
    assert_says(&with("n[ n ]", ""), "E401", "no constant value");
    assert_says(&with("", "= Loop 1"), "E003", "nested deeper");
    assert_says(
        &only("", &[variable("n", ".. 0 2", "== n 3"), automaton("A", &["s"], &[])]),
        "E401",
        "no value of `n`",
    );
}

#[test]
fn instances_that_cannot_be_made() {
    let with =
        |module, bindings| only(&events("e"), &[instance("M", module, bindings)]).with("machine.wmod", machine());
    assert_says(&with("absent", &[]), "E001", "absent.wmod");
    assert_says(&with("m", &[]), "E306", "a cycle of instances");
    assert_says(&with("machine", &[]), "E401", "no value for the parameter `start`");
    assert_says(&with("machine", &[("start", "e"), ("rest", "e")]), "E401", "no parameter `rest`");
}

#[test]
fn a_little_text_is_not_written_out_without_end() {
    let plain = automaton("A[ i ]", &["s"], &[]);
    assert_says(&only("", &[foreach("i", ".. 1 999999999999", &plain)]), "E003", "limit");
    assert_says(&only("", &[foreach("j", ".. 1 9999", &foreach("i", ".. 1 9999", ""))]), "E003", "limit");
    let array = wrap("EventDecl Kind='CONTROLLABLE' Name='e'", wrap("RangeList", expression(&".. 1 999 ".repeat(9))));
    assert_says(&only(&wrap("EventDeclList", array), &[]), "E003", "limit");

    let guarded =
        |guard: &str| [variable("n", ".. -1 1", "1"), automaton("A", &["s"], &[edge("s", "e", "s", guard, "")])];
    let doubling: String = (0..60).map(|i| constant(&format!("Name='c{}'", i + 1), &format!("+ c{i} c{i}"))).collect();
    assert_says(&only(&(constant("Name='c0'", "n") + &doubling + &events("e")), &guarded("c60")), "E003", "limit");
    assert_says(&only(&events("e"), &guarded(&format!("{}n{}", "/ ".repeat(60), " n".repeat(60)))), "E003", "limit");
    assert_says(&only(&events("e"), &guarded(&format!("{}n", "! ".repeat(300)))), "E003", "nested");

    let pair = |level: u32| module("", &["a", "b"].map(|name| instance(name, &format!("m{level}"), &[])));
    let folder = Folder::new().with("m.wmod", pair(0)).with("m40.wmod", module("", &[]));
    for level in 0..40 {
        folder.write(&format!("m{level}.wmod"), pair(level + 1));
    }
    assert_says(&folder, "E003", "limit");
}
