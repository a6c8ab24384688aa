"""When a circuit for one problem answers another."""

from ftsearch.codes.problem import Criterion, Problem


def answers(solved: Problem, asked: Problem) -> bool:
    """The same stabilizers, state and t, whatever the names. A strict circuit also passes postselect."""
    return (
        (solved.state, solved.t, solved.code.n) == (asked.state, asked.t, asked.code.n)
        and solved.criterion in (asked.criterion, Criterion.STRICT)
        and solved.code.content_hash == asked.code.content_hash
    )
