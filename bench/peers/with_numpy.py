"""What an expert writes for one model: collinear, batched `eigh`, real where it can be, Anderson mixing."""

import numpy as np
from hubbard import SEED_ENERGIES, workload
from timing import report


def bloch_matrices(model):
    if model.grid == 1:
        return sum(model.hoppings.values())[None]
    steps = 2 * np.pi * np.arange(model.grid) / model.grid
    momenta = np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2)
    return sum(np.exp(-1j * momenta @ cell)[:, None, None] * matrix for cell, matrix in model.hoppings.items())


def densities(bloch, fields):
    """Both spins at half filling; `fields` is indexed by spin and site."""
    sites = fields.shape[1]
    energies, vectors = np.linalg.eigh(bloch[None] + (fields[:, :, None] * np.eye(sites))[:, None])
    filled = energies < np.median(energies)
    return np.einsum("skin,skn->si", vectors.real**2 + vectors.imag**2, filled) / len(bloch)


def moment(bloch, coupling, staggering):
    density = densities(bloch, np.outer(SEED_ENERGIES, staggering))
    outputs, residuals = [], []
    while True:
        output = densities(bloch, coupling * density[::-1])
        if np.abs(output - density).max() < 1e-8:
            return np.abs(output[0] - output[1]).mean() / 2
        outputs, residuals = [*outputs[-5:], output.ravel()], [*residuals[-5:], (output - density).ravel()]
        weights = np.linalg.lstsq(np.diff(residuals, axis=0).T, residuals[-1], rcond=None)[0]
        density = (outputs[-1] - weights @ np.diff(outputs, axis=0)).reshape(2, -1)


def solve(name):
    model = workload(name)
    bloch = bloch_matrices(model)
    return [moment(bloch, coupling, model.staggering) for coupling in model.couplings]


report(solve, "numpy")
