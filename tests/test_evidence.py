import dataclasses
import random
import warnings

import numpy as np
import pytest
from scipy.sparse import csr_array

from pmuplace import Constraints, Grid, InputError, Rules, check, load, solve
from pmuplace.core.electrical import Electrical
from pmuplace.core.evidence.estimation import examine
from pmuplace.core.evidence.network import network_of, power_flow
from pmuplace.core.evidence.rank import determined
from pmuplace.core.problem import Problem

ZIB = Rules(zib=True)


def examined(grid, pmus, rules=ZIB, constraints=None, **options):
    return examine(
        Problem(grid, rules, constraints), check(grid, pmus, rules, constraints), **options
    )


@pytest.mark.parametrize(
    "name", ["ieee14", "ieee24", "ieee30", "ieee33", "ieee39", "ieee57", "ieee118", "ieee300"]
)
def test_a_noise_free_estimate_equals_the_power_flow(name):
    evidence = examined(load(name), solve(name, ZIB).placement, noise=0)
    assert (evidence.rank, evidence.overclaimed) == (load(name).size, ())
    np.testing.assert_allclose(evidence.estimate.estimated, evidence.estimate.true, atol=1e-8)


@pytest.mark.parametrize(
    ("name", "function"), [("ieee118", "case118"), ("pegase1354", "case1354pegase")]
)
def test_the_power_flow_agrees_with_pandapowers(name, function):
    with warnings.catch_warnings(action="ignore"):
        import pandapower
        import pandapower.networks

        net = getattr(pandapower.networks, function)()
        pandapower.runpp(net, trafo_model="pi", calculate_voltage_angles=True, numba=False)
    theirs = net.res_bus.vm_pu * np.exp(1j * np.radians(net.res_bus.va_degree))
    np.testing.assert_allclose(power_flow(load(name), network_of(load(name))), theirs, atol=1e-6)


def test_the_rank_falls_when_any_needed_pmu_is_removed():
    grid, buses = load("ieee57"), solve("ieee57", ZIB).placement.buses
    for gone in buses:
        evidence = examined(grid, [bus for bus in buses if bus != gone])
        assert evidence.rank < 57
        assert evidence.estimate is None
        assert evidence.overclaimed == ()


def test_a_bus_that_topology_passes_and_the_numbers_fail_is_named():
    # With equal impedances the equations at ZIBs 2 and 3 say the same of buses 4 and 5.
    grid = Grid.from_corridors([(1, 2), (1, 3), (2, 4), (2, 5), (3, 4), (3, 5)], zibs=[2, 3])
    zero, flat = np.zeros(6), np.zeros(5)

    def overclaimed(x):
        model = Electrical(
            100,
            grid.edges,
            zero,
            x,
            zero,
            zero,
            zero + 1,
            zero,
            np.array([3, 1, 1, 1, 1]),
            *[flat] * 4,
            flat + 1,
            flat,
        )
        return examined(
            dataclasses.replace(grid, electrical=model), [1], Rules(zib_rule="simultaneous")
        ).overclaimed

    assert overclaimed(np.full(6, 0.1)) == ("4", "5")
    assert overclaimed(np.arange(1, 7) / 10) == ()


def test_expected_errors_match_the_scatter_of_noisy_estimates():
    meter = Constraints(flow_meters=[(7, 8)])
    runs = [
        examined(load("ieee14"), [2, 6, 9], ZIB, meter, noise=1, seed=seed).estimate
        for seed in range(150)
    ]
    errors = 100 * np.abs([run.estimated / run.true - 1 for run in runs])
    np.testing.assert_allclose(np.sqrt((errors**2).mean(axis=0)), runs[0].expected_error, rtol=0.15)


def test_rank_agrees_with_a_dense_svd():
    for seed in range(100):
        rng, size = np.random.default_rng(seed), random.Random(seed).randint(2, 9)
        dense = rng.integers(-2, 3, (size, size + 1)) * (rng.random((size, size + 1)) < 0.35) * 1.0
        rank, known = determined(csr_array(dense))
        assert rank == np.linalg.matrix_rank(dense)
        pinned = [
            np.linalg.matrix_rank(np.vstack([dense, row])) == rank for row in np.eye(size + 1)
        ]
        assert known.tolist() == pinned


def test_a_grid_without_impedances_says_so():
    with pytest.raises(InputError, match="ieee13 has no impedances"):
        examined(load("ieee13"), [])
