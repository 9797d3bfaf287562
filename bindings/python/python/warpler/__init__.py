"""Reduces millions of small combinator, lambda and Core programs at once, on the GPU and the CPU.

>>> import warpler
>>> batch = warpler.run(["S K K x", "W W W"], fuel=1000)
>>> batch[0].status, str(batch[0].result)
('halted', 'x')
>>> batch.steps
array([   2, 1000])

`run`, `apply`, `census`, `sample`, `find`, `trace` and `explain` are the methods of one `Runner`, which they share.
"""

from ._batch import Batch, Row
from ._check import Check, Refusal, check
from ._devices import Device, devices
from ._native import VERSION as __version__  # noqa: N811
from ._native import Term
from ._progress import Progress
from ._runner import Runner, merge
from ._runner import shared as _shared
from ._search import Census, Champion, Champions, Distribution, Listed, Listing, Match, Matches, Output, Tally
from ._stats import Stats
from ._table import Table, Terms
from ._trace import Explanation, Frame, Trace
from .errors import (
    DeviceError,
    InputError,
    Note,
    OptionError,
    ParseError,
    StateError,
    TermError,
    VerificationError,
    WarplerError,
)

run = _shared.run
apply = _shared.apply
census = _shared.census
sample = _shared.sample
find = _shared.find
trace = _shared.trace
explain = _shared.explain

__all__ = [
    "Batch",
    "Census",
    "Champion",
    "Champions",
    "Check",
    "Device",
    "DeviceError",
    "Distribution",
    "Explanation",
    "Frame",
    "InputError",
    "Listed",
    "Listing",
    "Match",
    "Matches",
    "Note",
    "OptionError",
    "Output",
    "ParseError",
    "Progress",
    "Refusal",
    "Row",
    "Runner",
    "StateError",
    "Stats",
    "Table",
    "Tally",
    "Term",
    "TermError",
    "Terms",
    "Trace",
    "VerificationError",
    "WarplerError",
    "__version__",
    "apply",
    "census",
    "check",
    "devices",
    "explain",
    "find",
    "merge",
    "run",
    "sample",
    "trace",
]

# Pickles and tracebacks then name the package, so its files can move.
for _name in __all__:
    if isinstance(globals()[_name], type) and _name != "Term":
        globals()[_name].__module__ = __name__
