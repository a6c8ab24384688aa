from dataclasses import asdict

from ftsearch.steering import tuner
from ftsearch.steering.strategy import Strategy
from ftsearch.steering.tuner import Tuner
from ftsearch.synthesis.settings import Objective, Settings


def new_tuner(sampler="tpe"):
    axes = {"beam_width": {"low": 1, "high": 100}, "cover": ["ilp", "greedy"]}
    return Tuner(Strategy.from_table("test", {"sampler": sampler, "axes": axes}), Objective.OPS)


def test_the_defaults_come_first():
    assert new_tuner().ask(0, 0) == Settings()


def test_tpe_closes_in_and_avoids_failures_across_rebuilt_studies(make_row, monkeypatch):
    monkeypatch.setattr(tuner, "ASKS_PER_STUDY", 7)

    def late_hits(sampler):
        tuned, hits = new_tuner(sampler), []
        for number in range(60):
            settings = tuned.ask(number, seed=number)
            ops = abs(settings.beam_width - 70) if settings.cover == "greedy" else None
            tuned.tell(make_row(number, ops=ops, settings=asdict(settings)))
            hits.append(ops is not None and ops <= 15)
        return sum(hits[30:])

    assert late_hits("tpe") > 2 * late_hits("random")


def test_history_is_bounded_and_rows_outside_the_space_are_passed_over(make_row):
    tuned = new_tuner()
    for number in range(1000):
        tuned.tell(make_row(number, ops=number, settings={"beam_width": 1 + number % 150}))
    assert tuned.ask(1000, 0).beam_width <= 100
    assert len(tuned._study.trials) == tuner.BEST_KEPT + tuner.LATEST_KEPT + 1


def test_in_a_large_run_one_proposal_serves_a_batch(make_row):
    tuned = new_tuner()
    for number in range(3 * tuner.RESULTS_PER_BATCH_STEP):
        tuned.tell(make_row(number, ops=number % 7, settings={"beam_width": 1 + number % 100}))
    proposals = [tuned.ask(number, number) for number in range(2000, 2008)]
    assert proposals == [proposals[0]] * 4 + [proposals[4]] * 4
    assert len(tuned._asked) == 2
