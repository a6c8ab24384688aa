import random

import pytest

import ftsearch
from ftsearch.report.importances import importances
from ftsearch.report.snapshot import take_snapshot


def rows(count):
    """The order decides a start, and the temperature what a leg gains. A leg's parent matters more."""
    rng, made = random.Random(0), []
    for trial in range(count):
        values = {"order": rng.choice(["x-first", "z-first"]), "first_temperature": rng.uniform(0.1, 1)}
        values |= {"ancilla_cost": rng.uniform(1, 2), "stretch": 1.0, "refine_effort": 8.0}
        if trial % 2 == 0:
            made.append(
                {"ops": 1000 + 500 * (values["order"] == "z-first") + rng.randint(0, 9), "settings": values}
            )
        else:
            ops = round(made[-1]["ops"] * (1 - values["first_temperature"] / 20))
            made.append({"ops": ops, "parent": trial - 1, "settings": values})
    return made


def worth(run):
    return importances(take_snapshot(run, pytest.fail).problems[0].frame, "ops")


def test_the_setting_that_decides_comes_first_for_starts_and_for_legs(make_run):
    run = make_run(*rows(200))
    found = worth(run)
    assert found["Starts"]["order"] > 0.6 and found["Legs"]["first_temperature"] > 0.6
    assert f"{found['Legs']['first_temperature']:.0%}" in ftsearch.write_report(run).read_text()


def test_a_few_trials_show_nothing(make_run):
    assert worth(make_run(*rows(10))) == {}
