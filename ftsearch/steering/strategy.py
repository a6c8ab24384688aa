"""Strategy spaces: which values a search may give to each axis, read from TOML."""

import functools
import math
import os
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from ftsearch.checking import refuse_unknown
from ftsearch.errors import InputError
from ftsearch.reading import decode, read_file
from ftsearch.synthesis.settings import AXES, Axis, check_axis_names, with_present_names

TOP_LEVEL_KEYS = ("sampler", "ladder", "axes", "when")
FACTS_OF_A_TRIAL = ("start", "long", "short", "deep", "polishing", "first", "tight")
FACTS = (*FACTS_OF_A_TRIAL, "timed", "couplings", "qubits", "error", "round")
REGIME = "regime"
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

    @property
    def is_fixed(self) -> bool:
        return len(self.values) == 1

    def usual(self, default: Any) -> Any:
        return default if default in self else self.values[0]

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

    is_fixed = False

    def usual(self, default: Any) -> Any:
        middle = math.sqrt(self.low * self.high) if self.log else (self.low + self.high) / 2
        return default if default in self else type(self.low)(middle)

    def to_json(self) -> Any:
        return asdict(self)


Domain = Choices | Range
Space = dict[str, Domain]


@dataclass(frozen=True)
class Strategy:
    """A space of settings and a way to sample it. An axis that it leaves out keeps its default."""

    name: str
    sampler: Sampler
    axes: Space
    ladder: bool = False
    """Whether the best trials are continued, with ever longer anneals."""
    when: Mapping[str, Space] = field(default_factory=dict)
    """Ranges that replace those before them, in a trial of which all the words of their key hold."""

    @classmethod
    def from_table(cls, name: str, table: Mapping[str, Any]) -> "Strategy":
        """Check the contents of a strategy file."""
        for key in table.keys() & AXES.keys():
            raise InputError(f"{key} is an axis: put it under [axes]")
        refuse_unknown(table, TOP_LEVEL_KEYS, "key")
        sampler, ladder = table.get("sampler", Sampler.TPE), table.get("ladder", False)
        if sampler not in list(Sampler):
            raise InputError(f"sampler cannot be {sampler!r}: choose from {', '.join(Sampler)}")
        if not isinstance(ladder, bool):
            raise InputError("ladder must be true or false")
        axes = _space("axes", table.get("axes", {}), ladder)
        if not isinstance(tables := table.get("when", {}), dict):
            raise InputError("when must hold tables: write [when.short], then one axis on each line")
        when = {key: _space(f"when.{key}", given, ladder) for key, given in tables.items()}
        if sampler == Sampler.GRID:
            for key in (key for key, domain in axes.items() if isinstance(domain, Range)):
                raise InputError(f"a grid takes no range: give {key} a list of values")
            if when:
                raise InputError("a grid has one space: remove the tables under when")
        elif ladder and "when" not in table:
            axes, when = _with_default_tables(axes)
        regimes = [space[REGIME] for space in (axes, *when.values()) if REGIME in space]
        names = [name for domain in regimes if isinstance(domain, Choices) for name in domain.values]
        refuse_unknown(" ".join(when).split(), dict.fromkeys([*FACTS, *names]), "word under when:")
        return cls(name, Sampler(sampler), axes, ladder, when)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Strategy":
        table = {key: stored[key] for key in stored if key != "name"}
        return cls.from_table(stored["name"], table | {"axes": with_present_names(table["axes"])})

    @functools.cached_property
    def words(self) -> frozenset[str]:
        """The facts that set one kind of trial apart from another."""
        return frozenset(["start", *" ".join(self.when).split()])

    def space(self, facts: frozenset[str], regime: str = "") -> Space:
        """The facts decide which regimes there are, and both decide the other axes."""
        space = dict(self.axes)
        for key, ranges in self.when.items():
            if (words := set(key.split())) <= facts | {regime}:
                space |= {name: it for name, it in ranges.items() if name != REGIME or words <= facts}
        return space

    def regimes(self, facts: frozenset[str]) -> tuple[str, ...]:
        listed = self.space(facts).get(REGIME)
        return listed.values if isinstance(listed, Choices) else (AXES[REGIME].default,)

    def usual(self, facts: frozenset[str], regime: str = "") -> dict[str, Any]:
        """A plain point of a regime, by default the first: the defaults where its ranges allow them."""
        regime = regime or self.regimes(facts)[0]
        values = {
            name: domain.usual(AXES[name].default) for name, domain in self.space(facts, regime).items()
        }
        return values | {REGIME: regime}

    def to_json(self) -> dict[str, Any]:
        def listed(space: Space) -> dict[str, Any]:
            return {name: domain.to_json() for name, domain in space.items()}

        head = {
            "name": self.name,
            "sampler": str(self.sampler),
            "ladder": self.ladder,
            "axes": listed(self.axes),
        }
        return head | ({"when": {key: listed(it) for key, it in self.when.items()}} if self.when else {})


def _with_default_tables(axes: Space) -> tuple[Space, dict[str, Space]]:
    """A ladder with no tables of its own has the default's. What it fixes stays fixed."""
    default = load_strategy("default")
    fixed = {name for name, domain in axes.items() if domain.is_fixed}
    when = {key: {name: it[name] for name in it if name not in fixed} for key, it in default.when.items()}
    return {REGIME: default.axes[REGIME]} | axes, when


def _space(title: str, given: Any, ladder: bool) -> Space:
    if not isinstance(given, dict):
        raise InputError(f"{title} must be a table: write [{title}], then one axis on each line")
    check_axis_names(given)
    for name in given.keys() & {"depth_aim", "polishing", "stretch" * ladder}:
        raise InputError(f"the search sets {name} itself: remove it")
    return {name: _domain(AXES[name], value) for name, value in given.items()}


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


def _domain(axis: Axis, given: Any) -> Domain:
    if isinstance(given, dict):
        return _range(axis, given)
    values = given if isinstance(given, list) else [given]
    if not values:
        raise InputError(f"{axis.name} has an empty list: give at least one value")
    return Choices(tuple(dict.fromkeys(_checked(axis, value) for value in values)))


def _range(axis: Axis, given: Mapping[str, Any]) -> Range:
    if axis.kind not in (int, float) or axis.choices:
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
