"""The conventional binary particle swarm, as Rahman's thesis sets it up for comparison."""

from .swarm.particles import particle_swarm

METHOD = particle_swarm(
    "bpso",
    "Binary PSO",
    "Kennedy and Eberhart's swarm: S-shaped transfer and a falling inertia, with no mutation.",
    transfer="S",
    velocity="inertia",
    mutation=False,
)
