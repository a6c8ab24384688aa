"""What one trial may use before it is ended."""

from dataclasses import dataclass

GIGABYTE = 1 << 30


@dataclass(frozen=True)
class TrialLimits:
    seconds: float | None = None
    """After this long a trial is asked for the best that it has."""
    hang_seconds: float = 900.0
    """The longest silence of its heartbeat. One round of promotion at t = 5 can take a minute."""
    memory: int = 4 * GIGABYTE
    """Resident bytes of its process."""

    @property
    def kill_seconds(self) -> float:
        """When a trial that was asked to stop, and has not, is killed."""
        return float("inf") if self.seconds is None else self.seconds + max(2.0, self.seconds / 4)
