from ftsearch.steering.limits import TrialLimits
from ftsearch.workers.supervisor import Job, supervise


def test_an_error_outside_a_trial_is_reported_as_itself(make_row):
    row = supervise(Job(b"no pickle", make_row(0), TrialLimits()), lambda: False, print)
    assert row.status == "crashed" and "exit code 1: _pickle.UnpicklingError" in row.summary
