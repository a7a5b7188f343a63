import { NumericalError } from '../../errors.js';
import type { FermiLevel, Levels } from './occupation.js';

const MAX_STEPS = 200;

/** Finds Fermi levels for one list of levels, without allocating. */
export class FermiSearch {
  private readonly order: Int32Array;
  private readonly boltzmann: Float64Array;
  private readonly capacity: number;
  /** What `survey` found: the states below and within the window, and the nearest levels outside it. */
  private below = 0;
  private within = 0;
  private highestBelow = 0;
  private lowestAbove = 0;

  constructor(private readonly levels: Levels) {
    this.order = new Int32Array(levels.energies.length);
    this.boltzmann = new Float64Array(levels.energies.length);
    this.capacity = levels.weights.reduce((sum, weight) => sum + weight, 0);
  }

  private survey(centre: number, width: number): void {
    const { energies, weights } = this.levels;
    let [below, within, highestBelow, lowestAbove] = [0, 0, -Infinity, Infinity];
    for (let at = 0; at < energies.length; at++) {
      const energy = energies[at];
      if (energy - centre < -width) {
        below += weights[at];
        if (energy > highestBelow) highestBelow = energy;
      } else if (energy - centre <= width) within += weights[at];
      else if (energy < lowestAbove) lowestAbove = energy;
    }
    this.below = below;
    this.within = within;
    this.highestBelow = highestBelow;
    this.lowestAbove = lowestAbove;
  }

  /** The level that the last of `count` electrons goes into, by weighted quickselect. */
  private select(count: number): number {
    const { order } = this;
    const { energies, weights } = this.levels;
    for (let at = 0; at < order.length; at++) order[at] = at;
    for (let first = 0, end = order.length, turn = 1; ; turn++) {
      const pivot = energies[order[first + Math.floor((end - first) * ((turn * 0.618034) % 1))]];
      let [less, greater, lessWeight, equalWeight] = [first, end, 0, 0];
      for (let at = first; at < greater;) {
        const level = order[at];
        if (energies[level] < pivot) {
          lessWeight += weights[level];
          order[at++] = order[less];
          order[less++] = level;
        } else if (energies[level] > pivot) {
          order[at] = order[--greater];
          order[greater] = level;
        } else {
          equalWeight += weights[level];
          at++;
        }
      }
      if (count <= lessWeight) end = less;
      else if (count <= lessWeight + equalWeight || greater === end) return pivot;
      else {
        count -= lessWeight + equalWeight;
        first = greater;
      }
    }
  }

  /** A state exactly at a fixed μ is half filled. */
  fix(chemicalPotential: number, fermi: FermiLevel): void {
    this.survey(chemicalPotential, fermi.width);
    fermi.energy = chemicalPotential;
    fermi.share = 0.5;
    fermi.highestFilled = this.within > 0 ? chemicalPotential : this.highestBelow;
    fermi.lowestEmpty = this.within > 0 ? chemicalPotential : this.lowestAbove;
  }

  /**
   * The Fermi level for `count` electrons on the whole grid. At zero temperature degenerate states share
   * their electrons equally, and a level in a gap lies in its middle. `fermi` holds the previous level, which
   * saves the selection if it still lies in the gap; the result does not depend on it.
   */
  find(count: number, temperature: number, fermi: FermiLevel): void {
    if (Math.abs(count - Math.round(count)) < 1e-13 * this.capacity) count = Math.round(count);
    const isExtreme = count <= 0 || count >= this.capacity;
    const previous = Number.isFinite(fermi.energy) ? fermi.energy : 0;
    this.survey(isExtreme ? (count <= 0 ? -Infinity : Infinity) : previous, fermi.width);
    if (!isExtreme && (this.below !== count || this.within > 0)) {
      const last = this.select(count);
      this.survey(last, fermi.width);
      fermi.share = (count - this.below) / this.within;
      fermi.energy = fermi.highestFilled = fermi.lowestEmpty = last;
      if (fermi.share >= 1) this.survey(last + 1.5 * fermi.width, fermi.width / 2);
    }
    if (isExtreme || (this.below === count && this.within === 0)) {
      fermi.highestFilled = this.highestBelow;
      fermi.lowestEmpty = this.lowestAbove;
      fermi.energy = (this.highestBelow + this.lowestAbove) / 2;
      fermi.share = 0.5;
    }
    if (temperature > 0 && !isExtreme) fermi.energy = this.balance(count, temperature, fermi);
  }

  /**
   * Solves ln(electrons above the gap) = ln(holes below it) by Newton's method within a bracket. Unlike the
   * total count, that stays well conditioned however many T wide the gap is, and it is nearly linear in μ.
   */
  private balance(count: number, temperature: number, { highestFilled, lowestEmpty }: FermiLevel): number {
    const { boltzmann } = this;
    const { energies, weights } = this.levels;
    let [surplus, lower, upper] = [count, Infinity, -Infinity];
    for (let at = 0; at < energies.length; at++) {
      const isBelow = energies[at] <= highestFilled;
      if (isBelow) surplus -= weights[at];
      boltzmann[at] = Math.exp(
        (isBelow ? energies[at] - highestFilled : lowestEmpty - energies[at]) / temperature,
      );
      lower = Math.min(lower, energies[at] - 700 * temperature);
      upper = Math.max(upper, energies[at] + 700 * temperature);
    }
    lower = Math.max(lower, highestFilled - 700 * temperature);
    upper = Math.min(upper, lowestEmpty + 700 * temperature);
    let level = (highestFilled + lowestEmpty) / 2;
    for (let step = 0; step < MAX_STEPS; step++) {
      const electronExponent = (level - lowestEmpty) / temperature;
      const holeExponent = (highestFilled - level) / temperature;
      const electronFactor = Math.exp(electronExponent);
      const holeFactor = Math.exp(holeExponent);
      // Each sum is in units of its factor, which may underflow.
      let [electrons, electronSlope, holes, holeSlope] = [0, 0, 0, 0];
      for (let at = 0; at < energies.length; at++) {
        const isBelow = energies[at] <= highestFilled;
        const blocking = 1 / (1 + boltzmann[at] * (isBelow ? holeFactor : electronFactor));
        const term = weights[at] * boltzmann[at] * blocking;
        if (isBelow) {
          holes += term;
          holeSlope += term * blocking;
        } else {
          electrons += term;
          electronSlope += term * blocking;
        }
      }
      if (surplus < 0) electrons -= surplus / electronFactor;
      if (surplus > 0) holes += surplus / holeFactor;
      const imbalance = electronExponent - holeExponent + Math.log(electrons / holes);
      const change = (-temperature * imbalance) / (electronSlope / electrons + holeSlope / holes);
      if (Math.abs(change) < 1e-9 * temperature || level + change === level) return level + change;
      if (imbalance > 0) upper = level;
      else lower = level;
      const next = level + change > lower && level + change < upper ? level + change : (lower + upper) / 2;
      if (next === level) return level;
      level = next;
    }
    throw new NumericalError('No chemical potential gives this number of electrons.');
  }
}
