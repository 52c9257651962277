"""Water-filling once more: the last answer tells which vessels are wet, and so spares the sort."""

import numpy as np

from hwsn._checks import Booleans, Floats, Integers
from hwsn.allocation.water_filling import pour, vessels_for


def refill(slope: Floats, curvature: Floats, contents: Floats) -> Floats:
    """Return what `fill` would for the budget that each row of `contents` now uses.

    The same vessels are taken to be wet. Only the rows where that proves wrong are sorted.
    """
    floor, width = vessels_for(slope, curvature)
    budget, wet = contents.sum(axis=1), contents > 0
    in_use = width * wet
    # Depths below the highest wet floor, as in `pour`, and then below the level.
    depth = (floor * wet).max(axis=1, keepdims=True) - floor
    surface = np.where(budget > 0, in_use.sum(axis=1), 1)
    depth += ((budget - (in_use * depth).sum(axis=1)) / surface)[:, None]
    result = np.abs(in_use * depth)
    wrong = np.flatnonzero(((depth > 0) != wet).any(axis=1))
    if wrong.size:
        result[wrong] = pour(floor[wrong], width[wrong], budget[wrong])[0]
    return result


def renumber(draw: Integers, kept: Integers, draws: int) -> Integers:
    """Return `draw` as it reads when only the `kept` ones of so many `draws` are counted."""
    place = np.empty(draws, dtype=np.intp)
    place[kept] = np.arange(len(kept))
    return place[draw]


def _even_out(
    draw: Integers, floor: Floats, width: Floats, contents: Floats, extra: Floats
) -> tuple[Floats, Floats, Booleans]:
    """Bring each draw's vessels to one level, with `extra` added to what they hold.

    Returns their contents, their depths below the highest floor, and the draws whose level falls
    short of that floor.
    """
    highest = np.zeros(len(extra))
    np.maximum.at(highest, draw, floor)
    depth = highest[draw] - floor
    spare = extra + np.bincount(draw, contents - width * depth)
    rise = spare / np.bincount(draw, width)
    return width * (depth + rise[draw]), depth, spare <= 0


def refill_listed(
    draw: Integers, slope: Floats, curvature: Floats, contents: Floats, entry_cost: Floats
) -> Floats:
    """Return what `fill` would for the budget that `contents` and `entry_cost` now use.

    The wet vessels of all draws stand in one list, and `draw` says whose each is. A vessel may run
    dry, but none can join. Every draw up to the last must have one.
    """
    floor, width = vessels_for(slope, curvature)
    contents, extra = contents.copy(), np.zeros(draw.max() + 1)
    result, depth, short = _even_out(draw, floor, width, contents, extra)
    index = np.arange(len(draw))
    while short.any():
        again, kept = np.flatnonzero(short[draw]), np.flatnonzero(short)
        index, draw = index[again], renumber(draw[again], kept, len(short))
        # The paper's rule: the highest vessel leaves and hands back its power. Of a tie, one does.
        top = np.flatnonzero(depth[again] == 0)
        dry = np.empty_like(kept)
        dry[draw[top]] = index[top]
        extra = extra[kept] + contents[dry] + entry_cost[dry]
        floor[dry] = width[dry] = contents[dry] = 0
        result[index], depth, short = _even_out(
            draw, floor[index], width[index], contents[index], extra
        )
    return result
