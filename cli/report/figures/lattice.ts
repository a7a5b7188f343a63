import * as Plot from '@observablehq/plot';
import { blueToRed, categorical, continuous, type Colouring } from './colours.js';
import { extent, formatNumber, type Dataset } from './dataset.js';
import { INK, titleMark, type Appearance, type Figure } from './figure.js';
import { keyFor, lineItem, type LegendItem } from './key.js';
import { layOut, type Flat, type Geometry, type Layout } from './lattice-layout.js';

/** What a row says about each site. */
export interface SiteValues {
  readonly density?: readonly number[] | null;
  readonly spin?: readonly (readonly number[])[] | null;
}

export function siteValuesOf({ siteColumns: { density, spin }, values }: Dataset, row: number): SiteValues {
  const [densities, spins] = [density, spin].map((column) => column && values(column)[row]);
  return { density: densities, spin: spins } as SiteValues;
}

type Site = Layout['sites'][number];

/** Smaller moments and differences in density are taken for what the solver's tolerance leaves over. */
const NOISE = 1e-4;
const BOND_STYLES = [
  { stroke: '#555555', strokeWidth: 1.5 },
  { stroke: '#b5b5b5', strokeWidth: 0.8 },
  { stroke: '#d5d5d5', strokeWidth: 0.6 },
];
const OUTLINE = { stroke: '#ee7733', strokeWidth: 1.2, strokeDasharray: '4 3' };
const AT = { x: ({ at }: Site) => at[0], y: ({ at }: Site) => at[1] };

function segments(coordinates: readonly (readonly Flat[])[], style: Plot.GeoOptions): Plot.Markish {
  return Plot.geo([{ type: 'MultiLineString', coordinates }], style);
}

/** ⊙ for a spin towards the reader, and ⊗ for one away. They stand inside the circle of a site. */
function outOfPlane(sites: readonly Site[], towards: boolean, radius: (site: Site) => number): Plot.Markish {
  const style: Plot.DotOptions = towards
    ? { fill: INK, r: (site: Site) => 0.36 * radius(site), className: 'spin-out' }
    : {
        stroke: INK,
        symbol: 'times',
        strokeWidth: 1.5,
        r: (site: Site) => 0.7 * radius(site),
        className: 'spin-in',
      };
  return Plot.dot(sites, { ...AT, ...style });
}

/** Arrows for the part of each spin that lies in the plane, and symbols for the rest, in proportion. */
function spinMarks(
  sites: readonly Site[],
  spins: NonNullable<SiteValues['spin']>,
  largest: number,
  step: number,
): Plot.Markish[] {
  const inPlane = ({ site }: Site): number => Math.hypot(spins[site][0], spins[site][1]) / largest;
  const vertical = ({ site }: Site): number => spins[site][2] / largest;
  const radius = (site: Site): number => siteRadius(step) * Math.sqrt(Math.abs(vertical(site)));
  return [
    Plot.vector(
      sites.filter((site) => inPlane(site) > 0.05),
      {
        ...AT,
        length: (site: Site) => 0.85 * step * inPlane(site),
        rotate: ({ site }: Site) => (Math.atan2(spins[site][0], spins[site][1]) * 180) / Math.PI,
        stroke: INK,
        strokeWidth: Math.min(2.2, step / 14),
        className: 'spin-arrows',
      },
    ),
    outOfPlane(
      sites.filter((site) => vertical(site) > 0.05),
      true,
      radius,
    ),
    outOfPlane(
      sites.filter((site) => vertical(site) < -0.05),
      false,
      radius,
    ),
  ];
}

const siteRadius = (step: number): number => Math.min(15, Math.max(1, 0.25 * step));

/** Pale blue to pale red around the mean, so that black spins show on every site. */
function densityColours(density: readonly number[]): Colouring {
  const mean = density.reduce((sum, value) => sum + value, 0) / density.length;
  const [low, high] = extent(density);
  if (high - low < NOISE) {
    const colour = '#f0f0f0';
    return { of: () => colour, categories: [{ label: `n = ${formatNumber(mean, 4)}`, colour }] };
  }
  const reach = Math.max(mean - low, high - mean);
  const domain = [Math.max(mean - reach, Math.min(low, 0)), mean + reach];
  const shade = (fraction: number): string =>
    blueToRed(0.5 + (0.34 * (domain[0] + fraction * (domain[1] - domain[0]) - mean)) / reach);
  return continuous({ label: 'site density', domain }, shade);
}

/** The lattice with its bonds. Sites show their charges and spins, or else their sublattices. */
export function latticeFigure(geometry: Geometry, values: SiteValues, appearance: Appearance): Figure {
  const { width, height, title = '' } = appearance;
  const { sites, bonds, outline, spacing } = layOut(geometry);
  const { density, spin } = values;
  const colouring = density ? densityColours(density) : categorical(geometry.sublattices);
  const [, largestSpin] = extent([0, ...(spin ?? []).map((vector) => Math.hypot(...vector))]);

  const legend: LegendItem[] = outline.length > 0 ? [lineItem('supercell', OUTLINE)] : [];
  if (largestSpin > NOISE)
    legend.push({
      label: `|S| ≤ ${formatNumber(largestSpin, 3)}`,
      draw: (x, y) => Plot.vector([[x, y]], { rotate: 90, length: 18 }),
    });
  const key = keyFor(colouring, legend, appearance, 'circle');

  const margins = { marginTop: title ? 34 : 10, marginBottom: 10, marginLeft: 10, marginRight: key.width };
  const room = [width - margins.marginLeft - key.width, height - margins.marginTop - margins.marginBottom];
  const everything = [...sites.map(({ at }) => at), ...outline.flat(), ...bonds.map(({ ends }) => ends[1])];
  const ranges = [0, 1].map((side) => extent(everything.map((at) => at[side])));
  const pixelsPerUnit = Math.min(
    90 / spacing,
    ...ranges.map(([low, high], side) => room[side] / (high - low + 0.9 * spacing)),
  );
  const [x, y] = ranges.map(([low, high], side) => ({
    axis: null,
    domain: [-1, 1].map((sign) => (low + high + (sign * room[side]) / pixelsPerUnit) / 2),
  }));
  const step = spacing * pixelsPerUnit;
  const thinning = Math.min(1, step / 25);

  const bondMarks = BOND_STYLES.map(({ stroke, strokeWidth }, shell) =>
    segments(
      bonds.filter((bond) => bond.shell === shell).map(({ ends }) => ends),
      { stroke, strokeWidth: strokeWidth * thinning, className: 'bonds' },
    ),
  );
  const marks = [
    ...bondMarks.toReversed(),
    segments(outline, OUTLINE),
    Plot.dot(sites, {
      ...AT,
      r: siteRadius(step) * (density || spin ? 1 : 0.8),
      fill: ({ site }: Site) => colouring.of(density ? density[site] : geometry.sublattices[site]),
      stroke: INK,
      strokeWidth: thinning,
      className: 'sites',
    }),
    ...(spin && largestSpin > NOISE ? spinMarks(sites, spin, largestSpin, step) : []),
    titleMark(title),
  ];
  const pixels = { type: 'identity' } as const;
  return {
    layers: [
      { width, height, ...margins, x, y, color: pixels, r: pixels, length: pixels, marks },
      ...key.layers,
    ],
  };
}
