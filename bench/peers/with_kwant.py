import math

import kwant
import numpy as np
from timing import report

LENGTH, WIDTH = 200, 50


def solve(_name):
    lattice = kwant.lattice.square(norbs=1)
    wire = kwant.Builder()
    for x in range(LENGTH):
        for y in range(WIDTH):
            wire[lattice(x, y)] = 0.4 * math.sin(x * x + 2 * y * y + x * y)
    wire[lattice.neighbors()] = -1
    lead = kwant.Builder(kwant.TranslationalSymmetry((-1, 0)))
    lead[(lattice(0, y) for y in range(WIDTH))] = 0
    lead[lattice.neighbors()] = -1
    wire.attach_lead(lead)
    wire.attach_lead(lead.reversed())
    system = wire.finalized()
    return [kwant.smatrix(system, energy).transmission(1, 0) for energy in np.linspace(-3.5, -1.5, 11)]


report(solve, "kwant")
