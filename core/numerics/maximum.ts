const GOLDEN = (3 - Math.sqrt(5)) / 2;

export interface Peak {
  readonly at: number;
  readonly value: number;
}

/** Golden-section search from a point that is at least as high as both ends. A jump does it no harm. */
function climb(height: (at: number) => number, start: Peak, reach: number, resolution: number): Peak {
  let [lower, best, upper] = [start.at - reach, start, start.at + reach];
  while (upper - lower > resolution) {
    const goesUp = upper - best.at > best.at - lower;
    const at = best.at + GOLDEN * ((goesUp ? upper : lower) - best.at);
    const value = height(at);
    if (value > best.value) {
      [lower, upper] = goesUp ? [best.at, upper] : [lower, best.at];
      best = { at, value };
    } else [lower, upper] = goesUp ? [lower, at] : [at, upper];
  }
  return best;
}

/** The maximum of a function of period 2π: a scan, and a search around each of its three highest peaks. */
export function periodicMaximum(height: (at: number) => number, samples: number, resolution: number): Peak {
  const step = (2 * Math.PI) / samples;
  const scan = Array.from({ length: samples }, (_, index) => (index + 0.5) * step).map((at) => ({
    at,
    value: height(at),
  }));
  const higherFirst = (first: Peak, second: Peak): number => second.value - first.value;
  return scan
    .filter(
      ({ value }, index) => !(value < scan.at(index - 1)!.value || value < scan[(index + 1) % samples].value),
    )
    .sort(higherFirst)
    .slice(0, 3)
    .map((peak) => climb(height, peak, step, resolution))
    .sort(higherFirst)[0];
}
