"""The modified binary particle swarm of Rahman and Zobaa."""

from .swarm.particles import particle_swarm

METHOD = particle_swarm(
    "mbpso",
    "MBPSO: modified binary PSO",
    "Rahman and Zobaa's swarm: V-shaped transfer, constriction and mutation.",
)
