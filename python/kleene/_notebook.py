"""HTML for showing an answer in a notebook. All text is escaped, since it comes from the data."""

from collections.abc import Sequence
from html import escape

ROWS_SHOWN = 100


def text(content: str) -> str:
    return f"<pre>{escape(content)}</pre>"


def table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line("td", row) for row in rows[:ROWS_SHOWN])
    more = f"<p>… and {len(rows) - ROWS_SHOWN} more rows</p>" if len(rows) > ROWS_SHOWN else ""
    # The classes keep MathJax from reading a dollar sign in a literal as a formula.
    start = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{start}<thead>{line('th', heads)}</thead><tbody>{body}</tbody></table>{more}"
