import { assembleRelay } from '../assemble.js';
import type { Settings } from '../config/settings.js';
import { listen } from '../http/server.js';
import { CommandFailure } from './errors.js';
import { keepHeapSmall } from './heap.js';
import { stopSignal } from './signals.js';

export async function serve(settings: Settings): Promise<void> {
  const stopRequested = stopSignal();
  keepHeapSmall([...process.execArgv, process.env.NODE_OPTIONS].join(' '));
  const relay = assembleRelay(settings);
  // Listen first, so that a relay whose port is in use fails before it has made any call.
  const server = await listen(relay.listener, settings.server).catch((error: unknown) => {
    throw cannotListen(settings, error);
  });
  try {
    await relay.start();
    const { host } = settings.server;
    relay.log.info(
      { host, port: server.port, store: settings.store.kind, channels: Object.keys(settings.channels) },
      'listening',
    );
    relay.log.info({ signal: await stopRequested }, 'stopping');
  } finally {
    await server.close();
    await relay.stop();
  }
  relay.log.info('stopped');
}

function cannotListen({ server: { host, port } }: Settings, error: unknown): CommandFailure {
  const code = error instanceof Error && 'code' in error ? String(error.code) : 'unknown error';
  return new CommandFailure(
    code === 'EADDRINUSE'
      ? `Port ${port} is already in use. Stop what uses it, or change server.port.`
      : `Cannot listen on ${host}:${port} (${code}). Check server.host and server.port.`,
  );
}
