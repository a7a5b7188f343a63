import meanfi
import numpy as np
from hubbard import SEED_ENERGIES, workload
from timing import report


def solve(name):
    model = workload(name)
    sites = len(model.staggering)
    hoppings = {(): sum(model.hoppings.values())} if model.grid == 1 else model.hoppings
    home = () if model.grid == 1 else (0, 0)
    free = {cell: np.kron(matrix, np.eye(2)) for cell, matrix in hoppings.items()}
    guess = {home: np.diag(np.kron(model.staggering, SEED_ENERGIES))}
    moments = []
    for coupling in model.couplings:
        interaction = {home: coupling * np.kron(np.eye(sites), [[0, 1], [1, 0]])}
        problem = meanfi.Model(free, interaction, sites)
        field = meanfi.solver(problem, guess, nk=model.grid, optimizer_kwargs={"M": 5, "f_tol": 1e-8})
        energies = field[home].diagonal().real
        moments.append(np.abs(energies[::2] - energies[1::2]).mean() / (2 * coupling))
    return moments


report(solve, "meanfi")
