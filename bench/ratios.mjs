export const shortly = (value) => String(Number(value.toPrecision(3)));

function judged(figure, target, isMet) {
  if (!isMet) process.exitCode = 1;
  return `${figure} (target ${target}${isMet ? '' : ', MISSED'})`;
}

/** Each prints a figure with its target, and a miss makes the benchmark exit with 1. */
export const atLeast = (value, target, unit = '×') =>
  judged(shortly(value) + unit, `at least ${shortly(target)}${unit}`, value >= target);
export const atMost = (value, target, unit = '×') =>
  judged(shortly(value) + unit, `at most ${shortly(target)}${unit}`, value <= target);

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
