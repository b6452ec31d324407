"""Standard cases as pandapower ships them, under their real bus numbers."""

import json
import logging
import warnings

import numpy as np

from ..core.electrical import Electrical
from ..core.grid import Grid, corridors_of


def fetch(name: str, function: str, offset: int) -> Grid:
    """`offset` is what pandapower's bus names lack of the real numbers."""
    logging.getLogger("pandapower").setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        import pandapower.networks
        from pandapower.converter.pypower import to_ppc
        from pandapower.pypower import idx_brch, idx_bus, idx_gen

        net = getattr(pandapower.networks, function)()
        case = to_ppc(net, init="flat", calculate_voltage_angles=True, trafo_model="pi")

    bus, branch, gen, base = case["bus"], case["branch"].real, case["gen"], case["baseMVA"]
    at = gen[:, idx_gen.GEN_BUS].astype(int)
    vm = bus[:, idx_bus.VM].copy()
    vm[at] = gen[:, idx_gen.VG]
    model = Electrical(
        base_mva=float(base),
        ends=branch[:, :2].astype(np.int32),
        r=branch[:, idx_brch.BR_R],
        x=branch[:, idx_brch.BR_X],
        g=np.real(case.get("branch_g", np.zeros(len(branch)))),
        b=branch[:, idx_brch.BR_B],
        tap=branch[:, idx_brch.TAP],
        shift=branch[:, idx_brch.SHIFT],
        kind=bus[:, idx_bus.BUS_TYPE].astype(np.int32),
        p=(np.bincount(at, gen[:, idx_gen.PG], len(bus)) - bus[:, idx_bus.PD]) / base,
        q=-bus[:, idx_bus.QD] / base,
        shunt_g=bus[:, idx_bus.GS] / base,
        shunt_b=bus[:, idx_bus.BS] / base,
        vm=vm,
        va=bus[:, idx_bus.VA],
    )
    sources = (net.load, net.gen, net.sgen, net.ext_grid)
    injecting = np.concatenate([table.bus[table.in_service] for table in sources])
    return Grid(
        name,
        tuple(str(int(number) + offset) for number in net.bus.name),
        corridors_of(model.ends),
        zib=~net.bus.index.isin(injecting),
        star=np.zeros(len(bus), bool),
        kv=net.bus.vn_kv.to_numpy(float),
        xy=np.array([json.loads(point)["coordinates"] for point in net.bus.geo]),
        electrical=model,
    )
