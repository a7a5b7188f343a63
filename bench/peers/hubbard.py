"""The half-filled Hubbard workloads, as hopping matrices by cell. Every answer is a mean local moment."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Workload:
    hoppings: dict
    staggering: np.ndarray
    grid: int
    couplings: list


def honeycomb():
    forward = np.array([[0.0, -1.0], [0.0, 0.0]])
    hoppings = {(0, 0): forward + forward.T}
    hoppings |= {(1, 0): forward, (0, 1): forward, (-1, 0): forward.T, (0, -1): forward.T}
    return hoppings, np.array([0.5, -0.5])


def disordered_square(length):
    sites = [(x, y) for y in range(length) for x in range(length)]
    hoppings = {(0, 0): np.diag([0.4 * np.sin(x + 2 * y * y) for x, y in sites])}
    for source, (x, y) in enumerate(sites):
        for dx, dy in [(1, 0), (-1, 0), (0, 1), (0, -1)]:
            cell = ((x + dx) // length, (y + dy) // length)
            target = (x + dx) % length + length * ((y + dy) % length)
            hoppings.setdefault(cell, np.zeros((len(sites), len(sites))))[target, source] -= 1
    return hoppings, np.array([(-1.0) ** (x + y) for x, y in sites])


def workload(name):
    if name == "dense-grid":
        return Workload(*honeycomb(), 64, [1, 1.5, 2, 2.5, 3, 4, 5, 6])
    if name == "supercell":
        return Workload(*disordered_square(4), 8, [3, 4, 6, 8])
    return Workload(*disordered_square(16), 1, [4])


# The only start of every program: these energies, times the staggering, for up and down electrons.
SEED_ENERGIES = np.array([-1.0, 1.0])
