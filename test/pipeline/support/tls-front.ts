import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

function makeCertificates(directory: string) {
  const make = (name: string, ...more: string[]) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', `${name}.key`];
    const certificate = ['-subj', `/CN=${name}`, '-days', '1', '-out', `${name}.pem`];
    execFileSync('openssl', ['req', '-x509', ...key, ...certificate, ...more], {
      cwd: directory,
      stdio: 'pipe',
    });
  };
  const signed = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'basicConstraints=critical,CA:false'];
  make('ca');
  make('server', ...signed, '-addext', 'subjectAltName=DNS:localhost');
  make('client', ...signed);
}

/**
 * The single-node server has no TLS, so this stands in front of it and demands a client certificate and
 * an API key. It leaves ca.pem, client.pem and client.key in the directory, and returns its port.
 */
export async function startTlsFront(directory: string, behind: string, apiKey: string) {
  makeCertificates(directory);
  const [ca, cert, key] = ['ca.pem', 'server.pem', 'server.key'].map((name) =>
    readFileSync(join(directory, name)),
  );
  const upstream = connect(`http://${behind}`).on('error', () => undefined);
  const front = createSecureServer({ ca, cert, key, requestCert: true, rejectUnauthorized: true });
  front.on('stream', (stream, headers) => {
    stream.on('error', () => undefined);
    if (headers.authorization !== `Bearer ${apiKey}`) {
      const refusal = {
        'content-type': 'application/grpc',
        'grpc-status': '16',
        'grpc-message': 'wrong key',
      };
      return stream.respond(refusal, { endStream: true });
    }
    const request = upstream.request({ ...headers, ':scheme': 'http' }).on('error', () => stream.destroy());
    let trailers = {};
    request.on('trailers', (received) => (trailers = received));
    request.on('response', (response) => {
      if (stream.destroyed) return;
      if ('grpc-status' in response) return stream.respond(response, { endStream: true });
      stream.respond(response, { waitForTrailers: true });
      stream.on('wantTrailers', () => stream.sendTrailers(trailers));
      request.pipe(stream);
    });
    stream.on('close', () => request.close(8)).pipe(request);
  });
  await once(front.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    upstream.destroy();
    front.close();
  });
  return (front.address() as { port: number }).port;
}
