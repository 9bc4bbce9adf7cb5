import copy
import itertools
import multiprocessing
import pickle
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import desc_opacity as desc
import networkx
import pytest

ROOT = Path(__file__).parents[2]

COUNTER = """
const N = 3;
type Colour = red, green;
events up, paint;
var n: 0..N = 0;
var colour: Colour = red;
let full = n == N;
states idle, busy;
initial idle;
idle -up-> busy when !full do n := n + 1;
busy -paint-> idle do colour := any;
secret full;
intruder painter sees paint as splash;
check not current-state;
"""


@pytest.fixture
def plant():
    robot = desc.automaton([((0, 0), "east", (1, 0)), ((0, 0), "north", (0, 1))], initial=[(0, 0)], secret=[(1, 0)])
    return desc.compose(robot, desc.automaton([("shut", "east", "open")], initial=["shut"]))


class Alike:
    def __str__(self):
        return "alike"


@pytest.mark.parametrize(
    ("one", "other"), [(frozenset([0, 8]), frozenset([8, 0])), (1, 1.0), (True, 1), ((1,), (1.0,))]
)
def test_equal_values_are_one(one, other):
    states = desc.automaton([("s", "a", one), (other, "b", "t")], ["s"], secret=["t"])
    assert states.check("current-state").witness.observation == ["a", "b"]
    assert desc.automaton([("s", "a", one)], ["s"], secret=[other]).secret == {one}
    assert desc.automaton([("s", one, "t"), ("s", other, "u")], ["s"], ["t"]).estimate([other]) == {"t", "u"}
    first, second = desc.automaton([("s", one, "t")], ["s"]), desc.automaton([("u", other, "v")], ["u"])
    assert desc.compose(first, second).transitions == {(("s", "u"), one, ("t", "v"))}
    assert first.replace(secret=["t"]).fix("hiding", check="current-state", using=[other]).hide == [str(one)]


@pytest.mark.parametrize(("one", "other"), [(1, "1"), (Alike(), Alike()), ("\xe9", "e\u0301"), ("\ud800", r"\ud800")])
def test_values_that_only_print_alike_stay_two(one, other):
    assert desc.automaton([("s", "a", one), ("s", "a", other)], ["s"], [other]).check("current-state")
    events = desc.automaton([("s", one, "t"), ("s", other, "u")], ["s"], ["u"])
    assert (events.estimate([one]), events.estimate([other])) == ({"t"}, {"u"})
    assert events.replace(unobservable=[other]).unobservable == {other}
    first, second = desc.automaton([("s", one, "t")], ["s"]), desc.automaton([("u", other, "v")], ["u"])
    assert desc.compose(first, second).count_states() == 4


@pytest.mark.parametrize("name", ["if", "true", "any", "value", "deadlock", "states", "on", "", "q[1]", "0x1", "G1"])
def test_no_name_has_another_meaning(name):
    model = desc.automaton([("q", name, name), (name, "b", "q[2]")], ["q"], [name], marked=[name])
    assert model.secret == model.marked == {name}
    product = desc.compose(model, model).replace(marked=[(name, name)], initial=[("q", "q"), (name, name)])
    assert product.secret == product.marked == {(name, name)}
    assert model.replace(secret=model.states).secret == model.states


def random_automaton(generator, events):
    size = generator.randint(1, 4)
    triples = {(generator.randrange(size), generator.choice(events), generator.randrange(size)) for _ in range(7)}
    some = lambda: set(generator.sample(range(size), generator.randint(1, size)))
    return {"transitions": triples, "initial": some(), "secret": some(), "states": range(size), "events": events}


def reach(states, transitions, events):
    while more := {target for source, event, target in transitions if source in states and event in events} - states:
        states = states | more
    return frozenset(states)


@pytest.mark.parametrize("seed", range(20))
def test_products_and_observers_follow_their_definitions(seed):
    generator = random.Random(seed)
    first, second = random_automaton(generator, ("u", "b", "a")), random_automaton(generator, ("a", "c", "u"))
    product = desc.compose(desc.automaton(**first, unobservable=["u"]), desc.automaton(**second))

    def steps(part, state, event):
        moves = [target for source, own, target in part["transitions"] if (source, own) == (state, event)]
        return moves if event in part["events"] else [state]

    transitions = {
        ((p, q), event, target)
        for p, q, event in itertools.product(first["states"], second["states"], "abcu")
        for target in itertools.product(steps(first, p, event), steps(second, q, event))
    }
    initial = set(itertools.product(first["initial"], second["initial"]))
    states = reach(initial, transitions, "abcu")
    assert (product.initial, product.states, product.count_states()) == (initial, states, len(states))
    assert product.transitions == {triple for triple in transitions if triple[0] in states}
    assert product.secret == {(p, q) for p, q in states if p in first["secret"] or q in second["secret"]}

    def after(estimate, event):
        return reach({t for s, e, t in transitions if s in estimate and e == event}, transitions, "u")

    observer, start = product.observer(), reach(initial, transitions, "u")
    assert observer.initial == {start}
    assert observer.transitions == {(x, e, after(x, e)) for x in observer.states for e in "abc" if after(x, e)}
    assert observer.secret == {estimate for estimate in observer.states if estimate <= product.secret}
    assert product.check("current-state").passed == (not observer.secret)
    assert product.estimate(["a", "c"]) == after(after(start, "a"), "c")

    chosen = set(generator.sample(sorted(states), generator.randint(1, len(states))))
    assert product.replace(secret=chosen).secret == product.replace(marked=chosen.__contains__).marked == chosen
    assert product.replace(initial=chosen).initial == chosen


def test_the_states_of_a_file():
    assert desc.load(ROOT / "examples/parts/lab.fsm").states >= {"lab", "running"}
    counter = desc.parse(COUNTER)
    [start] = counter.initial
    assert start == {"state": "idle", "n": 0, "colour": "red"}
    assert start in desc.parse(COUNTER).states
    assert {state["colour"] for state in counter.estimate(["splash"], against="painter")} == {"red", "green"}
    assert counter.observer("painter").events == {"splash"}
    assert counter.replace(initial=[{"state": "busy", "n": 3, "colour": "green"}]).count_states() == 3


def test_changes_add_up_and_keep_the_files_definitions():
    hidden = desc.parse(COUNTER).replace(unobservable=["up"])
    changed = hidden.replace(const={"N": 5}).replace(marked="full & idle").replace(secret="n == N - 1")
    assert changed.unobservable == {"up"}
    assert [{state["n"] for state in states} for states in (changed.secret, changed.marked)] == [{4}, {5}]
    assert [result.check for result in changed.run_checks()] == ["not current-state"]
    assert changed.check("nonblocking")
    assert not changed.replace(marked=[]).check("nonblocking")
    assert changed.replace(secret=[]).secret == set()


def test_a_function_is_not_taken_to_know_states_that_it_never_saw():
    model = desc.automaton([(0, "a", 1), (2, "a", 3)], [0]).replace(secret=lambda state: state % 2)
    assert model.replace(initial=[1]).secret == {1}
    assert model.replace(initial=[2], secret=lambda state: state % 2).secret == {3}
    for change in [lambda: model.replace(initial=[2]), lambda: desc.compose(model).replace(initial=[(2,)])]:
        with pytest.raises(desc.ModelError, match="pass `secret` again"):
            change()


def test_what_has_happened_is_part_of_a_state_only_where_it_matters():
    text = "states 1, 2; events go, slip; unobservable slip; initial 1; 1 -slip-> 1 -go-> 2;"
    assert desc.parse(text + "check diagnosable happened(slip);").states == {"1", "2"}
    model = desc.parse(text + "secret 2 & happened(slip);")
    assert [dict(state) for state in model.secret] == [{"state": "2", "happened(slip)": True}]
    assert len(model.estimate(["go"])) == 2
    assert model.replace(secret=["2"]).secret == {"2"}
    assert len(model.replace(marked="happened(go)").marked) == 2


def test_models_from_files_keep_their_own_variables_in_a_product():
    diners, counter = desc.load(ROOT / "examples/cryptographers.des"), desc.parse(COUNTER).replace(secret=[])
    other = desc.parse("type Light = off, red; events up; var n: Light = off; on up do n := red; marked n == red;")
    product = desc.compose(desc.compose(counter, diners), other)
    assert product.count_states() == diners.count_states() * counter.count_states()
    assert {last["n"] for (_, _), last in product.marked} == {"red"}
    assert product.initial == {((a, b), c) for a in counter.initial for b in diners.initial for c in other.initial}
    assert product.check("infinite-step weak")
    with pytest.raises(desc.ModelError, match="value of"):
        desc.compose(diners, diners)


def test_a_family_of_automata_can_be_composed_with_itself():
    lamps = desc.parse("""
        events on[0..1], look; var at: 0..1;
        for i in 0..1 { automaton Lamp[i] { states dark, lit; initial dark; dark -on[i]-> lit; } }
        automaton Eye { on look when Lamp[at].lit; }
    """)
    seen = desc.compose(lamps, lamps).estimate(["on[1]", "look"])
    assert [(first["at"], second["at"], second["Lamp[1]"]) for first, second in seen] == [(1, 1, "lit")]


def test_what_cannot_be_listed_can_be_counted():
    switches = [desc.automaton([(0, f"flip{i}", 1)], [0]) for i in range(70)]
    product = desc.compose(*switches)
    assert product.count_states() == 2**70
    assert product.estimate(["flip0"]) == {(1,) + (0,) * 69}
    for listing in [lambda: product.states, lambda: product.transitions, lambda: product.replace(secret=any)]:
        with pytest.raises(desc.ModelError, match=r"2,000,000 states.*count_states\(\)"):
            listing()


@pytest.mark.parametrize("extension", [".des", ".fsm", ".gen"])
def test_saving(tmp_path, extension):
    model = desc.automaton([("p", "a", "q"), ("q", "u", "p")], ["p"], [], ["u"], marked=["q"], uncontrollable=["u"])
    model.save(tmp_path / f"m{extension}")
    loaded = desc.load(tmp_path / f"m{extension}")
    for member in ["transitions", "initial", "marked", "unobservable", "uncontrollable"]:
        assert getattr(loaded, member) == getattr(model, member)
    with pytest.warns(UserWarning, match="secret"):
        model.replace(secret=["q"]).save(tmp_path / "secret.gen")


def test_networkx(plant):
    graph = plant.to_networkx()
    assert isinstance(graph, networkx.MultiDiGraph)
    assert [state for state, is_secret in graph.nodes(data="secret") if is_secret] == [((1, 0), "open")]
    back = desc.from_networkx(graph, plant.initial, plant.secret, ["north"])
    assert (back.transitions, back.secret, back.unobservable) == (plant.transitions, plant.secret, {"north"})


def test_the_new_kinds_of_check():
    coin = [(0, "heads", 2, 0.75), (0, "tails", 2, Fraction(1, 4)), (1, "heads", 2, 1), (1, "tails", 2, 3)]
    model = desc.automaton(coin, [0, 1], [1])
    assert model.check("noninterference").verdict == "holds"
    for weighted in [model, desc.compose(model), model.replace(marked=[2])]:
        leakage = weighted.check("leakage")
        assert (leakage.verdict, leakage.guess_before, leakage.guess_after) == pytest.approx(("measured", 0.5, 0.75))
    assert "bits=0.58" in repr(leakage)
    assert "shannon_bits=0.18" in repr(model.check("shannon leakage"))
    assert "<polyline" in model.show("leakage", check="leakage").text
    assert desc.automaton(coin[1:], [0, 1], [1]).check("noninterference").witness.ruled_out == [False]

    machine = desc.automaton([(0, "a", 0), (0, "f", 1), (1, "a", 2), (2, "b", 2)], [0], [], ["f"], marked=[0])
    assert repr(machine.check("diagnosable happened(f) within min")).endswith("passed=True, min_k=2)")
    doubt = machine.replace(unobservable=["f", "b"]).check("diagnosable happened(f)").witness
    assert (doubt.observation, doubt.events[0], doubt.alibi.events, doubt.loop) == (["a"], "f", ["a"], 2)
    assert machine.check("nonblocking").witness.states == [["0"], ["1"]]
    assert "in doubt" in machine.show("diagnoser", check="diagnosable happened(f)").text


@pytest.mark.parametrize("engine", ["auto", "explicit", "symbolic", "paper"])
def test_a_result_as_a_dictionary(plant, engine):
    result = plant.check("K-step weak max", engine=engine)
    assert repr(result).endswith("max_k=None)")
    assert result.to_dict()["witness"]["run"]["states"][-1] == {"G1": "(1, 0)", "G2": "open"}


def test_all_can_be_pickled_and_copied(plant, tmp_path):
    (tmp_path / "part.des").write_text(COUNTER)
    (tmp_path / "top.des").write_text('import "part.des";')
    loaded = desc.load(tmp_path / "top.des", const={"N": 4}, secret="n == 2")
    (tmp_path / "part.des").unlink()
    changed = plant.replace(secret=lambda state: state[1] == "open")
    fix = changed.fix("hiding", check="current-state")
    for twin in [lambda value: pickle.loads(pickle.dumps(value)), copy.copy, copy.deepcopy]:
        for model in [loaded, changed, changed.observer(), fix.model]:
            assert (twin(model).transitions, twin(model).secret) == (model.transitions, model.secret)
        assert twin(loaded).replace(const={"N": 2}).count_states() < loaded.count_states()
        assert twin(fix) == fix
        assert twin(fix).model.states == plant.states
        assert twin(loaded.run_checks()) == []
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(desc.Model.estimate, (loaded, ["up"])) == loaded.estimate(["up"])


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda m: desc.automaton([([0], "a", 1)], [1]), TypeError, r"state must be hashable.*\[0\]"),
        (lambda m: desc.automaton([(0, "a")], [0]), desc.ModelError, "source, event, target"),
        (lambda m: desc.automaton([(0, "a", 1, -1)], [0]), desc.ModelError, "weight"),
        (lambda m: desc.automaton([(0, "a", 1)], []), desc.ModelError, "initial"),
        (lambda m: desc.automaton([(0, "a", 1)], [0], unobservable=["b"]), desc.ModelError, "'b' in `unobservable`"),
        (lambda m: desc.compose([m, m]), TypeError, r"compose\(\*parts\)"),
        (lambda m: desc.compose(), desc.ModelError, "at least one"),
        (lambda m: desc.from_networkx(networkx.DiGraph([(0, 1)]), [0]), desc.ModelError, "no `label`"),
        (lambda m: desc.from_networkx(networkx.Graph(), [0]), TypeError, "DiGraph"),
        (lambda m: m.estimate("east"), TypeError, r"\['east'\]"),
        (lambda m: m.estimate(["eats"]), desc.ModelError, "did you mean `east`"),
        (lambda m: m.replace(unobservable=["east"]).estimate(["east"]), desc.ModelError, "does not see `east`"),
        (lambda m: m.observer("camera"), desc.ModelError, "unknown intruder `camera`"),
        (lambda m: m.replace(secret=["open"]), desc.ModelError, "tuple of 2"),
        (lambda m: m.replace(secret=[((0, 0), "opne")]), desc.ModelError, "did you mean 'open'"),
        (lambda m: m.replace(marked="G2.ajar"), desc.ModelError, "ajar"),
        (lambda m: m.replace(initial=[]), desc.ModelError, "initial state"),
        (lambda m: m.replace(const={"N": 1}), desc.ModelError, "no constant `N`"),
        (lambda m: desc.parse(COUNTER).replace(secret=[{"n": 1}]), desc.ModelError, "keys"),
        (lambda m: m.check("current-state", engine="quick"), ValueError, "symbolic"),
        (lambda m: m.check("current-state", timeout="1s"), TypeError, "seconds"),
        (lambda m: m.check(["current-state"]), TypeError, "check must be a string"),
        (lambda m: m.show(width="wide"), ValueError, "8.5cm"),
        (lambda m: m.save("plant.txt"), ValueError, r"\.fsm"),
    ],
)
def test_bad_arguments_name_the_cause(plant, call, error, cause):
    with pytest.raises(error, match=cause):
        call(plant)


@pytest.mark.skipif(sys.platform != "linux", reason="the limits are Linux's")
@pytest.mark.parametrize(
    "hardship",
    [
        "resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20)); work()",
        # The superuser is not held to the limit on threads.
        "os.getuid() or os.setuid(65534); resource.setrlimit(resource.RLIMIT_NPROC, (1, 1)); work()",
        "threading.stack_size(256 << 10); threading.Thread(target=work).start()",
    ],
)
def test_the_module_survives(hardship):
    chain = "".join(f"let x{i + 1} = x{i} + n;" for i in range(250))
    model = f"events a; var n: 0..1; let x0 = n; {chain} on a when x250 > 0; secret n == 1;"
    script = f"""if True:
        import os, resource, threading, desc_opacity as desc
        def work():
            model = desc.parse({model!r}).replace(unobservable=[])
            print(len(model.states), model.check("current-state", engine="symbolic").verdict)
        {hardship}
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("2 not-opaque\n", "")
