"""Encodes the costs that depend on the time."""

import numpy as np

from lpgtd.grounding.core.model import Model, Moment
from lpgtd.grounding.core.pieces import Pieces
from lpgtd.task import Curves, Ints, Kind


def encode_curves(model: Model) -> Curves:
    ops = model.operators
    schemas = list({moment.action[0] for moment in model.curves})
    origins = ops.origin[: ops.actions]
    chosen = np.full((2, ops.actions if schemas else 0), -1, np.int32)
    used: dict[int, tuple[int, Pieces]] = {}  # equal curves are one object
    for action in np.flatnonzero(np.isin(model.origins.names.schema[origins], schemas)).tolist():
        key, kind = model.origins.key(origins[action]), ops.kind[action]
        moments = {Kind.START: [False], Kind.END: [True]}.get(kind, [False, True])
        for row, at_end in enumerate(moments):
            if curve := model.curves.get(Moment(key, at_end)):
                chosen[row, action] = used.setdefault(id(curve), (len(used), curve))[0]
    if not used:
        return Curves()
    return joined_curves([curve for _, curve in used.values()], chosen[0], chosen[1])


def joined_curves(curves: list[Pieces], at_start: Ints, at_end: Ints) -> Curves:
    first = np.cumsum([0, *(len(curve.time) for curve in curves)], dtype=np.int32)
    time, value, slope = map(np.concatenate, zip(*curves, strict=True))
    falls = np.array([curve.falls() for curve in curves], np.uint8)
    return Curves(first, time, value, slope, falls, at_start, at_end)
