/** Lists up to this length get no spare room, since making a view of one costs more than copying it. */
const SHORT_LENGTH = 8;

/**
 * A typed array that can be appended to. Zeros are never written, so a long list of them, such as the
 * imaginary parts of a real model, takes address space but no memory.
 */
export class GrowingList<Values extends Int32Array | Float64Array> {
  length = 0;
  private storage?: Values;
  private view?: Values;

  constructor(private readonly create: new (length: number) => Values) {}

  /** Valid until the next `push`. */
  get values(): Values {
    if (this.view?.length === this.length) return this.view;
    const storage = this.reserve(this.length);
    return (this.view =
      storage.length === this.length ? storage : (storage.subarray(0, this.length) as Values));
  }

  push(value: number): void {
    if (value !== 0) this.reserve(this.length + 1)[this.length] = value;
    this.length++;
  }

  private reserve(length: number): Values {
    const old = this.storage;
    if (old && old.length >= length) return old;
    const storage = (this.storage = new this.create(length <= SHORT_LENGTH ? length : 2 * length));
    if (old && old.length > 0) storage.set(old);
    return storage;
  }
}
