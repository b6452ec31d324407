"""pandapower's admittance model of a grid, and the power flow on it."""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import block_array, csr_array, diags_array
from scipy.sparse.linalg import splu

from ..electrical import PQ, PV, SLACK, Electrical
from ..errors import InputError, named
from ..grid import Grid

Phasors = NDArray[np.complex128]
_MISMATCH = 1e-9


class Network(NamedTuple):
    model: Electrical
    injection: csr_array
    """Voltages to the current injected at each bus."""
    flow: csr_array
    """Voltages to the current that enters each arc, parallel circuits added together."""


def network_of(grid: Grid) -> Network:
    if (model := grid.electrical) is None:
        raise InputError(
            f"The grid {grid.name} has no impedances, so only its topology can be checked."
        )
    if (bad := ~(np.hypot(model.r, model.x) > 0)).any():
        ends = " and ".join(grid.ids(model.ends[bad][0]))
        raise InputError(f"The branch between buses {ends} has no impedance, or one of zero.")
    with warnings.catch_warnings(action="ignore"):
        from pandapower.pypower import idx_brch, idx_bus
        from pandapower.pypower.makeYbus import makeYbus

    bus = np.zeros((grid.size, idx_bus.bus_cols))
    bus[:, idx_bus.BUS_I] = np.arange(grid.size)
    bus[:, idx_bus.GS], bus[:, idx_bus.BS] = model.shunt_g, model.shunt_b
    branch = np.zeros((len(model.ends), idx_brch.branch_cols))
    columns = (
        idx_brch.BR_R,
        idx_brch.BR_X,
        idx_brch.BR_G,
        idx_brch.BR_B,
        idx_brch.TAP,
        idx_brch.SHIFT,
    )
    branch[:, columns] = np.column_stack(
        [model.r, model.x, model.g, model.b, model.tap, model.shift]
    )
    branch[:, :2], branch[:, idx_brch.BR_STATUS] = model.ends, 1
    injection, at_from, at_to = map(csr_array, makeYbus(1.0, bus, branch))

    real = np.flatnonzero(model.ends[:, 0] != model.ends[:, 1])
    a, b = model.ends[real].T

    def summed(arcs: np.ndarray) -> csr_array:
        return csr_array((np.ones(len(real)), (arcs, real)), (len(grid.far), len(model.ends)))

    return Network(
        model, injection, summed(grid.arcs(a, b)) @ at_from + summed(grid.arcs(b, a)) @ at_to
    )


def power_flow(grid: Grid, network: Network) -> Phasors:
    """Bus voltages by Newton's method, without reactive limits."""
    model = network.model
    kind = model.kind.copy()
    for island in np.setdiff1d(grid.island, grid.island[kind == SLACK]):
        members = grid.island == island
        if not (sources := np.flatnonzero(members & (kind == PV))).size:
            raise InputError(
                f"The island of {named(grid.ids(members))} has no source for a power flow."
            )
        kind[sources[0]] = SLACK
    with np.errstate(all="ignore"):
        for angles in (np.radians(model.va), None):
            try:
                start = _dc_angles(grid, model, kind) if angles is None else angles
                if (voltages := _newton(network, kind, start)) is not None:
                    return voltages
            except RuntimeError:  # A singular Jacobian: try the other start.
                continue
    raise InputError(
        f"The power flow of {grid.name} does not converge, so there is no state to estimate."
    )


def _dc_angles(grid: Grid, model: Electrical, kind: np.ndarray) -> np.ndarray:
    rows = np.repeat(np.arange(len(model.ends)), 2)
    signs = np.tile([1.0, -1.0], len(model.ends))
    incidence = csr_array((signs, (rows, model.ends.ravel())), (len(model.ends), grid.size))
    weighted = incidence.T @ diags_array(1 / np.copysign(np.hypot(model.r, model.x), model.x))
    stiffness, free = weighted @ incidence, kind != SLACK
    angles = np.where(free, 0, np.radians(model.va))
    power = model.p - model.shunt_g + weighted @ np.radians(model.shift) - stiffness @ angles
    angles[free] = splu(stiffness[free][:, free].tocsc()).solve(power[free])
    return angles


def _newton(network: Network, kind: np.ndarray, start: np.ndarray) -> Phasors | None:
    model, y = network.model, network.injection
    turning, loads = np.flatnonzero(kind != SLACK), np.flatnonzero(kind == PQ)
    angle, magnitude = start.copy(), np.where(model.vm > 0, model.vm, 1)
    for _ in range(25):
        v = magnitude * np.exp(1j * angle)
        current = y @ v
        mismatch = v * current.conj() - (model.p + 1j * model.q)
        residual = np.concatenate([mismatch.real[turning], mismatch.imag[loads]])
        if np.abs(residual).max(initial=0) < _MISMATCH * max(1, abs(y).max() / 1e5):
            return np.asarray(v)
        if not np.isfinite(residual).all():
            break
        volts, amps, unit = diags_array(v), diags_array(current), diags_array(v / magnitude)
        by_angle = (1j * volts @ (amps - y @ volts).conj()).tocsr()[:, turning]
        by_size = (volts @ (y @ unit).conj() + amps.conj() @ unit).tocsr()[:, loads]
        jacobian = block_array(
            [
                [by_angle[turning].real, by_size[turning].real],
                [by_angle[loads].imag, by_size[loads].imag],
            ]
        )
        change = splu(jacobian.tocsc()).solve(-residual)
        angle[turning] += change[: len(turning)]
        magnitude[loads] += change[len(turning) :]
    return None
