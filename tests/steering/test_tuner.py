import math

from ftsearch.steering import tuner
from ftsearch.steering.strategy import Strategy
from ftsearch.steering.tuner import Result, Tuner
from ftsearch.synthesis.settings import Settings


def new_tuner(sampler="tpe", **table):
    axes = {"beam_width": {"low": 1, "high": 100}, "cover": ["ilp", "greedy"]}
    return Tuner(Strategy.from_table("test", {"sampler": sampler, "axes": axes} | table), frozenset())


def late_proposals(tuned, judge, count=60):
    proposals = []
    for number in range(count):
        proposals.append(tuned.ask(seed=number))
        loss, aim = judge(proposals[-1], number)
        tuned.tell(Result(loss, proposals[-1], aim=aim), was_asked=True)
    return proposals[count // 2 :]


def test_the_defaults_come_first():
    assert Settings(**new_tuner().ask(0)) == Settings()


def test_tpe_closes_in_by_what_is_usual_at_each_aim():
    def loss(values):
        return abs(values["beam_width"] - 70) if values["cover"] == "greedy" else 100

    def hits(sampler):
        proposals = late_proposals(new_tuner(sampler), lambda it, n: (loss(it) + 1000 * (n % 3), n % 3))
        return sum(loss(it) <= 15 for it in proposals)

    assert hits("tpe") > 2 * hits("random")


def test_each_regime_draws_from_its_own_ranges_and_the_better_is_drawn_more():
    when = {"wide": {"beam_width": {"low": 50, "high": 60, "log": True}}, "narrow": {"beam_width": [1, 2]}}
    tuned = new_tuner(axes={"regime": ["wide", "narrow"]}, when=when)
    proposals = late_proposals(tuned, lambda it, _: (it["beam_width"], 0), 30)
    assert all((it["regime"] == "narrow") == (it["beam_width"] < 50) for it in proposals)
    assert sum(it["regime"] == "narrow" for it in proposals) > 10


def test_a_large_run_is_served_in_batches_and_results_outside_the_space_are_passed_over():
    tuned = new_tuner(axes={"late_cost": {"low": 1, "high": 100}})
    for number in range(6 * tuner.RESULTS_PER_BATCH_STEP):
        values = {"late_cost": 1.0 + number % 200, "regime": "plain"}
        tuned.tell(Result(-values["late_cost"], values), was_asked=False)
    proposals = [tuned.ask(number) for number in range(8)]
    assert proposals == [proposals[0]] * 4 + [proposals[4]] * 4 and proposals[0] != proposals[4]
    assert all(50 < it["late_cost"] <= 100 for it in proposals)


def test_each_regime_gets_a_try():
    tuned = new_tuner(axes={"regime": ["a", "b", "c"]}, when={})
    assert [tuned.ask(seed)["regime"] for seed in range(3)] == ["a", "b", "c"]


def test_a_failure_is_not_taken_for_a_good_result_when_there_is_no_other():
    tuned = new_tuner()
    for _ in range(8):
        tuned.tell(Result(math.inf, {"beam_width": 5, "cover": "ilp", "regime": "plain"}), was_asked=True)
    assert 5 < sum(tuned.ask(seed)["cover"] == "ilp" for seed in range(30)) < 25


def test_a_failure_counts_as_the_worst_though_it_has_no_peers():
    tuned = new_tuner(axes={"regime": ["fails", "works"]}, when={})
    for aim, loss in enumerate((math.inf, 5.0)):
        tuned.tell(Result(loss, tuned.ask(aim), aim=aim), was_asked=True)
    assert tuned.ask(2)["regime"] == tuned.ask(3)["regime"] == "works"
