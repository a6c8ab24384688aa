"""An encoder, promoted and annealed to one fault, then to two, and so on."""

from ftsearch.synthesis.starts import Start, Workbench
from ftsearch.synthesis.starts.encoder.beam import beam_encoder
from ftsearch.synthesis.starts.encoder.polish import polish_encoder, shallow_encoder

LAYERS_FOR_CHECKS = 3
DRAWS = 4


def build(bench: Workbench) -> Start:
    problem, settings = bench.problem, bench.settings
    if bench.depth_cap:
        return _shallow_at_its_core(bench, max(bench.depth_cap - LAYERS_FOR_CHECKS, 1))
    rough = beam_encoder(problem, settings.beam_width, bench.rng)
    encoder, moves = polish_encoder(problem, rough, settings, bench.rng, bench.pause)
    network = encoder
    for size in range(1, problem.t if settings.interim_effort and settings.refine_effort else 0):
        network = bench.shrink(bench.promote(network, size), size)
    return Start(network, encoder.ops, moves)


def _shallow_at_its_core(bench: Workbench, layers: int) -> Start:
    """Checks can be pressed into few layers, but an encoder that has been annealed with them cannot."""
    drawn = [
        shallow_encoder(bench.problem, bench.settings, bench.rng, bench.pause, layers) for _ in range(DRAWS)
    ]
    layers = max(layers, min(encoder.depth for encoder, _ in drawn))
    promoted = [(bench.promote(it, bench.problem.t), it) for it, _ in drawn if it.depth <= layers]
    network, encoder = min(promoted, key=lambda it: it[0].ops)
    return Start(network, encoder.ops, sum(moves for _, moves in drawn), is_tolerant=True)
