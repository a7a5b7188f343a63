import { integrate, type Integral, type Interval } from '../numerics/quadrature.js';
import { unattended, type Progress, type Storable } from '../progress.js';

type Saved = { readonly done: readonly Storable[]; readonly partial: Storable };

/** Makes a fixed sequence of long steps resumable: those that an earlier attempt finished are not run again. */
export class Steps {
  private readonly done: Storable[] = [];
  private readonly saved?: Saved;

  constructor(private readonly progress: Progress = unattended) {
    this.saved = progress.restored as Saved | undefined;
  }

  /** @param step Is given what it last saved, or null, and a function to call often with what to save. */
  run<Result extends Storable>(
    step: (resumed: Storable, save: (partial: Storable) => void) => Result,
  ): Result {
    const { done, saved, progress } = this;
    const save = (partial: Storable): void => progress.checkpoint((): Saved => ({ done, partial }));
    const result =
      saved && done.length < saved.done.length
        ? (saved.done[done.length] as Result)
        : step(saved?.done.length === done.length ? saved.partial : null, save);
    done.push(result);
    return result;
  }

  integrate(integrand: (at: number) => Float64Array, breaks: readonly number[], tolerance: number): Integral {
    return this.run((resumed, onProgress) =>
      integrate(integrand, breaks, { tolerance, onProgress, resumed: (resumed ?? []) as Interval[] }),
    );
  }
}
