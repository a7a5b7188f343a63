import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, request, type IncomingMessage, type ServerResponse } from 'node:http';
import { createRequire } from 'node:module';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { freePort } from '../../pipeline/support/processes.mjs';

export const BUCKET = 'sweeps';
/** Far fewer than S3's thousand, so that every listing of a run has several pages. */
const PAGE_KEYS = 3;

/** Spoils an answer, given its true body. */
type Mishap = (response: ServerResponse, body: Buffer, asked: IncomingMessage) => void;

/**
 * s3rver on loopback. It writes objects in place, so a front passes it one whole request at a time,
 * which makes it as atomic as S3.
 */
export async function startS3() {
  const directory = mkdtempSync(join(tmpdir(), 'fieldsweep-s3-'));
  const port = await freePort();
  const program = createRequire(import.meta.url).resolve('s3rver/bin/s3rver.js');
  const flags = ['-a', '127.0.0.1', '-p', String(port), '-d', directory, '-s', '--configure-bucket', BUCKET];
  // Its tokens for further pages use DES.
  const child = spawn(process.execPath, ['--openssl-legacy-provider', program, ...flags], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  await Promise.race([once(child.stdout, 'data'), closed]);

  const mishaps: Mishap[] = [];
  async function relay(asked: IncomingMessage, content: Buffer, response: ServerResponse) {
    const { method, headers, url } = asked;
    const path = url.includes('list-type=2') ? `${url}&max-keys=${PAGE_KEYS}` : url;
    const sent = request({ host: '127.0.0.1', port, method, headers, path, agent: false }).end(content);
    const [answer] = await once(sent, 'response');
    const body = await buffer(answer);
    if (mishaps.length > 0) mishaps.shift()(response, body, asked);
    else response.writeHead(answer.statusCode, answer.headers).end(body);
  }
  let turn: Promise<unknown> = Promise.resolve();
  const front = createServer((asked, response) => {
    buffer(asked)
      .then((content) => {
        const relayed = turn.then(() => relay(asked, content, response));
        turn = relayed.catch(() => undefined);
        return relayed;
      })
      .catch(() => response.destroy());
  }).listen(0, '127.0.0.1');
  await once(front, 'listening');

  const endpoint = `http://127.0.0.1:${(front.address() as AddressInfo).port}`;
  const inherited = Object.keys(process.env).filter((name) => /^(AWS|FIELDSWEEP_S3)_/.test(name));
  return {
    /** Each befalls one of the next requests. */
    mishaps,
    /** Leaves the SDK no account, profile or host but these. */
    env: {
      ...Object.fromEntries(inherited.map((name) => [name, undefined])),
      AWS_ENDPOINT_URL: endpoint,
      AWS_ACCESS_KEY_ID: 'S3RVER',
      AWS_SECRET_ACCESS_KEY: 'S3RVER',
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_CONFIG_FILE: join(directory, 'no-config'),
      AWS_SHARED_CREDENTIALS_FILE: join(directory, 'no-credentials'),
    },
    async close() {
      front.close().closeAllConnections();
      child.kill();
      await closed;
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
