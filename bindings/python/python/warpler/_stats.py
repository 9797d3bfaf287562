"""How a call went."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Stats:
    """The fields of the command line's `--stats`. If `software_adapter` is set, the time is no GPU's."""

    backend: str
    adapter: str | None
    software_adapter: bool
    instances: int
    steps: int
    seconds: float
    host_seconds: float
    finished_on_gpu: int
    dispatches: int
    aborted_dispatches: int
    compilations: int
    """The kernels that this call compiled, which a runner does once for each kind of job."""
    gpu_collections: int
    lane_occupancy: float | None
    worked_ticks: int
    longest_ticks: int
    dispatched_lanes: int
    bytes_to_gpu: int
    bytes_from_gpu: int
    mismatches: int
    unverified: int
    undecided_shorter: int | None = None
    """Only a search for goals has it."""
