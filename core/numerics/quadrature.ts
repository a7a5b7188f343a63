/** The 21-point Kronrod rule on [−1, 1] from its end to its middle: node, weight, and Gauss weight. */
const RULE = [
  [0.9956571630258081, 0.011694638867371874, 0],
  [0.9739065285171717, 0.032558162307964725, 0.06667134430868814],
  [0.9301574913557082, 0.054755896574351995, 0],
  [0.8650633666889845, 0.07503967481091996, 0.1494513491505806],
  [0.7808177265864169, 0.0931254545836976, 0],
  [0.6794095682990244, 0.10938715880229764, 0.21908636251598204],
  [0.5627571346686047, 0.12349197626206584, 0],
  [0.4333953941292472, 0.13470921731147334, 0.26926671930999635],
  [0.2943928627014602, 0.14277593857706009, 0],
  [0.14887433898163122, 0.14773910490133849, 0.29552422471475287],
  [0, 0.1494455540029169, 0],
];

/** A part of the range, its integral, and the largest difference of the Gauss and the Kronrod rule there. */
export type Interval = {
  readonly from: number;
  readonly to: number;
  readonly values: Float64Array;
  readonly error: number;
};

export type Integral = {
  readonly values: Float64Array;
  /** An estimate for the worst component. It exceeds the tolerance if that could not be met. */
  readonly error: number;
};

export interface QuadratureOptions {
  readonly tolerance: number;
  /** @default 200 */
  readonly maxSplits?: number;
  /** What `onProgress` was last given by an attempt that was cut off. */
  readonly resumed?: readonly Interval[];
  /** Called before each evaluation with the intervals so far. */
  readonly onProgress?: (intervals: readonly Interval[]) => void;
}

/** Nodes of a shorter interval would be dominated by round-off. */
const SHORTEST = 1e-11;

function applyRule(integrand: (at: number) => Float64Array, from: number, to: number): Interval {
  const [middle, half] = [(from + to) / 2, (to - from) / 2];
  let values: Float64Array | undefined;
  let excess: Float64Array | undefined;
  for (const [node, weight, gaussWeight] of RULE) {
    for (const side of node === 0 ? [0] : [-1, 1]) {
      const sample = integrand(middle + side * half * node);
      values ??= new Float64Array(sample.length);
      excess ??= new Float64Array(sample.length);
      for (let at = 0; at < sample.length; at++) {
        values[at] += half * weight * sample[at];
        excess[at] += half * (weight - gaussWeight) * sample[at];
      }
    }
  }
  const error = excess!.reduce((largest, each) => Math.max(largest, Math.abs(each)), 0);
  return { from, to, values: values!, error };
}

/**
 * Integrates a vector over the range that `breaks` divide, by the Gauss-Kronrod rule, halving the worst
 * interval until the errors add up to the tolerance. No break is ever evaluated.
 */
export function integrate(
  integrand: (at: number) => Float64Array,
  breaks: readonly number[],
  { tolerance, maxSplits = 200, resumed = [], onProgress }: QuadratureOptions,
): Integral {
  const intervals = [...resumed];
  const watched = (at: number): Float64Array => {
    onProgress?.(intervals);
    return integrand(at);
  };
  while (intervals.length < breaks.length - 1) {
    intervals.push(applyRule(watched, breaks[intervals.length], breaks[intervals.length + 1]));
  }
  const totalError = (): number => intervals.reduce((sum, { error }) => sum + error, 0);
  while (totalError() > tolerance && intervals.length < breaks.length - 1 + maxSplits) {
    const worst = intervals.reduce((first, second) => (second.error > first.error ? second : first));
    const { from, to } = worst;
    if (to - from < SHORTEST) break;
    const halves = [applyRule(watched, from, (from + to) / 2), applyRule(watched, (from + to) / 2, to)];
    intervals.splice(intervals.indexOf(worst), 1, ...halves);
  }
  const values = new Float64Array(intervals[0].values.length);
  for (const interval of intervals) interval.values.forEach((value, at) => (values[at] += value));
  return { values, error: totalError() };
}
