"""A result in memory, and how it is shown."""

from __future__ import annotations

import contextlib
import html
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from surebound import _core

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

_SHOWN_ROWS = 30
_SHOWN_CHARACTERS = 60


class Result:
    """Rows, with the `notes` that the command would print on standard error."""

    def __init__(self, stream: _core.Stream) -> None:
        import pyarrow as pa

        self._columns = stream.columns
        self._table = pa.table(stream)
        self.notes: list[str] = []
        for index, column in enumerate(self._columns):
            # Counts and sums have 128 bits, which Arrow holds as decimals.
            if column.type == "HUGEINT":
                with contextlib.suppress(pa.ArrowInvalid):
                    self._table = self._table.set_column(index, column.name, self._table.column(index).cast(pa.int64()))

    @property
    def columns(self) -> list[str]:
        return [column.name for column in self._columns]

    def to_arrow(self) -> pyarrow.Table:
        return self._table

    def to_pandas(self) -> pandas.DataFrame:
        """An integer column with NULLs is a nullable one, since floats would lose digits."""
        import pandas as pd
        import pyarrow as pa

        frame = self._table.to_pandas()
        for index, column in enumerate(self._table.columns):
            if pa.types.is_integer(column.type) and column.null_count and column.type != pa.uint64():
                frame.isetitem(index, pd.Int64Dtype().__from_arrow__(column.cast(pa.int64())))
        return frame

    def to_polars(self) -> polars.DataFrame:
        import polars as pl

        return pl.DataFrame(self._table)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._table.__arrow_c_stream__(requested_schema)

    def __len__(self) -> int:
        return int(self._table.num_rows)

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        for batch in self._table.to_batches(max_chunksize=2048):
            yield from zip(*(column.to_pylist() for column in batch.columns), strict=True)

    def _grid(self) -> list[list[str]]:
        """The heading and the first rows, with each range in one cell and a last cell for what is in doubt."""
        roles = [column.role for column in self._columns]
        merged = (_core.Role.high, _core.Role.certain, _core.Role.exact)
        grid = [
            [_text(c.range if c.role is _core.Role.low else c.name) for c in self._columns if c.role not in merged]
            + [""]
        ]
        for row, _ in zip(self, range(_SHOWN_ROWS), strict=False):
            cells: list[str] = []
            doubts = []
            for index, (role, value) in enumerate(zip(roles, row, strict=True)):
                if role not in merged:
                    cells.append(_text(value))
                elif role is _core.Role.high and value != row[index - 1]:
                    cells[-1] += f" … {_text(value)}"
                elif role is not _core.Role.high and not value:
                    doubts.append("only possible" if role is _core.Role.certain else "not proven tight")
            grid.append([*cells, ", ".join(doubts)])
        return grid

    def _footer(self) -> list[str]:
        count = f"{len(self):,} row{'' if len(self) == 1 else 's'}"
        return [f"the first {_SHOWN_ROWS} of {count}" if len(self) > _SHOWN_ROWS else count, *self.notes]

    def __repr__(self) -> str:
        grid = self._grid()
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
        return "\n".join(lines + self._footer())

    def _repr_html_(self) -> str:
        def line(cells: list[str], tag: str) -> str:
            style = ' style="opacity: 0.65"' if cells[-1].startswith("only possible") else ""
            return f"<tr{style}>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        heading, *rows = self._grid()
        body = "".join(line(row, "td") for row in rows)
        footer = "<br>".join(map(html.escape, self._footer()))
        return f"<table><thead>{line(heading, 'th')}</thead><tbody>{body}</tbody></table><p><small>{footer}</small></p>"


def _text(value: object) -> str:
    text = "NULL" if value is None else str(value)
    text = text if len(text) <= _SHOWN_CHARACTERS else text[: _SHOWN_CHARACTERS - 1] + "…"
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
