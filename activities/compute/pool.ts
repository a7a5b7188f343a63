import { availableParallelism } from 'node:os';
import { Plugins } from '../../sweeps/plugins/plugins.js';
import { ComputeProcess } from './compute-process.js';

/** The right to compute on one core. */
export interface Slot {
  /** The slot's process, which is replaced if it has died. */
  process(): ComputeProcess;
}

/** Compute processes, started when they are first needed and handed out in the order of the requests. */
export class ComputePool {
  private readonly idle: ComputeProcess[] = [];
  private readonly waiting: { readonly slots: number; readonly admit: () => void }[] = [];
  private free: number;
  private isClosed = false;

  constructor(
    readonly size = availableParallelism(),
    readonly plugins = new Plugins(),
  ) {
    this.free = size;
  }

  /** Starts processes ahead of their work. */
  warmUp(count: number): void {
    while (this.idle.length < Math.min(count, this.free))
      this.idle.push(new ComputeProcess(this.plugins.files));
  }

  /** @param isAlone Whether nothing else may run in the meantime. */
  async use<Result>(action: (slot: Slot) => Promise<Result>, isAlone = false): Promise<Result> {
    const slots = isAlone ? this.size : 1;
    await new Promise<void>((admit) => {
      this.waiting.push({ slots, admit });
      this.admitWaiting();
    });
    let current: ComputeProcess | undefined;
    const process = (): ComputeProcess => {
      while (!current?.isAlive) current = this.idle.pop() ?? new ComputeProcess(this.plugins.files);
      return current;
    };
    try {
      return await action({ process });
    } finally {
      if (this.isClosed) current?.kill();
      else if (current?.isAlive) this.idle.push(current);
      this.free += slots;
      this.admitWaiting();
    }
  }

  close(): void {
    this.isClosed = true;
    for (const process of this.idle.splice(0)) process.kill();
  }

  private admitWaiting(): void {
    while (this.waiting.length > 0 && this.waiting[0].slots <= this.free) {
      const { slots, admit } = this.waiting.shift()!;
      this.free -= slots;
      admit();
    }
  }
}
