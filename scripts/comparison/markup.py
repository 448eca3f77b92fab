"""Tables as HTML and as Markdown. Every cell is text, whatever it holds."""

import base64
import re
from html import escape

from .tables import Table

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em;
       color: #222; background: #fff }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .25em .8em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
td:first-child { white-space: nowrap }
th { border-bottom: 2px solid #999 }
h2 { margin: 1.6em 0 0 }
img { max-width: 100% }
"""


def html_page(title: str, notes: list[str], plots: dict[str, str], tables: list[Table]) -> str:
    """One file that needs no other."""
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>',
        f"<style>{STYLE}</style><h1>{escape(title)}</h1>",
        *(f"<p>{escape(note)}</p>" for note in notes),
        '<p>All runs: <a href="details.html">Lab\'s tables</a>, <a href="results.csv">CSV</a>.</p>',
        *map(_html_table, tables[:1]),
    ]
    for name, svg in plots.items():
        data = base64.b64encode(svg.encode()).decode()
        parts.append(f"<h2>{escape(name.capitalize())} plot</h2>")
        parts.append(f'<img alt="{escape(name)} plot" src="data:image/svg+xml;base64,{data}">')
    return "\n".join([*parts, *map(_html_table, tables[1:]), "</html>\n"])


def markdown_table(table: Table) -> str:
    rows = [[markdown_text(cell) for cell in row] for row in [table.header, *table.rows]]
    rows.insert(1, ["---"] * len(table.header))
    lines = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return f"**{table.title}.** {table.caption}\n\n{lines}"


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_|<\[\]&])", r"\\\1", " ".join(text.split()))


def terminal_table(table: Table) -> str:
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _html_table(table: Table) -> str:
    def row(tag: str, cells: list[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    body = row("th", table.header) + "".join(row("td", cells) for cells in table.rows)
    return f"<h2>{escape(table.title)}</h2><p>{escape(table.caption)}</p><table>\n{body}</table>"
