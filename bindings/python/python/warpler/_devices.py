"""The machine's adapters."""

from dataclasses import dataclass

from . import _native


@dataclass(frozen=True, kw_only=True)
class Device:
    """An adapter, with the fields of the command line's `devices --json`."""

    number: int
    """What the keyword `gpus` calls it."""
    name: str
    software: bool
    """Whether it runs on the CPU, so that its time is no GPU's."""
    api: str
    driver: str
    pci_address: str | None
    max_buffer_bytes: int
    max_binding_bytes: int
    max_workgroup_lanes: int
    lanes: int
    memory_bytes: int
    granted: bool
    auto: bool
    """Whether the default backend uses it."""


def devices() -> list[Device]:
    """Every adapter, best first. It opens none."""
    return [Device(**fields) for fields in _native.devices()]
