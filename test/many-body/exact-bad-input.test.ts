import { describe, expect, it } from 'vitest';
import { inspect, solveSweep } from '../support/solve.js';
import { heisenberg, hubbard, openChain, ring, exact } from './support.js';

describe('bad input', () => {
  const refusal = (lattice, model, solver) =>
    inspect({ lattice, model, solver: { kind: 'exact', ...solver } });

  it.each([
    [
      ring(40, 'spin'),
      heisenberg,
      { sector: { sz: 0 } },
      /too large: its dimension is 137,846,528,820, .* GB/,
    ],
    [ring(20, 'spin'), heisenberg, { maxMemory: 0.02 }, /dimension is 1,048,576.*the limit is 0.02 GB/],
    [
      { preset: 'square', size: [30, 30] },
      hubbard(1),
      { sector: { particles: 900, sz: 0 } },
      /too (large|many)/,
    ],
    [{ preset: 'square', size: [30, 30] }, hubbard(1), {}, /too large/],
    [ring(20, 'spin'), heisenberg, { temperature: 1 }, /block of dimension 184,756/],
    [
      ring(5, 'spin'),
      heisenberg,
      { sector: { sz: 0 } },
      /sector is empty: no state of these 5 sites has S_z = 0/,
    ],
    [ring(2), hubbard(1), { sector: { particles: [3, 1] } }, /empty.*3 up and 1 down particles/],
    [ring(2), hubbard(1), { sector: { particles: 1.5 } }, /sector.particles: The sector is empty/],
    [ring(4, 'spin'), heisenberg, { sector: { sz: 2, momentum: 1 } }, /none of its states has this momentum/],
    [ring(4, 'spin'), heisenberg, { sector: { particles: 2 } }, /no site of this lattice contributes/],
    [ring(4, 'spin'), heisenberg, { sector: { parity: -1 } }, /`even` or `odd`/],
    [
      ring(4, 'spin'),
      [...heisenberg, { field: [1, 0, 0] }],
      { sector: { sz: 0 } },
      /model\[1\]: This `field` term does not conserve S_z/,
    ],
    [
      ring(3),
      [{ pairing: 1 }, ...hubbard(1)],
      { sector: { particles: 2 } },
      /model\[0\]: This `pairing` term .* particle number/,
    ],
    [
      ring(4),
      [...hubbard(1), { onsite: 'x' }],
      { sector: { momentum: 0 } },
      /model\[2\]: This `onsite` term changes under the translation/,
    ],
    [openChain(4), hubbard(1), { sector: { momentum: 0 } }, /each periodic direction, and the lattice has 0/],
    [ring(4, 'spin'), heisenberg, { mu: 1 }, /no chemical potential/],
  ])('is refused with the numbers or the term (%#)', async (lattice, model, solver, message) => {
    await expect(refusal(lattice, model, solver)).rejects.toThrow(message);
  });

  it('does not include terms that conserve the sector only together, or but for round-off', async () => {
    const model = [
      { operator: 'Sx(i) Sx(j)', neighbor: 1 },
      { operator: 'Sy(i) Sy(j)', neighbor: 1 },
      { field: ['sin(pi)', 0, 0] },
    ];
    expect((await exact(ring(4, 'spin'), model, { sector: { sz: 0 } })).levels[0]).toBeCloseTo(
      -Math.SQRT2,
      12,
    );
  });

  it('is not needed for a row to say that it has not converged', async () => {
    const definition = {
      lattice: ring(10, 'spin'),
      model: heisenberg,
      solver: { kind: 'exact', maxIterations: 5, levels: 2 },
    };
    const [row] = await solveSweep(
      { ...definition, measure: { zz: { correlation: 'Sz(0) Sz(1)' } } },
      { anyStatus: true },
    );
    expect(row.status).toBe('unconverged');
    expect(row.error).toMatch(/after 5 Lanczos steps/);
  });
});
