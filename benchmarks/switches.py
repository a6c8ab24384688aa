"""What a rival of the yardstick can change in the source that it runs, as the Python code that does so."""

SAMPLERS = {
    "random": "strategy.Strategy.sampler = property(lambda _: strategy.Sampler.RANDOM, lambda *_: None)",
    "fixed": "tuner.Tuner.ask = lambda self, *_: self._strategy.usual(self._facts)",
}

MECHANISMS = {
    "bandit": "chooser.MOST_GAIN = 0",
    "halving": "chooser.GROWTH = {}",
    "archive": "archive.KEPT = 1",
    "short": "chooser.WORTH[chooser.Way.SHORT] = lambda _: 0",
    "deep": "chooser.WORTH[chooser.Way.DEEP] = lambda _: 0",
    # Those of 5266276.
    "ladder": "ladder.TOP_RUNG = 0; ladder.Ladder.ask = lambda *_: ladder.Step(1.0, None)",
    "race": "course.LEAST_RACE_SECONDS = 1e9",
    "nudges": "finishing.NUDGING_SHARE = 0",
    "presses": "lanes.WHILE_ORDINARY_LEADS.pop(lanes.Lane.PRESSING); "
    "lanes.WHILE_CONFINED_LEADS.pop(lanes.Lane.PRESSING)",
    "lanes": "lanes.Lanes.owed = lambda _: lanes.Lane.ORDINARY",
    "resettling": "course.resettling_axes = lambda *_: {}; course.settles_quickly = lambda _: False",
}


def switched(key: str, name: str) -> str:
    code = {"sampler": SAMPLERS, "off": MECHANISMS}[key][name]
    modules = {statement.split(".")[0].strip() for statement in code.split(";")}
    return f"from ftsearch.steering import {', '.join(modules)}\n{code}"
