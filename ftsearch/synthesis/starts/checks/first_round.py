"""The first circuit of a round, by the kind of start."""

from ftsearch.synthesis.starts import Start, Workbench
from ftsearch.synthesis.starts.checks.bare import bare_round
from ftsearch.synthesis.starts.checks.cats import cat_round
from ftsearch.synthesis.starts.checks.generators import light_generators


def build(bench: Workbench) -> Start:
    problem, code = bench.problem, bench.problem.code
    x, z = (light_generators(checks, code.n, bench.rng) for checks in (code.x_checks, code.z_checks))
    if bench.settings.start == "promoted":
        bare = bare_round(bench, x, z)
        return Start(bare.network, bare.network.ops, is_tolerant=not bare.lost)
    if bench.settings.order == "x-first":
        return Start(cat_round(code.n, x.needed, z.needed, problem.t, bench.pause), is_tolerant=True)
    return Start(cat_round(code.n, z.needed, x.needed, problem.t, bench.pause).dual(), is_tolerant=True)
