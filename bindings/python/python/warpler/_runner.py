"""The calls that reduce terms, and the object that keeps their threads and devices."""

from __future__ import annotations

import atexit
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any, TypeVar

from . import _arguments, _native
from ._arguments import Sizes, TermsLike
from ._batch import Batch
from ._options import (
    ApplyOptions,
    CensusOptions,
    ExplainOptions,
    FilePath,
    FindOptions,
    Quantity,
    RunnerOptions,
    RunOptions,
    SearchOptions,
    TraceOptions,
)
from ._progress import Listener, listening
from ._search import Census, Listing, Matches
from ._stats import Stats
from ._trace import Explanation, Frame, Trace
from .errors import VerificationError

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

Result = TypeVar("Result", Batch, Census, Listing, Matches)
Found = TypeVar("Found", Census, Listing, Matches)

_runners: weakref.WeakSet[Runner] = weakref.WeakSet()


def _ended(result: Result, ending: _native.Ending) -> Result:
    result.summary = ending["summary"]
    if ending["mismatch"] is not None:
        raise VerificationError(ending["mismatch"], result)
    return result


class Runner:
    """Keeps its threads, devices and kernels from call to call. Its keywords are defaults for each call.

    The keywords are `backend`, `adapter`, `gpus`, `gpu_memory`, `threads`, `verify`, `strategy`, `fuel`, `memory`,
    `max_size`, `rules`, `defs` and `progress`. With backend="gpu" it opens its devices at once.
    Several threads may use one runner at a time.
    """

    def __init__(self, **options: Unpack[RunnerOptions]) -> None:
        # Each call reads them again.
        self._options = {name: list(it) if isinstance(it, Iterator) else it for name, it in options.items()}
        self._engine = _native.Engine({name: value for name, value in self._options.items() if name != "progress"})
        _runners.add(self)

    def close(self) -> None:
        """Lets go of the threads and devices. A later call starts them again."""
        self._engine.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[object, ...]:
        return _restored, (self._options,)

    def __repr__(self) -> str:
        return f"Runner({', '.join(f'{name}={value!r}' for name, value in self._options.items())})"

    def _listening(self, keywords: dict[str, Any], unit: str) -> AbstractContextManager[Listener | None]:
        return listening(keywords.pop("progress", self._options.get("progress")), unit)

    def _reduce(self, terms: object, arguments: object, keywords: dict[str, Any]) -> Batch:
        with self._listening(keywords, " rows") as listener:
            table, ending = _native.run(self._engine, terms, arguments, keywords, listener)
        return _ended(Batch(table, Stats(**ending["stats"])), ending)

    def _search(
        self, kind: type[Found], function: str, basis: object, sizes: Sizes | None, options: Mapping[str, Any]
    ) -> Found:
        keywords, ends = dict(options), None if sizes is None else _arguments.sizes(sizes)
        with self._listening(keywords, " terms") as listener:
            found, ending = _native.search(self._engine, function, basis, ends, keywords, listener)
        return _ended(kind(found, Stats(**ending["stats"])), ending)

    def run(self, terms: TermsLike, **options: Unpack[RunOptions]) -> Batch:
        """Reduces each of `terms`, or runs one program on each of `inputs`.

        `terms` is an iterable of str or Term, a column or a table of them, a Path, or one str that is read as
        a file would be. What cannot be read gives a row whose status is "invalid".

        The keywords are the options of `warpler run`, such as fuel=1000, backend="gpu", prove=True or lang="blc".
        `inputs` is a range, an array with a row for each run, a list, or a Path.
        """
        keywords: dict[str, Any] = {
            **options,
            "inputs": _arguments.inputs(options.get("inputs"), options.get("column")),
        }
        return self._reduce(_arguments.terms(terms, "terms", options), None, keywords)

    def apply(self, functions: TermsLike, arguments: TermsLike, **options: Unpack[ApplyOptions]) -> Batch:
        """Reduces each function applied to each argument, by function and then by argument.

        The columns `function` and `argument` have their indices. The keywords are those of `run`.
        """
        if arguments is None:
            raise TypeError("`arguments` must be a str, a Term, an iterable of those, or a Path, not None")
        if arguments is functions and isinstance(functions, Iterator):
            functions = arguments = list(functions)
        first, second = (
            _arguments.terms(functions, "functions", options),
            _arguments.terms(arguments, "arguments", options),
        )
        return self._reduce(first, second, dict(options))

    def census(self, basis: str | Iterable[str], sizes: Sizes, **options: Unpack[CensusOptions]) -> Census:
        """Counts the terms of each size that halt and that diverge, and finds the champions.

        `basis` is the leaves, such as "SK", or "lambda". A size counts leaves, or the bits of a lambda term.
        The keywords are the options of `warpler search`, such as settle=True, list="unknown" or state="sk.state".
        """
        return self._search(Census, "census", basis, _required(sizes), options)

    def sample(
        self, basis: str | Iterable[str], sizes: Sizes, count: Quantity, **options: Unpack[SearchOptions]
    ) -> Listing:
        """Draws `count` terms of each size uniformly, and reduces them. Draws may repeat.

        The same `seed` gives the same terms on every backend. list="halted" keeps only those that halt.
        The other keywords are those of `census`.
        """
        if "sample" in options:
            raise TypeError("sample() takes `count` in place of the keyword `sample`")
        keywords = {**options, "sample": _required(count), "list": options.get("list") or "all"}
        return self._search(Listing, "sample", basis, _required(sizes), keywords)

    def find(
        self,
        basis: str | Iterable[str],
        goals: str | Iterable[str] | None = None,
        *,
        sizes: Sizes | None = None,
        **options: Unpack[FindOptions],
    ) -> Matches:
        """The shortest terms that meet all `goals`, such as "x y = y x" or "? f = f (? f)", and all `examples`.

        Without `sizes` it goes on until it has a match. The keywords are the options of `warpler search`.
        """
        keywords = options if goals is None else {**options, "goals": goals}
        return self._search(Matches, "find", basis, sizes, keywords)

    def trace(self, term: TermsLike, **options: Unpack[TraceOptions]) -> Trace:
        """Each step of one reduction. All are held, so `fuel` is 1000 by default.

        The keywords are the options of `warpler trace`, such as view="tape".
        """
        traced = _native.trace(self._engine, _arguments.terms(term, "term", options), dict(options))
        frames = tuple(
            Frame(step, action, dict(state) if isinstance(state, list) else state)
            for step, action, state in traced.pop("frames")
        )
        return Trace(frames=frames, **traced)

    def explain(
        self, terms: TermsLike, goals: str | Iterable[str] | None = None, **options: Unpack[ExplainOptions]
    ) -> list[Explanation]:
        """For each goal and example, the steps by which a term meets it. Several unknowns take a term each."""
        keywords = dict(options) if goals is None else {**options, "goals": goals}
        return [
            Explanation(**it)
            for it in _native.explain(self._engine, _arguments.terms(terms, "terms", options), keywords)
        ]


Given = TypeVar("Given")


def _required(argument: Given | None) -> Given:
    if argument is None:
        raise TypeError("`sizes` and `count` cannot be None")
    return argument


def merge(states: Iterable[FilePath], *, print: str | None = None) -> Census | Matches:  # noqa: A002
    """The result of a whole search, from the state files of all its shards."""
    found, summary = _native.merge(states, {"print": print})
    result = Census(found, None) if found["matches"] is None else Matches(found, None)
    result.summary = summary
    return result


# The one that the package's own functions use.
shared = Runner()


def _restored(options: RunnerOptions) -> Runner:
    return Runner(**options) if options else shared


@atexit.register
def _close_all() -> None:
    _native.stop_jobs()
    for runner in list(_runners):
        runner.close()
    _native.wait_for_drivers()
