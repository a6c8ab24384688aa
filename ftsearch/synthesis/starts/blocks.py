"""A Steane-type circuit: encoders of the same state that check each other through transversal CNOTs.

The encoders differ, so few of their errors cancel (Weilandt, Peham and Wille). It is large, but shallow.
"""

from ftsearch.circuits.network import Network
from ftsearch.circuits.parities import holds_parities, with_fixed_results
from ftsearch.synthesis.anneal.chain import Chain
from ftsearch.synthesis.starts import Start, Workbench
from ftsearch.synthesis.starts.encoder.polish import shallow_encoder

ENCODERS, DRAWS = 8, 24


def build(bench: Workbench) -> Start:
    problem, settings, rng = bench.problem, bench.settings, bench.rng
    cap = bench.depth_cap and max(bench.depth_cap - settings.block_count // 2, 1)
    polished = [shallow_encoder(problem, settings, rng, bench.pause, cap) for _ in range(ENCODERS)]

    def flaws(network: Network) -> tuple[int, int, int]:
        bench.pause()
        held = network if holds_parities(problem) else with_fixed_results(network)
        lateness = max(network.depth - (bench.depth_cap or network.depth), 0)
        return lateness, Chain(problem, held).danger_count, network.depth

    drawn = (rng.choice(ENCODERS, settings.block_count, replace=False) for _ in range(DRAWS))
    has_more_z = len(problem.z_stabilizers.rows) >= len(problem.x_stabilizers.rows)
    catches_x = has_more_z != settings.blocks_swapped
    best = min((_joined([polished[it][0] for it in picks], catches_x) for picks in drawn), key=flaws)
    return Start(best, min(encoder.ops for encoder, _ in polished), sum(moves for _, moves in polished))


def _joined(encoders: list[Network], catches_x: bool) -> Network:
    """Blocks 1 and 3 catch the errors of one type in 0 and 2, and then block 2 the other type in 0."""
    if not catches_x:
        return _joined([encoder.dual() for encoder in encoders], True).dual()
    n = encoders[0].n
    gates = [(i * n + a, i * n + b) for i, encoder in enumerate(encoders) for a, b in encoder.gates]
    for first, second in ((0, 1),) if len(encoders) == 2 else ((0, 1), (2, 3), (2, 0)):
        gates += [(first * n + qubit, second * n + qubit) for qubit in range(n)]
    plus = tuple(plus for encoder in encoders for plus in encoder.plus)
    return Network(n, plus, tuple(gates), tuple(wire // n == 2 for wire in range(n, len(plus))))
