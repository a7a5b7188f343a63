import numpy as np
from quspin.basis import spin_basis_1d, spinful_fermion_basis_1d
from quspin.operators import hamiltonian
from timing import report


def ring(length, value):
    return [[value, site, (site + 1) % length] for site in range(length)]


def solve(name):
    if name == "heisenberg-24":
        basis = spin_basis_1d(24, Nup=12, pauli=False)
        terms = [["+-", ring(24, 0.5)], ["-+", ring(24, 0.5)], ["zz", ring(24, 1.0)]]
    else:
        basis = spinful_fermion_basis_1d(12, Nf=(6, 6))
        terms = [["+-|", ring(12, -1.0)], ["-+|", ring(12, 1.0)], ["|+-", ring(12, -1.0)], ["|-+", ring(12, 1.0)]]
        terms.append(["n|n", [[4.0, site, site] for site in range(12)]])
    unchecked = {"check_herm": False, "check_symm": False, "check_pcon": False}
    matrix = hamiltonian(terms, [], basis=basis, dtype=np.float64, **unchecked)
    return matrix.eigsh(k=1, which="SA", tol=1e-10)[0]


report(solve, "quspin")
