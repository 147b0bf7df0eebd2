"""Markdown tables, and their places in a page."""

import re
from collections.abc import Iterable, Sequence

PLACE = re.compile(r"<!-- table (\S+) -->\n.*?<!-- end -->", re.DOTALL)


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> str:
    rules = ["---" if column < text_columns else "---:" for column in range(len(headings))]
    return "".join(f"| {' | '.join(row)} |\n" for row in [headings, rules, *rows])


def claims(rows: Iterable[Sequence[str]]) -> str:
    return table(["Section", "Claim", "Verdict"], rows, text_columns=3)


def fill(page: str, tables: dict[str, str]) -> str:
    r"""Every place must have a table, and every table a place.

    >>> fill("<!-- table a -->\nold\n<!-- end -->", {"a": "new\n"})
    '<!-- table a -->\nnew\n<!-- end -->'
    >>> fill("", {"a": "new\n"})
    Traceback (most recent call last):
    ValueError: only the page or only the script has the tables ['a']
    """
    if unmatched := set(PLACE.findall(page)) ^ set(tables):
        raise ValueError(f"only the page or only the script has the tables {sorted(unmatched)}")
    return PLACE.sub(lambda place: f"<!-- table {place[1]} -->\n{tables[place[1]]}<!-- end -->", page)
