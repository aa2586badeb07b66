"""A study's result as a table that prints well in a terminal and in a notebook."""

from html import escape

import pandas as pd

from .._base.console import printable


class Tabular:
    """Displays `_heading()`, the already formatted `_cells()` and `_footer()`, all as text."""

    def _heading(self) -> str:
        raise NotImplementedError

    def _cells(self) -> pd.DataFrame:
        raise NotImplementedError

    def _footer(self) -> str:
        return ""

    def __repr__(self) -> str:
        # Spelling out changes the widths, so it comes before the columns are laid out.
        cells = self._cells().map(_printable).rename(columns=_printable)
        parts = (self._heading(), cells.to_string(index=False), self._footer())
        return printable("\n".join(part for part in parts if part))

    def _repr_html_(self) -> str:
        heading, footer = (
            escape(text).replace("\n", "<br>") for text in (self._heading(), self._footer())
        )
        cells = self._cells()
        # Inline, since an untrusted notebook loses its style sheets. Numbers must not wrap.
        style = "white-space: nowrap" + ("; padding: 0.4em 0.25em" if cells.shape[1] > 9 else "")
        table = cells.to_html(index=False, border=0).replace("<td>", f'<td style="{style}">')
        table = table.replace('halign="left"', 'style="text-align: center"')  # over a group
        if cells.shape[1] > 10:
            table = table.replace("<table ", '<table style="font-size: 11px" ')
        # These classes keep MathJax away from a dollar sign in a user's name for something.
        return (
            '<div class="tex2jax_ignore mathjax_ignore" style="overflow-x: auto">'
            f"<p><b>{heading}</b></p>{table}<p>{footer}</p></div>"
        )


def _printable(cell: object) -> object:
    return printable(cell) if isinstance(cell, str) else cell
