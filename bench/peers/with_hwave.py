import logging

import hwave.qlms
import numpy as np
from hubbard import SEED_ENERGIES, workload
from timing import report

logging.disable(logging.INFO)


def write_terms(file, hoppings):
    with open(file, "w") as out:
        out.write(f"terms\n{len(hoppings[0, 0])}\n1\n1\n")
        for (x, y), matrix in hoppings.items():
            for row, column in zip(*np.nonzero(matrix)):
                out.write(f"{x} {y} 0 {row + 1} {column + 1} {matrix[row, column]} 0\n")


def moment(model, coupling):
    sites, grid = len(model.staggering), model.grid
    write_terms("coulomb.dat", {(0, 0): coupling * np.eye(sites)})
    start = np.zeros((grid**2, 2, sites, 2, sites), complex)
    for spin, energy in enumerate(SEED_ENERGIES):
        start[0, spin, :, spin] = np.diag(0.5 - energy * model.staggering / 4)
    np.savez("start.npz", green=start)
    # H-wave divides its residual by the number of elements.
    digits = round(8 + np.log10(start.size / 2) - np.log10(sites) / 2)
    parameters = {"CellShape": [grid, grid, 1], "SubShape": [1, 1, 1], "Ncond": sites * grid**2, "2Sz": 0}
    parameters |= {"T": 0, "Mix": 0.95, "EPS": digits, "IterationMax": 5000, "RndSeed": 1}
    terms = {"Geometry": "geometry.dat", "Transfer": "transfer.dat", "CoulombIntra": "coulomb.dat"}
    files = {"input": {"initial": "start.npz", "interaction": terms}, "output": {"path_to_output": "."}}
    hwave.qlms.run(input_dict={"log": {"print_level": 0}, "mode": {"mode": "UHFk", "param": parameters}, "file": files})
    local = np.load("green.npz")["green"][0].real
    return np.abs(local[0, :, 0].diagonal() - local[1, :, 1].diagonal()).mean() / 2


def solve(name):
    model = workload(name)
    sites = len(model.staggering)
    with open("geometry.dat", "w") as out:
        out.write(f"1 0 0\n0 1 0\n0 0 1\n{sites}\n" + "0 0 0\n" * sites)
    write_terms("transfer.dat", {(0, 0): sum(model.hoppings.values())} if model.grid == 1 else model.hoppings)
    return [moment(model, coupling) for coupling in model.couplings]


report(solve, "hwave")
