"""The decoders that a user can choose."""

from collections.abc import Callable

from ftsearch.noise.decoders.base import Decoder
from ftsearch.noise.decoders.bounded import bounded_decoder
from ftsearch.noise.decoders.libraries import BpOsdDecoder, MatchingDecoder
from ftsearch.noise.readout import Readout

DECODERS: dict[str, Callable[[Readout], Decoder]] = {
    "bounded": bounded_decoder,
    "pymatching": MatchingDecoder,
    "bposd": BpOsdDecoder,
}
