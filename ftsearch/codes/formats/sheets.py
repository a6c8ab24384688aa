"""Text as it was typed, without the quotes, padding and tabs that a spreadsheet or an editor added."""

import re

_QUOTED = r'"((?:[^"\n]|"")*+)"'
# Tabs part cells, but not around a line of one cell, nor where they align a program or LaTeX.
_LOOSE_TABS = re.compile(
    r"^[ \t]++(?=[\[{(]|[^\t\n]*+[ \t]*+$|[^\t\n=]*+\t*+=)|(?<=[=&])[ \t]++|(?<![ \t])[ \t]++(?=[=&])",
    re.MULTILINE,
)


def as_typed(text: str) -> str:
    """
    >>> as_typed('"# n, k",,\\n"1","1","0"'), as_typed("\\tHx\\t=;;\\n1 1;;")
    ('# n, k\\n1,1,0', ' Hx =\\n1 1')
    """
    text = re.sub(r"\A\"?sep=.*", "#", text)
    for mark in ",;\t":
        text = _without_sheet(text, mark)
    if "\t" in text:
        text = _LOOSE_TABS.sub(lambda gap: gap[0].replace("\t", " "), text)
        text = re.sub(r"(?m)^([^\t\n]*+)[ \t]++$", r"\1", text)
    return text


def _without_sheet(text: str, mark: str) -> str:
    cell = rf'(?:"(?:[^"\n]|"")*+"|[^"\n{mark}]*+)'
    is_csv = '"' not in text or not re.search(rf"(?m)^(?![#%]|{cell}(?:{mark}{cell})*+$)", text)
    if is_csv and '"' in text:
        text = re.sub(_QUOTED, lambda it: it[0] if '"' in it[1] or mark in it[1] else it[1], text)
    if text.rstrip("\n").endswith(mark) or (is_csv and f"{mark}\n" in text):
        rows = {re.sub('"[^"]*"', "_", row) for row in {it[0] for it in re.finditer("(?m)^[^#%\n].*", text)}}
        margin = min((len(row) - len(row.rstrip(mark)) for row in rows), default=0)
        # A program, too, may end each line with one separator.
        is_program = margin == 1 and re.search(r"[\[{]", text)
        if not is_program and (margin or len({row.count(mark) for row in rows}) == 1):
            text = re.sub(rf"(?m)^({cell}){mark}++$|{mark}{{{margin}}}$", r"\1", text)
    if is_csv and '"' in text:
        text = re.sub(f"(?m)^{_QUOTED}$", lambda whole: whole[1].replace('""', '"'), text)
    return text
