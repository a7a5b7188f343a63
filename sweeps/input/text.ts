import { readFile, stat } from 'node:fs/promises';
import { InputError } from '../../core/errors.js';
import { LIMITS, requireWithin } from '../limits.js';

/** Bytes 0x80 to 0x9f of Windows-1252. Some versions of Node decode that code page as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function unicodeEncoding(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a byte-order mark, UTF-16 shows by the zero byte in each ASCII character.
  const zero = bytes.subarray(0, 200).indexOf(0);
  return zero < 0 ? 'utf-8' : zero % 2 === 1 ? 'utf-16le' : 'utf-16be';
}

function decodeCharacters(bytes: Buffer): string {
  const encoding = unicodeEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return bytes
      .toString('latin1')
      .replaceAll(/[\x80-\x9f]/g, (byte) => WINDOWS_1252[byte.charCodeAt(0) - 0x80]);
  }
}

/** The text of any file of the user's, with plain spaces and line ends. */
export function decodeText(bytes: Buffer): string {
  const text = decodeCharacters(bytes);
  if (text.includes('\0')) throw new InputError('It is not a text file. Save it as plain text, in UTF-8.');
  return text
    .replaceAll(/\r+\n?/g, '\n')
    .replaceAll(/[\ufeff\u200b]/g, '')
    .replaceAll(/[\u00a0\u2009\u202f]/g, ' ');
}

const FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'There is no such file.',
  ENOTDIR: 'There is no such file.',
  EACCES: 'Permission is denied.',
};

/** Reads a file of the user's. Whatever prevents that is an `InputError`. */
export async function readText(path: string, maxBytes: number = LIMITS.fileBytes): Promise<string> {
  try {
    const entry = await stat(path);
    if (entry.isDirectory()) throw new InputError('It is a directory.');
    if (entry.isCharacterDevice()) throw new InputError('It is a device.');
    requireWithin(entry.size, maxBytes, 'bytes');
    return decodeText(await readFile(path));
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`Cannot read ${path}. ${FAULTS[code] ?? message}`);
  }
}
