"""A quick way to spend budgets, so that a question has an answer before it has a proof."""

from collections.abc import Sequence

import numpy as np

from ..placement import Wiring
from ..solvers.exact.columns import Columns


def spend(
    columns: Columns, held: Wiring, budgets: Sequence[float], among: Wiring | None
) -> list[Wiring]:
    """The PMUs after each budget: to those held, add what sees most weight for its price.

    With `among`, only those are bought, and even when they see nothing new.
    """
    problem, size, host = columns.problem, len(columns.builder.cost), columns.host
    chosen = columns.encode(held, size)[: columns.size]
    offered = columns.encode(among, size)[: columns.size] > 0 if among else ~problem.forbidden[host]
    station, sees = problem.substation[host], columns.sight.T.tocsr()
    wanted = np.maximum(problem.min_boi, 1 + (problem.rules.contingency != "none"))
    stages = []
    for left in budgets:
        while True:
            unready = ~np.isin(station, station[chosen > 0])
            price = problem.cost[host] + problem.constraints.substation_cost * unready
            gain = sees @ (problem.weight * (columns.sight @ chosen < wanted)) + 1e-9 * bool(among)
            merit = gain / (price + 1e-9) * (offered & (chosen == 0) & (price <= left + 1e-9))
            if not merit.any():
                break
            chosen[merit.argmax()] = 1
            left -= price[merit.argmax()]
        stages.append(columns.decode(chosen)[0])
    return stages
