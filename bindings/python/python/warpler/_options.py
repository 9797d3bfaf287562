"""The keywords of each call, for type checkers. They are the command line's options, with `_` for `-`."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Literal, SupportsIndex, TypeAlias, TypedDict

from ._native import Term
from ._progress import Progress

FilePath: TypeAlias = str | os.PathLike[str]
# A number, or a text such as "10k" or "256MiB".
Quantity: TypeAlias = SupportsIndex | float | str
Names: TypeAlias = FilePath | Mapping[str, str | Term]
ProgressChoice: TypeAlias = bool | Callable[[Progress], object] | None
Column: TypeAlias = Literal["halted", "diverges", "unknown", "all"]


class RuleOptions(TypedDict, total=False):
    rules: FilePath | Iterable[FilePath] | None
    rule: FilePath | Iterable[FilePath] | None


class DefinitionOptions(TypedDict, total=False):
    defs: Names | Iterable[Names] | None


class ReductionOptions(RuleOptions, total=False):
    strategy: Literal["lazy", "normal"] | None
    fuel: Quantity | None
    memory: Quantity | None
    max_size: Quantity | None


class EngineOptions(ReductionOptions, total=False):
    backend: Literal["auto", "cpu", "gpu", "reference"] | None
    adapter: str | None
    gpus: int | str | Iterable[int] | None
    gpu_memory: Quantity | None
    threads: SupportsIndex | None
    verify: bool | None
    progress: ProgressChoice


class RunnerOptions(EngineOptions, DefinitionOptions, total=False):
    pass


class ReadingOptions(DefinitionOptions, total=False):
    lang: str | None
    single_letter: bool


class InstanceOptions(ReadingOptions, total=False):
    whole: bool
    column: str | int | None
    to: Literal["normal", "head"] | None
    cells: Mapping[int, str | Term] | None
    cell: Mapping[int, str | Term] | None
    input_bits: str | None
    header: bool


class ProofOptions(TypedDict, total=False):
    prove: bool | None
    settle: bool
    certificates: FilePath | None


class ApplyOptions(EngineOptions, InstanceOptions, ProofOptions, total=False):
    echo: bool
    no_result: bool
    print: str | None


class RunOptions(ApplyOptions, total=False):
    inputs: object
    io: Literal["bits", "bytes", "lazyk"] | None
    via_loader: bool


class SearchOptions(EngineOptions, ProofOptions, total=False):
    no_prove: bool
    list: Column | Iterable[Column] | None
    top: SupportsIndex | None
    seed: SupportsIndex | None
    shard: tuple[int, int] | str | None
    state: FilePath | None
    search_memory: Quantity | None
    print: str | None


class CensusOptions(SearchOptions, total=False):
    sample: Quantity | None
    distribution: bool


class GoalOptions(DefinitionOptions, total=False):
    goal: str | Iterable[str] | None
    examples: str | Iterable[str] | None
    example: str | Iterable[str] | None


class FindOptions(SearchOptions, GoalOptions, total=False):
    sample: Quantity | None
    prune: bool
    no_prune: bool
    thorough: bool


class TraceOptions(ReductionOptions, InstanceOptions, total=False):
    view: Literal["term", "tape", "groups", "template"] | None
    inputs: SupportsIndex | Iterable[SupportsIndex] | None


class ExplainOptions(RuleOptions, ReadingOptions, GoalOptions, total=False):
    fuel: Quantity | None
