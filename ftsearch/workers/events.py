"""What the driver hears from its workers."""

from dataclasses import dataclass

from ftsearch.store.rows import Row


@dataclass(frozen=True)
class Finished:
    """A trial has ended. It has no row if it was stopped before it had a circuit."""

    trial: int
    row: Row | None


@dataclass(frozen=True)
class Checkpoint:
    """The row to store if this running trial is never heard of again."""

    row: Row


@dataclass(frozen=True)
class Lost:
    """A trial's node or Ray worker went away, through no known fault of the trial."""

    trial: int
    reason: str


@dataclass(frozen=True)
class Compiling:
    """A trial began or ended waiting for a kernel to compile."""

    trial: int
    busy: bool


@dataclass(frozen=True)
class Notice:
    """A line for the user."""

    message: str


Event = Finished | Checkpoint | Lost | Compiling | Notice
