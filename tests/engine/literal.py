"""The method as its definitions state it, in exact fractions and with no thought of speed."""

import math
from fractions import Fraction
from itertools import pairwise


def select(boxes, alpha, goal, zero_slope):
    """The indices of the boxes (h, F, G) that pass Definitions 1 to 3."""
    boxes = [(Fraction(h), Fraction(f), max(Fraction(g), 0)) for h, f, g in boxes]
    alpha, goal = Fraction(alpha), Fraction(goal)
    least = {}
    for h, f, g in boxes:
        least[h, f] = min(g, least.get((h, f), g))
    kept = {(h, f, g) for h, f, g in boxes if g == least[h, f]}
    passed = {box for box in kept if _has_slope(box, kept, alpha, goal, zero_slope)}
    return {index for index, box in enumerate(boxes) if box in passed}


def _has_slope(box, boxes, alpha, goal, zero_slope):
    """Whether Definitions 2 and 3 hold at some L; they can change only at the slopes tried."""
    h, f, g = box
    if any(h2 == h and f2 < f and g2 <= g for h2, f2, g2 in boxes):
        return False
    slopes = {Fraction(0), (f - goal) / h} | {g2 / (alpha * h2) for h2, _, g2 in boxes}
    slopes |= {(f - f2) / (h - h2) for h2, f2, _ in boxes if h2 != h}
    slopes = sorted(slopes)
    slopes += [(low + high) / 2 for low, high in pairwise(slopes)] + [slopes[-1] + 1]
    return any(
        (slope >= 0 if zero_slope else slope > 0)
        and g - alpha * slope * h <= 0
        and f - slope * h <= goal
        and not any(
            g2 - alpha * slope * h2 <= 0 and f2 - slope * h2 < f - slope * h for h2, f2, g2 in boxes
        )
        for slope in slopes
    )


def iterations(evaluate, dimension, method, parameters):
    """Yield all trial points, in the unit cube, and the box count after each iteration.

    `evaluate` gives the objective and a list of constraint values. A box is (a, b, layer), and
    `ratings` keeps each one's F, without the floor, and G for as long as the phase lasts.
    """
    trials, diagonal = {}, method != "exdir"

    def trial(point):
        if point not in trials:
            trials[point] = evaluate(point)
        return point

    ends = (0, 1) if diagonal else (Fraction(1, 2),) * 2
    boxes = [(*(trial((Fraction(end),) * dimension) for end in ends), 0)]
    frozen, ratings, parents, k = {}, {}, {}, 0
    while True:
        k, n = k + 1, len(trials)
        valid = {x: (q, max(g)) for x, (q, g) in trials.items() if all(map(math.isfinite, [q, *g]))}
        feasible = any(g <= 0 for _, g in valid.values())
        pairs = {x: (q, g) if feasible else (g, -1) for x, (q, g) in valid.items()}
        record = min(f for f, g in pairs.values() if g <= 0)
        base = frozen.get(feasible) or _base([f for f, _ in pairs.values()], record, parameters)
        if n > parameters.warm_up:
            frozen[feasible] = base
        now = parameters.sets[0 if n < parameters.warm_up else 2 - (k % parameters.period == 0)]
        floor = record - now.delta * base if feasible else -math.inf
        rated, known = [], ratings.setdefault(feasible, {})
        for box in boxes:
            h, ends = _half_diagonal(box[2], dimension), [x for x in box[:2] if x in pairs]
            if ends:
                f, g = (min(pairs[x][i] for x in ends) for i in (0, 1))
                if method == "exdir-cross" and g <= 0 < max(pairs[x][1] for x in ends):
                    f = _crossing(*(trials[x] for x in sorted(ends, key=lambda x: pairs[x][1])))
                known[box] = f, g
            elif box not in known:
                f, g = known.get(parents[box], (record + base, 0))
                known[box] = max(f, record) + base * float(h), g
            rated.append((h, max(known[box][0], floor), known[box][1]))
        chosen = select(rated, now.alpha, record - now.epsilon * base, parameters.zero_slope)
        parents = parents | {
            (trial(a), trial(b), boxes[index][2] + 1): boxes[index]
            for index in chosen
            for a, b in _cut(*boxes[index], diagonal)
        }
        cut = {boxes[index] for index in chosen}
        boxes = [box for box in boxes if box not in cut]
        boxes += [child for child, parent in parents.items() if parent in cut]
        yield set(trials), len(boxes)


def _crossing(inside, outside):
    (q_a, g_a), (q_b, g_b) = inside, outside
    t = min(a / (a - b) for a, b in zip(g_a, g_b, strict=True) if b > 0)
    return min(q_a, q_a + t * (q_b - q_a))


def _base(values, record, parameters):
    for sample in (sorted(values), sorted(f for f in values if f > record)):
        if sample and (base := sample[int(parameters.quantile * len(sample))] - record) > 0:
            return base
    return 1.0


def _half_diagonal(layer, dimension):
    rounds, cut = divmod(layer, dimension)
    return Fraction(math.sqrt(9 * (dimension - cut) + cut)) / 3 ** (rounds + 1) / 2


def _cut(a, b, layer, diagonal):
    rounds, axis = divmod(layer, len(a))

    def moved(point, shift):
        return (*point[:axis], point[axis] + shift, *point[axis + 1 :])

    if diagonal:
        shift = (b[axis] - a[axis]) * 2 / 3
        u, v = moved(a, shift), moved(b, -shift)
        return [(a, v), (v, u), (u, b)]
    return [(moved(a, Fraction(side, 3 ** (rounds + 1))),) * 2 for side in (-1, 0, 1)]
