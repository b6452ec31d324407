"""The conventional binary particle swarm, as Rahman's thesis sets it up for comparison."""

from .swarm.particles import particle_swarm

METHOD = particle_swarm(
    "bpso",
    "BPSO: binary PSO",
    "Kennedy and Eberhart's swarm: S-shaped transfer and a falling inertia.",
    transfer="S",
    velocity="inertia",
    mutation=False,
)
