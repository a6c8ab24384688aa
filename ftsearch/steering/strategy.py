"""Strategy spaces: which values a search may give to each axis, read from TOML."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any

from ftsearch.checking import refuse_unknown
from ftsearch.errors import InputError
from ftsearch.reading import decode, read_file
from ftsearch.synthesis.settings import AXES, Axis

TOP_LEVEL_KEYS = ("sampler", "ladder", "axes")
RANGE_KEYS = ("low", "high", "log")


class Sampler(StrEnum):
    """How the next point of the space is chosen."""

    TPE = "tpe"
    RANDOM = "random"
    GRID = "grid"


@dataclass(frozen=True)
class Choices:
    """An axis takes one of these values. A single value fixes it."""

    values: tuple[Any, ...]

    def __contains__(self, value: Any) -> bool:
        return value in self.values

    def to_json(self) -> Any:
        return list(self.values) if len(self.values) > 1 else self.values[0]


@dataclass(frozen=True)
class Range:
    """An axis takes any value from `low` to `high`, both included."""

    low: Any
    high: Any
    log: bool = False

    def __contains__(self, value: Any) -> bool:
        return value is not None and self.low <= value <= self.high

    def to_json(self) -> Any:
        return asdict(self)


@dataclass(frozen=True)
class Strategy:
    """A space of settings and a way to sample it. An axis that it leaves out keeps its default."""

    name: str
    sampler: Sampler
    axes: Mapping[str, Choices | Range]
    ladder: bool = False
    """Whether the best trials are continued, with ever longer anneals."""

    @classmethod
    def from_table(cls, name: str, table: Mapping[str, Any]) -> "Strategy":
        """Check the contents of a strategy file."""
        for key in table:
            if key in AXES:
                raise InputError(f"{key} is an axis: put it under [axes]")
        refuse_unknown(table, TOP_LEVEL_KEYS, "key")
        sampler = table.get("sampler", Sampler.TPE)
        if sampler not in list(Sampler):
            raise InputError(f"sampler cannot be {sampler!r}: choose from {', '.join(Sampler)}")
        axes = table.get("axes", {})
        if not isinstance(axes, dict):
            raise InputError("axes must be a table: write [axes], then one axis on each line")
        refuse_unknown(axes, AXES, "axis")
        ladder = table.get("ladder", False)
        if not isinstance(ladder, bool):
            raise InputError("ladder must be true or false")
        for driven in ("stretch", "confined"):
            if ladder and driven in axes:
                raise InputError(f"the ladder sets {driven} itself: remove one of the two")
        for name in {"until", "depth_aim", "polishing", "nudging"} & set(axes):
            raise InputError(f"the driver sets {name} itself: remove it")
        domains = {key: _domain(AXES[key], value) for key, value in axes.items()}
        for key, domain in domains.items():
            if sampler == Sampler.GRID and isinstance(domain, Range):
                raise InputError(f"a grid takes no range: give {key} a list of values")
        return cls(name, Sampler(sampler), domains, ladder)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Strategy":
        return cls.from_table(stored["name"], {key: stored[key] for key in stored if key != "name"})

    def offers(self, axis: str, value: object) -> bool:
        return value in self.axes.get(axis, (AXES[axis].default,))

    def allowed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Those that the strategy offers, or whose axis it leaves out."""
        return {name: it for name, it in values.items() if name not in self.axes or it in self.axes[name]}

    def usual(self, axis: str) -> Any:
        """The axis's default if the strategy offers that, and else one of its own values."""
        default, domain = AXES[axis].default, self.axes.get(axis)
        if domain is None or default in domain:
            return default
        return domain.values[0] if isinstance(domain, Choices) else min(max(default, domain.low), domain.high)

    def to_json(self) -> dict[str, Any]:
        axes = {name: domain.to_json() for name, domain in self.axes.items()}
        return {"name": self.name, "sampler": str(self.sampler), "ladder": self.ladder, "axes": axes}


def built_in_strategies() -> dict[str, Path]:
    """The strategy files that ship with ftsearch: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "strategies" if (package / "strategies").is_dir() else package.parent / "strategies"
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def load_strategy(name_or_path: str | Path) -> Strategy:
    """Read a built-in strategy or a TOML file."""
    built_in = built_in_strategies()
    path = built_in.get(str(name_or_path), Path(name_or_path))
    if not os.path.exists(os.path.expanduser(path)):
        raise InputError(
            f"there is no strategy {name_or_path}: give a TOML file or one of {', '.join(built_in)}"
        )
    table = read_toml(path)
    try:
        return Strategy.from_table(Path(name_or_path).stem, table)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_toml(path: Path) -> dict[str, Any]:
    content = read_file(path)
    try:
        return tomllib.loads(decode(content))
    except (tomllib.TOMLDecodeError, InputError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None


def _domain(axis: Axis, given: Any) -> Choices | Range:
    if isinstance(given, dict):
        return _range(axis, given)
    values = given if isinstance(given, list) else [given]
    if not values:
        raise InputError(f"{axis.name} has an empty list: give at least one value")
    return Choices(tuple(dict.fromkeys(_checked(axis, value) for value in values)))


def _range(axis: Axis, given: Mapping[str, Any]) -> Range:
    if axis.choices:
        raise InputError(f"{axis.name} takes no range: give a value or a list of values")
    refuse_unknown(given, RANGE_KEYS, f"key in the range of {axis.name}:")
    if "low" not in given or "high" not in given:
        raise InputError(f"the range of {axis.name} needs both low and high")
    low, high, log = _checked(axis, given["low"]), _checked(axis, given["high"]), given.get("log", False)
    if low > high:
        raise InputError(f"the range of {axis.name} is empty: low is {low}, which is above high, {high}")
    if not isinstance(log, bool):
        raise InputError(f"log in the range of {axis.name} must be true or false")
    if log and low <= 0:
        raise InputError(f"the range of {axis.name} is logarithmic, so low must be above 0")
    return Range(low, high, log)


def _checked(axis: Axis, value: Any) -> Any:
    axis.check(value)
    return axis.kind(value)
