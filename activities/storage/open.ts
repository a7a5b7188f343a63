import { FileStorage } from './file-storage.js';
import type { Storage } from './storage.js';

/** @param root Nothing outside of it is written, and a location outside of it is refused. */
export function openStorage(location: string, root?: string): Promise<Storage> {
  return FileStorage.open(location, root);
}
