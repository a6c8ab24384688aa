"""Search each code of the reference table from scratch, and print one table of refereed counts.

`paper` runs the paper's codes with --strategy paper, against the paper's counts. `targets` runs the default
strategy with each row's t, criterion, depth cap and seconds, against our targets. `beyond` does
the same for the large and the shallow problems below.
"""

import argparse
import contextlib
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import psutil
from reference import add_reference_option, refereed, targets

PAPER_SECONDS = 120

# Code, t, criterion, depth cap, goal. A shallow goal is one op fewer than MQT QECC's front search has.
BEYOND = (
    ("color-49-1-9", 4, "strict", "", 400),
    ("bb-72-12-6", 3, "postselect", "", 450),
    ("color-17-1-5", 2, "strict", 8, 60),
    ("surface-5", 2, "strict", 8, 81),
    ("2bga-24-4-5", 2, "strict", 16, 124),
    ("blt-20-2-6", 3, "strict", 15, 152),
    ("golay", 3, "strict", 15, 232),
    ("golay", 3, "strict", 10, 259),
    ("color-31-1-7", 3, "strict", 14, 219),
    ("surface-7", 3, "strict", 14, 281),
)
BEYOND_SECONDS = 3600


def largest_process(search: psutil.Popen) -> int:
    """The most resident bytes of the driver or any worker."""
    sizes = [0]
    with contextlib.suppress(psutil.Error):
        sizes += [process.memory_info().rss for process in (search, *search.children(recursive=True))]
    return max(sizes)


def verified_rows(folder: Path) -> pd.DataFrame:
    try:
        return (
            pd.read_parquet(folder / "trials").query("status == 'ok'").sort_values(["ops", "depth", "qubits"])
        )
    except (OSError, ValueError, NameError):  # nothing is stored yet
        return pd.DataFrame({"ops": []})


def search(options: list[str], folder: Path, seconds: float, goal: int, share: float) -> int:
    """Search, and give the peak memory. After `share` of the time, stop as soon as the goal is met."""
    command = [sys.executable, "-m", "ftsearch", "search", *options, "--run", folder, "--time", str(seconds)]
    peak, began = 0, time.monotonic()
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, largest_process(process))
            late = share < 1 and time.monotonic() - began > share * seconds
            if late and verified_rows(folder)["ops"].min() <= goal:
                process.send_signal(signal.SIGINT)
                break
            time.sleep(2)
    return peak


def measure(row: dict[str, str], args: argparse.Namespace, folder: Path) -> dict[str, object]:
    options = [row["code"], "--workers", str(args.workers), "--seed", str(args.seed)]
    if args.table == "paper":
        options += ["--strategy", "paper"]
        seconds, goal = PAPER_SECONDS, int(row["paper_ops"])
    else:
        options += ["--t", row["t"], "--criterion", row["criterion"]]
        options += ["--max-depth", row["max_depth"]] if row["max_depth"] else []
        seconds, goal = int(row["seconds"]), int(row["target_ops"])
    peak = search(options, folder, seconds, goal, args.share)
    rows = verified_rows(folder)
    if rows.empty:
        sys.exit(f"no circuit for {row['code']}: run `ftsearch search {' '.join(options)}` to see why")
    best = rows.iloc[0]
    (folder / "refereed.stim").write_text(best["circuit"])
    counts = refereed(args.shared, folder / "refereed.stim", row["code"], best["t"], best["criterion"])
    return {
        "code": row["code"],
        "goal": goal,
        "cap": row["max_depth"] if args.table != "paper" else "",
        "ops": counts["ops"],
        "depth": counts["depth"],
        "encoder": int(rows["encoder_ops"].min()),
        "paper encoder": row.get("paper_encoder") or "-",
        "goal met at s": round(float(rows.loc[rows["ops"] <= goal, "elapsed"].min()), 1),
        "searched s": round(rows["elapsed"].max()),
        "peak MB": peak // 2**20,
    }


def table_rows(args: argparse.Namespace) -> list[dict[str, str]]:
    if args.table == "beyond":
        names = ("code", "t", "criterion", "max_depth", "target_ops", "seconds")
        return [dict(zip(names, map(str, (*row, BEYOND_SECONDS)), strict=True)) for row in BEYOND]
    return [row for row in targets(args.shared) if args.table == "targets" or row["paper_ops"]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("paper", "targets", "beyond"))
    parser.add_argument("codes", nargs="*", help="only these rows, as CODE or CODE@DEPTH")
    parser.add_argument(
        "--share", type=float, default=1.0, help="stop at the goal after this share of the time"
    )
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="keep the runs in this new folder")
    add_reference_option(parser)
    args = parser.parse_args()

    results = []
    with tempfile.TemporaryDirectory() as scratch:
        for row in table_rows(args):
            label = f"{row['code']}@{row['max_depth']}"
            if not args.codes or {row["code"], label} & set(args.codes):
                folder = (args.keep or Path(scratch)) / label.rstrip("@")
                if folder.exists():
                    sys.exit(f"{folder} exists, so its search would not start from scratch")
                results.append(measure(row, args, folder))
                print(results[-1], file=sys.stderr, flush=True)
    table = pd.DataFrame(results)
    print(table.to_string(index=False))
    print(f"total {table['ops'].sum()} against {table['goal'].sum()}")
    return int((table["ops"] > table["goal"]).any())


if __name__ == "__main__":
    sys.exit(main())
