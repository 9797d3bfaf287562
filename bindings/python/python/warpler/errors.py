"""What warpler raises and warns of.

A file that cannot be read or written raises Python's own OSError, and a wrong type or an unknown keyword a TypeError.
"""

from __future__ import annotations


class WarplerError(Exception):
    """The base of every exception here."""


class InputError(WarplerError, ValueError):
    """An input is not what it has to be, such as one program or a table of terms."""


class ParseError(InputError):
    """Text that cannot be read.

    `source` is the file, or the argument that held the text. `line` and `column` count from 1.
    For an item of a list, `index` takes the place of `line`.
    """

    def __init__(
        self,
        message: str,
        cause: str = "",
        source: str = "",
        line: int | None = None,
        column: int | None = None,
        index: int | None = None,
    ) -> None:
        super().__init__(message)
        self.cause = cause
        self.source = source
        self.line = line
        self.column = column
        self.index = index


class OptionError(WarplerError, ValueError):
    """A keyword has a wrong value, or several do not go together."""


class TermError(WarplerError, ValueError):
    """A term cannot be built, translated, written or drawn in the way that was asked for."""


class StateError(WarplerError):
    """A state file is damaged or is another search's, or a shard is missing."""


class DeviceError(WarplerError, RuntimeError):
    """A GPU was asked for, and there is none that works."""


class VerificationError(WarplerError):
    """Under `verify=True`, a second engine disagrees. `result` is what the call would have returned."""

    def __init__(self, message: str, result: object = None) -> None:
        super().__init__(message)
        self.result = result


class Note(UserWarning):
    """The call has worked, but you should know something: that a text has two readings, for one."""
