"""Rows of text as a table, for a terminal or a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._native import Term

ELLIPSIS = "…"
LONGEST_CELL = 80
# A larger term is shown by its size, since its text could be endless.
LARGEST_SHOWN = 2000


@dataclass(frozen=True)
class Grid:
    """The columns to show. Those of numbers stand to the right."""

    names: Sequence[str]
    columns: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    caption: str

    def as_text(self) -> str:
        padded = []
        for name, cells, is_numeric in zip(self.names, self.columns, self.numeric, strict=True):
            texts = [name, *map(shortened, cells)]
            width = max(map(len, texts))
            padded.append([text.rjust(width) if is_numeric else text.ljust(width) for text in texts])
        return "\n".join([*("  ".join(line).rstrip() for line in zip(*padded, strict=True)), self.caption])

    def as_html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            def cell(text: str, is_numeric: bool) -> str:
                font = "" if is_numeric or tag == "th" else ";font-family:monospace;white-space:pre-wrap"
                style = f"text-align:{'right' if is_numeric else 'left'}{font}"
                # A notebook takes what is between dollar signs for mathematics.
                return f'<{tag} style="{style}">{escape(shortened(text)).replace("$", "<span>$</span>")}</{tag}>'

            return f"<tr>{''.join(map(cell, cells, self.numeric))}</tr>"

        body = "".join(line("td", cells) for cells in zip(*self.columns, strict=True))
        table = f"<table><thead>{line('th', self.names)}</thead><tbody>{body}</tbody></table>"
        return f"<div>{table}<p>{escape(self.caption)}</p></div>"


def shortened(text: str) -> str:
    text = text.replace("\n", "\\n")
    return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 1] + ELLIPSIS


def brief(term: Term) -> str:
    return str(term) if term.size <= LARGEST_SHOWN else f"(a term of size {term.size})"


def shown_rows(count: int, most: int) -> list[int]:
    """All the rows, or the first and the last few."""
    return list(range(count)) if count <= most else [*range(most // 2), *range(count - most // 2, count)]


def with_gap(cells: list[str], count: int) -> list[str]:
    """The cells of `shown_rows`, with a mark where rows are left out."""
    half = len(cells) // 2
    return cells if len(cells) == count else [*cells[:half], ELLIPSIS, *cells[half:]]


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
