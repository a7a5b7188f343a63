import {
  isAlias,
  isCollection,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type Document,
  type YAMLError,
} from 'yaml';
import { InputError, type KeyPath } from '../../core/errors.js';
import { parseNumber } from '../../core/number-text.js';

/** A definition as it was read, before any validation. */
export interface Source {
  readonly data: unknown;
  /** The line of the deepest key on the path that the file has. */
  readonly lineOf?: (path: KeyPath) => number | undefined;
}

const COMMA_SLIP = 'Inside { } or [ ], YAML cuts an expression at a comma unless it is quoted.';

function offsetOf(document: Document, path: KeyPath): number | undefined {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const key of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === key)
      : undefined;
    node = isSeq(node) && typeof key === 'number' ? node.items[key] : pair?.value;
    const marker = pair?.key ?? node;
    if (!isNode(marker)) break;
    offset = marker.range?.[0];
  }
  return offset;
}

/** Finds an unquoted expression whose parenthesis is still open where YAML has ended it. */
function findCutExpression(document: Document, text: string): { offset: number; start: string } | undefined {
  let cut: { offset: number; start: string } | undefined;
  visit(document, {
    Scalar(_key, { type, value, range }, ancestors) {
      if (type !== 'PLAIN' || typeof value !== 'string' || !range) return undefined;
      if (value.split('(').length <= value.split(')').length) return undefined;
      if (!ancestors.some((node) => isCollection(node) && node.flow)) return undefined;
      if (!/^\s*[,[]/.test(text.slice(range[1], range[1] + 80))) return undefined;
      cut = { offset: range[0], start: value };
      return visit.BREAK;
    },
  });
  return cut;
}

function explain({ code, message }: YAMLError, line: string): string {
  if (code === 'DUPLICATE_KEY') return `A key is given twice in one mapping: ${line.trim()}`;
  if (code === 'MULTIPLE_DOCS') return 'A sweep file holds one definition, and a second starts here.';
  if (code === 'TAB_AS_INDENT') return 'YAML is indented with spaces, and this line has a tab.';
  if (/[“”‘’]/.test(line)) return `${message}. The line has typographic quotes; write " instead.`;
  const mixesMatrix = /\]\s*[-+*/^]|[-+*/^(]\s*\[/.test(line.replace(/^\s*-/, ''));
  return mixesMatrix ? `${message}. Put an expression that holds a matrix in quotes.` : `${message}.`;
}

/** Reads YAML, and with it JSON. */
export function parseYaml(text: string, file: string): Source {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'error' });
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;

  const cut = findCutExpression(document, text);
  if (cut !== undefined) {
    const advice = `Put all of it in quotes: "${cut.start}…)".`;
    throw new InputError(
      `${file}:${lineAt(cut.offset)}: "${cut.start}" is cut short. ${COMMA_SLIP} ${advice}`,
    );
  }
  const [fault] = [...document.errors, ...document.warnings];
  if (fault !== undefined) {
    const line = lineAt(fault.pos[0]);
    throw new InputError(`${file}:${line}: ${explain(fault, text.split('\n')[line - 1] ?? '')}`);
  }

  const name = document.get('name', true);
  visit(document, {
    Scalar(key, node) {
      if (key === 'key' || node.type !== 'PLAIN') return;
      if (node === name) node.value = node.source;
      else if (typeof node.value === 'string') node.value = parseNumber(node.value) ?? node.value;
    },
  });
  try {
    return {
      data: document.toJS({ maxAliasCount: 10_000 }),
      lineOf(path) {
        const offset = offsetOf(document, path);
        return offset === undefined ? undefined : lineAt(offset);
      },
    };
  } catch (error) {
    throw new InputError(`${file}: ${(error as Error).message}.`);
  }
}
