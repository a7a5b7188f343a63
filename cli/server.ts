import { interruptionCode, stopOnSignals } from './exit.js';
import { findTemporal } from '../infra/temporal-binary.js';
import { runServer, type ServerOptions } from '../infra/temporal-server.js';

/** `fieldsweep server`: runs Temporal's single-node server until a signal comes. */
export async function server(flags: ServerOptions): Promise<void> {
  const binary = await findTemporal({ log: console.error, mayDownload: true });
  const stop = stopOnSignals(() =>
    console.error('Stopping the server. Its workflows go on at the next start.'),
  );
  await runServer(binary, flags, stop, console.error);
  process.exitCode = interruptionCode(stop);
}
