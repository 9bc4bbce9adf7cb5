import doctest
import math
import pickle
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path
from xml.etree import ElementTree

import desc_opacity as desc
import nbclient
import nbformat
import pytest

ROOT = Path(__file__).parents[2]
COMMAND = Path(sys.executable).parent / "desc"

PIN = """
const N = 4;
events guess[0..N - 1], answer[bool];
var pin, tried: 0..N - 1;
states asking, answering;
initial asking;
for i in 0..N - 1 { asking -guess[i]-> answering do tried := i; }
answering -answer[tried == pin]-> asking;
secret value of pin;
check current-state;
check stuck: not reachable deadlock;
"""

# The observer counts modulo the product of these primes, so the paper's construction never ends.
WHEELS = "events a;" + "".join(
    f"states w{p}[0..{p - 1}]; initial w{p}[0]; secret w{p}[{p - 1}];"
    f"for i in 0..{p - 1} {{ w{p}[i] -a-> w{p}[(i + 1) % {p}]; }}"
    for p in (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47)
)


@pytest.fixture
def fork():
    return desc.automaton(transitions=[(0, "a", 1), (0, "a", 2), (1, "b", 3)], initial=[0], secret=[1])


def test_verdicts_and_witnesses(fork):
    assert fork.check("current-state").verdict == "opaque"
    leak = fork.check("K-step weak 1")
    assert (leak.verdict, leak.passed, bool(leak)) == ("not-opaque", False, False)
    assert (leak.witness.observation, leak.witness.delay) == (["a", "b"], 1)
    assert leak.witness.states == [["0"], ["1"], ["3"]]
    assert fork.check("not K-step weak 1").passed
    assert pickle.loads(pickle.dumps(leak)) == leak


def test_the_largest_k(fork):
    assert fork.check("K-step weak max").max_k == 0
    assert desc.automaton([(0, "a", 1), (0, "a", 2)], [0], [1]).check("K-step weak max").max_k == math.inf
    assert desc.automaton([(0, "a", 1)], [0], [1]).check("K-step weak max").max_k is None


def test_constants_values_and_reachability(tmp_path):
    (tmp_path / "pin.des").write_text(PIN)
    leak, stuck = desc.load(tmp_path / "pin.des", const={"N": 9}).run_checks()
    assert leak.witness.candidates == [[leak.witness.values[-1]["pin"]]]
    assert (stuck.label, stuck.verdict, stuck.passed) == ("stuck", "unreachable", True)
    assert desc.parse(PIN, const={"N": 9}).check("reachable pin == 8").witness.values[0]["pin"] == 8
    assert desc.parse(PIN).check("reachable pin == 8").verdict == "unreachable"
    table = "const on = false; const t = [0]; var x: 0..1 = 1;"
    assert desc.parse(table, const={"on": True, "t": [3, 4]}).check("reachable on & t[x] == 4")


def test_another_tools_file():
    model = desc.load(ROOT / "tests/fixtures/bank.wmod", secret="vault")
    assert model.check("K-step weak 1").verdict == "not-opaque"
    assert desc.parse(model.to_des()).check("K-step weak 1").verdict == "not-opaque"


def test_any_value_can_name_a_state_or_an_event():
    event = '<b>"\\\n$'
    leak = desc.automaton([((0, 0), event, "a b"), ("a b", "u", None)], [(0, 0)], ["a b", None], ["u"]).check(
        "current-state"
    )
    assert leak.witness.observation == [event]
    assert "<b>" not in leak._repr_html_()
    assert desc.automaton([(0, "a", 1)], ["0"], secret=["1"]).secret == {1}
    with pytest.raises(desc.ModelError, match="unknown state"):
        desc.automaton([(0, "a", 1)], [0], secret=[2])
    with pytest.raises(TypeError, match="initial"):
        desc.automaton([("q0", "a", "q1")], "q0")


def test_bad_input_is_reported(fork):
    with pytest.raises(desc.ModelError) as caught:
        desc.parse("states idle;\ninitial idel;")
    [error] = caught.value.diagnostics
    assert (error.line, error.column, error.code) == (2, 9, "E201")
    assert error.message in str(caught.value)
    assert pickle.loads(pickle.dumps(caught.value)).diagnostics == [error]
    for wrong in [lambda: desc.load("absent.des"), lambda: fork.check("weak"), lambda: desc.parse(PIN, const={"M": 1})]:
        with pytest.raises(desc.ModelError):
            wrong()
    with pytest.raises(ValueError, match="observer"):
        fork.show("obsrever")
    with pytest.raises(ValueError, match="timeout"):
        fork.check("current-state", timeout=-1)


def test_an_accidental_pass_shows_its_warning():
    result = desc.automaton([(0, "a", 0)], [0], secret=[1], states=[1]).check("current-state")
    assert result.passed
    assert "W005" in result._repr_html_()


def test_pictures(fork):
    assert ElementTree.fromstring(fork.show("observer")._repr_svg_()).tag.endswith("svg")
    assert str(fork.show("leak", check="K-step weak 1", format="dot")).startswith("digraph")


def test_a_fix_gives_a_model_that_passes(fork):
    fix = fork.fix("control", check="K-step weak 1")
    assert fix.result == "fixed"
    assert all(fix.model.run_checks())
    assert all(desc.parse(fix.text).run_checks())
    assert fork.fix("hiding", check="current-state").result == "already-opaque"
    assert fork.fix("hiding", check="K-step weak 1", using=["b"]).hide == ["b"]
    impossible = desc.automaton([(0, "a", 1)], [0], secret=[0]).fix("control", check="current-state")
    assert (impossible.result, bool(impossible)) == ("impossible", False)
    with pytest.raises(ValueError, match="no mended model"):
        impossible.model.run_checks()


@pytest.mark.parametrize("by", ["hiding", "control"])
def test_a_mended_model_keeps_its_imports_and_constants(tmp_path, by):
    (tmp_path / "plant.des").write_text(
        "events up, b; var n: 0..N = 0; on up when n < N do n := n + 1; on b when n == N;"
    )
    (tmp_path / "top.des").write_text('const N = 1; import "plant.des"; secret n == 3; check current-state;')
    mended = desc.load(tmp_path / "top.des", const={"N": 4}).fix(by).model
    assert all(mended.run_checks())
    assert "0..4" in mended.to_des()


def test_a_timeout_gives_unknown_while_other_threads_go_on():
    model, results = desc.parse(WHEELS), []
    worker = threading.Thread(target=lambda: results.append(model.check("current-state", timeout=1)))
    worker.start()
    turns = 0
    while worker.is_alive():
        turns += 1
        time.sleep(0.001)
    assert turns > 10
    assert (results[0].verdict, results[0].passed, results[0].limit) == ("unknown", False, "the time limit was reached")


@pytest.mark.skipif(sys.platform == "win32", reason="one process cannot send Ctrl-C to another alone")
def test_ctrl_c_ends_a_check():
    script = f"import desc_opacity as d; m = d.parse({WHEELS!r}); print(flush=True); m.check('current-state')"
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.readline()
        time.sleep(0.5)
        child.send_signal(signal.SIGINT)
        try:
            assert b"KeyboardInterrupt" in child.communicate(timeout=30)[1]
        finally:
            child.kill()


def test_the_command():
    def run(*arguments):
        return subprocess.run([COMMAND, *arguments], input=PIN, capture_output=True, encoding="utf-8", check=False)

    assert run("--version").stdout == f"desc {desc.__version__}\n"
    leak = run("check", "-", "--format", "short")
    assert (leak.returncode, "C001" in leak.stdout) == (1, True)
    assert run("nonsense").returncode == 2


def test_the_examples_in_the_docs(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = re.sub("^```.*", "", (ROOT / "docs/python.md").read_text(encoding="utf-8"), flags=re.MULTILINE)
    for name, text in [("python.md", page), ("__init__.py", desc.__doc__)]:
        test = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
        failed, tried = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
        assert (failed, tried > 0) == (0, True)


def test_the_notebook_runs_and_draws():
    notebook = nbformat.read(ROOT / "python/tour.ipynb", as_version=4)
    nbclient.execute(notebook)
    shown = {kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})}
    assert {"image/svg+xml", "image/png", "text/html"} <= shown
