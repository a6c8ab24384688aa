"""The interface of a decoder."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from ftsearch.errors import InputError
from ftsearch.faults.packing import Words

Corrections = tuple[NDArray[np.signedinteger], Words]
"""For each shot, the weight of its correction (-1 if there is none), and the logicals that this flips."""


class UnsuitedCodeError(InputError):
    """A decoder cannot work on these checks."""


class Decoder(ABC):
    """A decoder is made from a `Readout`."""

    quick = True
    """False if a shot can take too long for a figure that is only given on the side."""

    @abstractmethod
    def decode(self, syndromes: Words) -> Corrections:
        """Correct each shot. A syndrome is a column of words."""
