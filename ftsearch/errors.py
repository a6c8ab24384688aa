"""The exceptions that ftsearch raises on purpose."""


class FtsearchError(Exception):
    """The base of them all. A message names the cause and the remedy."""


class InputError(FtsearchError, ValueError):
    """A file, an option or an argument cannot be used."""


class SynthesisError(FtsearchError):
    """A strategy ended without a circuit that meets the goal."""


class BreakdownError(FtsearchError):
    """The machine, a library or a worker failed, so the question has no answer yet."""
