"""The few best boxes of each layer, by a key that may change for all boxes at once.

Filling the lists anew is one pass with about one comparison a box, far cheaper than building
heaps. While the keys stand, a pass is needed only when a list has run dry.
"""

import math

import numpy as np

from exdirect.support.arrays import Floats, Integers, Records
from exdirect.support.jit import kernel

LENGTH = 64
_PLACE = np.dtype([("key", np.float64), ("box", np.int64)])
_DRY = -1


class Shortlists:
    """A lower key is better, and of equal keys the higher box number.

    A layer's list has its best box last. It holds every box of the layer that is better than the
    layer's cut-off, and may still hold boxes that have left the layer.
    """

    def __init__(self, n_layers: int) -> None:
        self._places = np.zeros((n_layers, LENGTH), dtype=_PLACE)
        self._cut_offs = np.zeros(n_layers, dtype=_PLACE)
        self._lengths: Integers = np.zeros(n_layers, dtype=np.int64)
        self._front: Integers = np.zeros(n_layers, dtype=np.int64)

    def refill(self, keys: Floats, boxes: Records) -> None:
        """Start again from all boxes, which have one key each."""
        self._lengths[:] = 0
        self._cut_offs[:] = (math.inf, -1)
        self.offer(np.arange(len(keys) - 1, -1, -1), keys, boxes)

    def offer(self, new: Integers, keys: Floats, boxes: Records) -> None:
        """Consider boxes that have just entered their layers."""
        _offer(new, keys, boxes, self._places, self._lengths, self._cut_offs)

    def front(self, keys: Floats, boxes: Records) -> Integers:
        """Each layer's best box, if its key is below that of all larger boxes."""
        state = (boxes, self._places, self._lengths, self._cut_offs, self._front)
        count = _front(*state)
        if count == _DRY:
            self.refill(keys, boxes)
            count = _front(*state)
        return self._front[:count]


@kernel
def _offer(
    new: Integers, keys: Floats, boxes: Records, places: Records, lengths: Integers,
    cut_offs: Records,
) -> None:  # fmt: skip
    for box in new:
        key, layer = keys[box], boxes[box]["layer"]
        if layer >= len(lengths):
            continue
        cut_off = cut_offs[layer]
        if key > cut_off["key"] or (key == cut_off["key"] and box < cut_off["box"]):
            continue
        at = lengths[layer]
        while at and (
            key > places[layer, at - 1]["key"]
            or (key == places[layer, at - 1]["key"] and box < places[layer, at - 1]["box"])
        ):
            places[layer, at] = places[layer, at - 1]
            at -= 1
        places[layer, at]["key"], places[layer, at]["box"] = key, box
        lengths[layer] += 1
        if lengths[layer] == places.shape[1]:
            dropped = places.shape[1] // 4
            cut_offs[layer] = places[layer, dropped - 1]
            lengths[layer] -= dropped
            for at in range(lengths[layer]):
                places[layer, at] = places[layer, at + dropped]


@kernel
def _front(
    boxes: Records, places: Records, lengths: Integers, cut_offs: Records, front: Integers
) -> int:
    count, least = 0, math.inf
    for layer in range(len(lengths)):
        while lengths[layer] and boxes[places[layer, lengths[layer] - 1]["box"]]["layer"] != layer:
            lengths[layer] -= 1
        if not lengths[layer]:
            if cut_offs[layer]["key"] < least:
                return _DRY
        elif places[layer, lengths[layer] - 1]["key"] < least:
            best = places[layer, lengths[layer] - 1]
            front[count], least = best["box"], best["key"]
            count += 1
    return count
