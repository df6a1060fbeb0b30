import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { parseStore } from '../../src/config/store-url.js';
import { openStore } from '../../src/store/open.js';
import { MAIN, RelayProcess } from '../chaos/relay-process.js';
import { tempFolder } from '../support/stores.js';

/** Opens a `store` setting until the test ends. */
export async function open(store) {
  const db = await openStore(parseStore(store, '.'));
  const close = db.close.bind(db);
  let closed;
  db.close = () => (closed ??= close());
  onTestFinished(db.close);
  return db;
}

export const newSqliteStore = () => `sqlite:${join(tempFolder(), 'relay.db')}`;

/** Runs `directline-relay store ...` with these settings. */
export function runStoreCommand(config, ...args) {
  const file = join(tempFolder(), 'relay.json');
  writeFileSync(file, JSON.stringify({ publicUrl: 'https://relay.example.com', ...config }));
  return new Promise((resolve) => {
    execFile(process.execPath, [MAIN, 'store', ...args, '--config', file], (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

/** A relay process on a harness's settings, which is ended with the test. */
export async function startProcess(config, logs = []) {
  const relay = await RelayProcess.start({
    folder: tempFolder(),
    config,
    onLine: (line) => logs.push(JSON.parse(line)),
  });
  onTestFinished(() => relay.kill());
  return relay;
}

/** Delivers a customer's message to one node, and gives the status of the answer. */
export function writeTo({ provider }, node, from, text) {
  return provider.deliver(provider.sign(provider.compose({ from, text }).body, { url: `${node.url}/webhooks/care` }));
}
