"""Names of the files that hold circuits."""

import re


def safe_name(text: str) -> str:
    """A piece of a file name made from a user's text.

    >>> safe_name("../my code [[7,1,3]]")
    'my-code-7-1-3'
    """
    return re.sub(r"[^A-Za-z0-9_]+", "-", text).strip("-")[:60] or "code"


def problem_name(code: str, state: str) -> str:
    """
    >>> problem_name("my code", "0+1-")
    'my-code-0p1m'
    """
    return f"{safe_name(code)}-{safe_name(state.replace('+', 'p').replace('-', 'm'))}"
