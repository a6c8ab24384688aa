"""The trials that gave no circuit, grouped by reason."""

from dataclasses import dataclass

from ftsearch.report.snapshot import Trials
from ftsearch.store.rows import Status

MOST_REASONS = 12
DETAIL_LENGTH = 4000


@dataclass(frozen=True)
class Failure:
    """Trials with one status whose reasons differ only in their numbers. The latest stands for all."""

    status: str
    count: int
    trial: int
    reason: str
    detail: str
    """The whole reason, such as a traceback, if it says more."""


def commonest_failures(trials: Trials) -> list[Failure]:
    failed = trials.frame.loc[trials.frame["status"] != Status.OK, ["trial", "status", "reason"]]
    pattern = failed["reason"].str.replace(r"0x[0-9a-f]+|\d+(\.\d+)?", "#", regex=True).rename("pattern")
    groups = failed.groupby(["status", pattern])["trial"].agg(["size", "last"])
    commonest = groups.nlargest(MOST_REASONS, "size")
    entries = {entry.trial: entry for entry in trials.entries}
    reasons = failed.set_index("trial")["reason"]
    failures = []
    for (status, _), count, trial in commonest.itertuples():
        reason, whole = reasons[trial], (entries[trial].row().reason or "").strip()
        detail = "" if whole == reason else whole[-DETAIL_LENGTH:]
        failures.append(Failure(status, count, trial, reason, detail))
    return failures
