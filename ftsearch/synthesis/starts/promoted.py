"""An encoder, promoted and annealed to one fault, then to two, and so on."""

from ftsearch.synthesis.starts import Start, Workbench
from ftsearch.synthesis.starts.encoder.beam import beam_encoder
from ftsearch.synthesis.starts.encoder.polish import polish_encoder


def build(bench: Workbench) -> Start:
    problem, settings = bench.problem, bench.settings
    rough = beam_encoder(problem, settings.beam_width, bench.rng)
    encoder, moves = polish_encoder(problem, rough, settings, bench.rng, bench.pause)
    network = encoder
    for size in range(1, problem.t if settings.interim_effort and settings.refine_effort else 0):
        network = bench.shrink(bench.promote(network, size), size)
    return Start(network, encoder.ops, moves)
