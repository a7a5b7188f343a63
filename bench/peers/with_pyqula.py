import numpy as np
from hubbard import SEED_ENERGIES, workload
from pyqula import geometry
from pyqula.multihopping import MultiHopping
from timing import report


def hamiltonian(model):
    sites = len(model.staggering)
    lattice = geometry.honeycomb_lattice() if sites == 2 else geometry.square_lattice().get_supercell(round(sites**0.5))
    free = lattice.get_hamiltonian(has_spin=True, is_multicell=True)
    hoppings = {(*cell, 0): np.kron(matrix, np.eye(2)) + 0j for cell, matrix in model.hoppings.items()}
    free.set_multihopping(MultiHopping(hoppings))
    return free


def moment(free, model, coupling, grid):
    guess = {(0, 0, 0): np.diag(np.kron(model.staggering, SEED_ENERGIES)) + 0j}
    solved = free.get_mean_field_hamiltonian(U=coupling, filling=0.5, mf=guess, nk=grid, mix=0.9, maxerror=1e-8)
    energies = np.asarray(solved.intra).diagonal().real
    return np.abs(energies[::2] - energies[1::2]).mean() / (2 * coupling)


def solve(name):
    model = workload(name)
    free = hamiltonian(model)
    return [moment(free, model, coupling, model.grid) for coupling in model.couplings]


# This call compiles pyqula's kernels.
moment(hamiltonian(workload("dense-grid")), workload("dense-grid"), 4, 2)
report(solve, "pyqula")
