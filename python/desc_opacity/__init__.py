"""Checks whether an intruder who sees only some events of a discrete event system can ever be sure of a secret.

>>> import desc_opacity as desc
>>> model = desc.automaton(transitions=[(0, "a", 1), (0, "a", 2), (1, "b", 3)], initial=[0], secret=[1])
>>> model.check("current-state").verdict
'opaque'
>>> model.check("K-step weak 1").witness.observation
['a', 'b']
>>> model.estimate(["a"])
frozenset({1, 2})
"""

from ._automaton import automaton, compose, from_networkx
from ._errors import Diagnostic, ModelError
from ._model import Fix, Model, load, parse
from ._native import version as __version__
from ._results import Picture, Result, Witness
from ._states import State

__all__ = [
    "Diagnostic",
    "Fix",
    "Model",
    "ModelError",
    "Picture",
    "Result",
    "State",
    "Witness",
    "__version__",
    "automaton",
    "compose",
    "from_networkx",
    "load",
    "parse",
]
