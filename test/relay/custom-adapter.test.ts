import { createHmac } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { startDirectLine } from '../../src/sandbox/directline/index.js';
import { serve } from '../adapters/support.js';
import { ADA, echoBot, startNode } from '../support/harness.js';
import { newStore, tempFolder } from '../support/stores.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

// The guide imports the built package.
test.skipIf(!existsSync(join(root, 'dist')))("the guide's adapter relays both ways as it is written", async () => {
  const folder = tempFolder();
  const [, code] = /```js\n(.*?)```/s.exec(readFileSync(join(root, 'docs/custom-adapter.md'), 'utf8'));
  writeFileSync(join(folder, 'my-adapter.js'), code);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/directline-relay'), 'junction');

  const acme = await serve((_, response) => response.end('{"id":"sent-1"}'));
  const directLine = await startDirectLine({ bot: echoBot });
  onTestFinished(() => directLine.stop());
  const provider = `./${relative('.', join(folder, 'my-adapter.js'))}`;
  const { url } = await startNode({
    store: await newStore(),
    bots: { support: directLine.botSettings },
    channels: { acme: { provider, apiToken: 'token', signingKey: 'key', baseUrl: acme.origin } },
  });
  const post = async (body, key = 'key') => {
    const headers = { 'x-acme-signature': createHmac('sha256', key).update(body).digest('hex') };
    return (await fetch(`${url}/webhooks/acme`, { method: 'POST', headers, body })).status;
  };

  const message = JSON.stringify({ id: 'm1', from: ADA, to: '80080', text: 'Grüße' });
  expect([await post(message, 'wrong'), await post('{}'), await post(message)]).toEqual([401, 400, 200]);
  await expect
    .poll(() => acme.requests)
    .toMatchObject([{ url: '/v1/messages', headers: { authorization: 'Bearer token' } }]);
  expect(JSON.parse(acme.requests[0].body)).toMatchObject({ from: '80080', to: ADA, text: 'You said: Grüße' });
});
