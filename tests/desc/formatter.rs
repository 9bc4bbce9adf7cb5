//! `desc fmt`.

use crate::harness::{Folder, assert_contains, project_file, project_files};

#[test]
fn the_canonical_style() {
    let messy = "\n\n// Head.\nSTATES a ,b,\n c .. c9,;;events  e;// Tail.  \n\n\n\nAutomaton T ( x,y ){states 0;\n\n/* own */\n0 - x,y->0; // in\n\n}
secret s=!( A . 0&B.1 )|A.2;intruder i SEES(e , f)AS g;check l:NOT k-STEP Weak 2 OF s;Secret -Check-> States;a -e-> // why\nb;";
    let tidy = "// Head.\nstates a, b, c..c9;\nevents e; // Tail.\n\nautomaton T(x, y) {\n    states 0;\n\n    /* own */\n    0 -x, y-> 0; // in\n}
secret s = !(A.0 & B.1) | A.2;\nintruder i sees (e, f) as g;\ncheck l: not K-step weak 2 of s;\nSecret -Check-> States;\na -e-> // why\n    b;\n";
    assert_eq!(desc::format(messy).unwrap(), tidy);
}

#[test]
fn the_style_of_constants_loops_and_variables() {
    let messy = "CONST t=[ 1,-2 ];LET f( i )=( i+1 )%N;Type S=0 .. N-1;var k [ S ] ,m:BOOL=true;
for i in S,j in 0..i if i!=j{IF!( i<1 ){on e[i][ - j ]when ALL( k in S:A [k] . q )do m:=any,k[i]:=- -1,;}
else if t[0]>=1{a-e->b;}\n\nelse{}}secret s[1]=Value Of m,k among 3 when if m then true else m;check Not Reachable m;";
    let tidy = "const t = [1, -2];\nlet f(i) = (i + 1) % N;\ntype S = 0..N - 1;\nvar k[S], m: BOOL = true;
for i in S, j in 0..i if i != j {
    if !(i < 1) {
        on e[i][-j] when all(k in S: A[k].q) do m := any, k[i] := --1;
    } else if t[0] >= 1 {
        a -e-> b;
    } else {
    }
}
secret s[1] = value of m, k among 3 when if m then true else m;\ncheck not reachable m;\n";
    assert_eq!(desc::format(messy).unwrap(), tidy);
}

#[test]
fn the_style_of_chance_bits_and_plants() {
    let messy = "INPUT a,b,;Prior(1+x);Marked p,q,;UNCONTROLLABLE u;Observer o sees a;
p-a->q WHEN x<<1>x>>1 Weight 0.25 do ALL(i in 0..1:k[i]:=k[i]^0xFF,m:=SOME (v in D:v!=m)),n:=and(n,1);
check Shannon Leakage<=0.5 BITS Except x,y WITHIN 3;check Diagnosable p By o within min;check NonBlocking(p);";
    let tidy = "input a, b;\nprior (1 + x);\nmarked p, q;\nuncontrollable u;\nobserver o sees a;
p -a-> q when x << 1 > x >> 1 weight 0.25
    do all(i in 0..1: k[i] := k[i] ^ 0xFF, m := some(v in D: v != m)), n := and(n, 1);
check shannon leakage <= 0.5 bits except x, y within 3;\ncheck diagnosable p by o within min;\ncheck nonblocking (p);\n";
    assert_eq!(desc::format(messy).unwrap(), tidy);
}

#[test]
fn a_long_transition_breaks_at_its_clauses_and_a_table_keeps_its_rows() {
    let tidy = "const wall = [
    [0, 1],
    [1, 0]
];
idle -go-> busy
    when short;
resting -report[x / 2][y / 2]-> resting when is_inside(x + dx) & is_inside(y + dy)
    do x := x + dx, y := y + dy;
resting -report-> resting
    when the_first_long_condition(x, y) & the_second_long_condition(x, y)
        & the_third_long_condition(x, y)
    do the_first_variable := min(the_first_variable + 1, LIMIT),
        the_second_variable := the_first_variable > 1 & the_second_variable;
";
    assert_eq!(desc::format(tidy).unwrap(), tidy);
    let (kept, rest) = tidy.split_at(tidy.find("resting").unwrap());
    assert_eq!(desc::format(&(kept.to_owned() + &rest.replace("\n    ", " "))).unwrap(), tidy);
}

#[test]
fn an_enumeration_of_one_keeps_its_comma() {
    assert_eq!(desc::format("type A=a,;type B=b,c,;").unwrap(), "type A = a,;\ntype B = b, c;\n");
    assert_eq!(desc::format("type A=(a),;").unwrap(), "type A = (a),;\n");
}

#[test]
fn long_statements_are_wrapped() {
    let names: Vec<String> = (0..60).map(|n| format!("state{n}")).collect();
    for statement in [
        format!("states {};", names.join(",")),
        format!("{};", names.join("-e->")),
        format!("secret {};", names.join("|")),
    ] {
        let lines: Vec<usize> = desc::format(&statement).unwrap().lines().map(str::len).collect();
        assert!(
            lines.len() > 4 && lines[..lines.len() - 1].iter().all(|length| (85..=100).contains(length)),
            "{lines:?}"
        );
    }
}

#[test]
fn formatting_twice_changes_nothing_and_no_comment_is_lost() {
    let samples: Vec<String> =
        project_files("examples").iter().filter(|path| path.ends_with(".des")).map(|path| project_file(path)).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..120 {
        let lines = samples[round % samples.len()].lines().map(|line| line.split("//").next().unwrap());
        let gaps = [" ", " ", " ", "\n", "\n\n\n", " /* § */ ", " // §\n", "\n// §\n", "/* §\n */"];
        let text: String = lines
            .flat_map(str::split_whitespace)
            .map(|word| word.replace(',', " ,") + gaps[random.usize(..gaps.len())])
            .collect();
        let once = desc::format(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(desc::format(&once).unwrap(), once, "{text}");
        assert_eq!(once.matches('§').count(), text.matches('§').count());
    }
}

#[test]
fn check_prints_a_diff_and_changes_nothing() {
    let folder = Folder::with_examples().with("m.des", "states  a;\r\n");
    assert_eq!(folder.desc(&["fmt", "--check", "examples"]).status, 0);
    let run = folder.desc(&["fmt", "--check", "m.des"]);
    assert_contains(&run.out, "-states  a;\n+states a;\n");
    assert_eq!((run.status, folder.read("m.des")), (1, "states  a;\r\n".into()));
    assert_eq!((folder.desc(&["fmt", "m.des"]).status, folder.read("m.des")), (0, "states a;\r\n".into()));
    assert_eq!(folder.desc_with_input(&["fmt", "-"], "a-b->c;").out, "a -b-> c;\n");
}

#[test]
fn what_does_not_parse_is_left_alone_while_the_rest_is_formatted() {
    let folder = Folder::new().with("a.des", "states  a").with("b.des", "states  b;").with("c.des", "1\nx 0 0\n");
    assert_eq!(folder.desc(&["fmt", "."]).status, 2);
    assert_eq!(["a.des", "b.des", "c.des"].map(|name| folder.read(name)), ["states  a", "states b;\n", "1\nx 0 0\n"]);
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    let folder = Folder::new().with("real.txt", "states  a;");
    let run =
        folder.shell("chmod 640 real.txt && ln -s real.txt m.des && desc fmt m.des && ls -l real.txt m.des && ls -A");
    assert!(
        run.out.contains("-rw-r-----") && run.out.contains("m.des -> real.txt") && !run.out.contains(".desc"),
        "{}",
        run.out
    );
    assert_eq!(folder.read("real.txt"), "states a;\n");
}
