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
        network = cat_round(code.n, x.needed, z.needed, problem.t, bench.pause)
    else:
        network = cat_round(code.n, z.needed, x.needed, problem.t, bench.pause).dual()
    if bench.settings.start == "constructed" and network.depth > (bench.depth_cap or network.depth):
        bare = bare_round(bench, x, z)
        network = network if bare.lost or bare.network.depth > network.depth else bare.network
    return Start(network, is_tolerant=True)
