"""The phasor measurement equations of a placement: their rank, and a linear state estimate."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, vstack
from scipy.sparse.linalg import splu

from ..arrays import Flags, Floats
from ..errors import InputError, named, sentence
from ..observability import Report
from ..placement import wire
from ..problem import Problem
from .network import Network, Phasors, network_of, power_flow
from .rank import determined, row_scales

USUAL_NOISE = 0.3
SMALLEST_READING = 0.1
"""Per unit. A smaller current is read with the error of one this large."""
_MOST_PROBES = 3000
"""With more measurements than this, expected errors come from 400 draws of noise."""


@dataclass(frozen=True, eq=False)
class Estimate:
    true: Phasors
    """The power flow."""
    estimated: Phasors
    """From one seeded draw of noise."""
    expected_error: Floats
    """For each bus: the root-mean-square error of its phasor, in percent of its voltage."""


@dataclass(frozen=True, eq=False)
class Evidence:
    buses: tuple[str, ...]
    rank: int
    determined: Flags
    overclaimed: tuple[str, ...]
    """Buses that topology passes and the numbers fail."""
    noise: float
    estimate: Estimate | None
    notes: tuple[str, ...]

    def findings(self) -> list[str]:
        size = len(self.buses)
        lines = [f"The measurement equations have rank {self.rank:,} of {size:,}."]
        if self.overclaimed:
            lines.append(f"Topology passes {named(self.overclaimed, 20)}, but the numbers do not.")
        else:
            lines.append("The numbers confirm every bus that topology passes.")
        if self.estimate:
            errors = self.estimate.expected_error
            lines.append(
                f"With {self.noise:g}% noise on each phasor, the expected error is "
                f"{np.median(errors):.3f}% at the median bus and {errors.max():.3f}% at worst, "
                f"at bus {self.buses[errors.argmax()]}."
            )
        return [*lines, *self.notes]


def examine(
    problem: Problem, report: Report, noise: float = USUAL_NOISE, seed: int = 1
) -> Evidence:
    """`noise` is the root-mean-square total vector error of each reading, in percent."""
    if not 0 <= noise <= 100:
        raise InputError(f"The noise is a percentage from 0 to 100, not {noise:g}.")
    grid = problem.grid
    network = network_of(grid)
    readings, zibs = _equations(problem, report, network)
    rank, known = determined(csr_array(vstack([readings, zibs])))
    notes = []
    if (extra := known & ~report.observed).any():
        notes.append(
            f"The numbers also determine {named(grid.ids(extra))}, which the chosen rule does not."
        )
    found = Evidence(grid.buses, rank, known, grid.ids(report.observed & ~known), noise, None, ())
    if rank < grid.size:
        return replace(found, notes=(*notes, "A state estimate needs full rank."))
    try:
        true = power_flow(grid, network)
    except InputError as error:
        return replace(found, notes=(*notes, str(error)))
    if (loaded := problem.zib & (np.abs(network.injection @ true) > 1e-6)).any():
        notes.append(
            sentence(f"the data has an injection at {named(grid.ids(loaded))}, listed as ZIB. ")
            + "The estimate takes it as exactly known."
        )
    estimate = _estimate(readings, zibs, true, noise / 100, np.random.default_rng(seed))
    return replace(found, estimate=estimate, notes=tuple(notes))


def _equations(problem: Problem, report: Report, network: Network) -> tuple[csr_array, csr_array]:
    """The rows that are read with noise, and those that are exact. A meter counts as a phasor."""
    grid = problem.grid
    wiring = wire(problem, report.placement)
    readings = [
        eye_array(grid.size, format="csr")[wiring.host],
        network.flow[wiring.arcs],
        network.flow[problem.metered & (grid.near < grid.far)],
        network.injection[problem.equation & ~problem.zib],
    ]
    return csr_array(vstack(readings)), network.injection[problem.equation & problem.zib]


def _estimate(
    readings: csr_array, zibs: csr_array, true: Phasors, noise: float, rng: np.random.Generator
) -> Estimate:
    """Weighted least squares in Hachtel's augmented form, which holds the ZIB equations exactly."""
    count, rows = readings.shape[0], csr_array(vstack([readings, zibs]))
    rows, scale = diags_array(row_scales(rows)) @ rows, row_scales(rows)
    values = rows @ true
    spread = np.maximum(np.abs(values), SMALLEST_READING * scale)
    spread[count:] = 0
    factors = splu(block_array([[diags_array(spread**2), rows], [rows.conj().T, None]]).tocsc())

    def solved(measured: np.ndarray) -> Phasors:
        padded = np.zeros((len(values) + len(true), measured.shape[1]), complex)
        padded[: len(measured)] = measured
        return np.asarray(factors.solve(padded)[len(values) :])

    def draws(columns: int) -> np.ndarray:
        return np.asarray(rng.normal(size=(len(values), columns, 2)) @ [1, 1j] / np.sqrt(2))

    estimated = solved(values[:, None] + noise * spread[:, None] * draws(1))[:, 0]
    # The estimate is linear in the readings, so its variance sums the effect of each one's error.
    if count <= _MOST_PROBES:
        probes = (np.eye(len(values), min(100, count - k), -k) for k in range(0, count, 100))
    else:
        probes = (draws(50) / np.sqrt(400) for _ in range(8))
    variance = sum((np.abs(solved(spread[:, None] * probe)) ** 2).sum(axis=1) for probe in probes)
    return Estimate(true, estimated, 100 * noise * np.sqrt(variance) / np.abs(true))
