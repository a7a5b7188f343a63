// The solvers against their peers, one core each. Arguments name the workloads to run; by default all.
import { measureOurs, measurePeer } from './one-core.mjs';
import { atLeast, shortly } from './ratios.mjs';

const PACKAGES = ['meanfi', 'pyqula', 'hwave'];
const AGREEMENT = 1e-6;

const seeded = (initial) => ({ magnetism: 'collinear', starts: 1, initial });
const BY_SUBLATTICE = seeded([
  { field: [0, 0, 1], on: 'A' },
  { field: [0, 0, -1], on: 'B' },
]);
const STAGGERED = seeded([{ field: [0, 0, '2 * cos(pi * (x + y))'] }]);

/** Each target is the peers, of which the fastest counts, and how many times faster than it we have to be. */
const COMPARISONS = [
  {
    workload: 'dense-grid',
    label: 'like for like',
    solver: BY_SUBLATTICE,
    targets: [
      [['numpy'], 30],
      [PACKAGES, 50],
    ],
  },
  { workload: 'dense-grid', label: 'default search', targets: [[PACKAGES, 1]] },
  {
    workload: 'supercell',
    label: 'like for like',
    solver: STAGGERED,
    targets: [
      [['numpy'], 3],
      [PACKAGES, 10],
    ],
  },
  { workload: 'supercell', label: 'default search', targets: [[PACKAGES, 1]] },
  {
    workload: 'real-space',
    targets: [
      [['numpy'], 1.2],
      [PACKAGES, 20],
    ],
  },
  {
    workload: 'real-space',
    label: 'no LAPACK',
    environment: { FIELDSWEEP_LAPACK: 'none' },
    targets: [[PACKAGES, 3]],
  },
  { workload: 'heisenberg-24', column: 'levels', targets: [[['quspin'], 4]], memory: 3 },
  { workload: 'hubbard-12', column: 'levels', targets: [[['quspin'], 4]], memory: 3 },
  { workload: 'wide-wire', column: 'transmission', targets: [[['kwant'], 8]] },
];

function requireAgreement(ours, peer, name) {
  if (peer.isCutOff) return;
  const agrees = (answer, at) => Math.abs(answer - peer.answers[at]) <= AGREEMENT;
  if (ours.answers.length === peer.answers.length && ours.answers.every(agrees)) return;
  throw new Error(`${name} gives ${peer.answers.join(', ')}, and fieldsweep ${ours.answers.join(', ')}.`);
}

const wanted = process.argv.slice(2);
for (const { label, targets, memory, column = 'moment', ...comparison } of COMPARISONS) {
  const { workload } = comparison;
  if (wanted.length > 0 && !wanted.includes(workload)) continue;
  const ours = measureOurs({ ...comparison, column });
  const title = [workload, label].filter(Boolean).join(', ');
  console.log(
    `${title}: ${shortly(ours.seconds)} s (first run ${shortly(ours.firstSeconds)} s), ${shortly(ours.bytes / 1e6)} MB`,
  );
  for (const [names, target] of targets) {
    const peers = names.map((name) => ({ name, ...measurePeer(name, workload) }));
    peers.sort((a, b) => a.seconds - b.seconds);
    for (const peer of peers) {
      requireAgreement(ours, peer, peer.name);
      const time = `${peer.isCutOff ? 'over ' : ''}${shortly(peer.seconds)} s`;
      const ratio = peer === peers[0] ? `: ${atLeast(peer.seconds / ours.seconds, target)}` : '';
      console.log(`  ${[peer.name, peer.version].filter(Boolean).join(' ')} ${time}${ratio}`);
    }
    if (memory)
      console.log(
        `  its memory ${shortly(peers[0].bytes / 1e6)} MB: ${atLeast(peers[0].bytes / ours.bytes, memory)}`,
      );
  }
}
