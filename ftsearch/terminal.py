"""Lines for a person to read, on standard error."""

import sys


def printable(text: object) -> str:
    """Text that cannot steer a terminal, whatever a code's name holds."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in str(text))


def encodable(text: str) -> str:
    """Text that can be stored, though it came from a file's name that is not UTF-8."""
    return text.encode(errors="backslashreplace").decode()


def warn(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def clock(seconds: float) -> str:
    """
    >>> clock(75), clock(3700)
    ('1:15', '1:01:40')
    """
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def silent(_message: str) -> None:
    """Takes the place of `warn` for a caller who wants no progress."""
