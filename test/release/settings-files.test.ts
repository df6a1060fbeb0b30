import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readSnapshots } from './snapshot.js';
import { runCommand } from './surface/commands.js';
import { startMocks, WEBHOOK_SECRET } from './surface/mocks.js';
import { load } from './surface/package.js';
import { withServe } from './surface/serve.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** The variables whose values must have a certain form. */
const VARIABLES = {
  BIRD_WORKSPACE_ID: '00000000-0000-4000-8000-000000000000',
  TWILIO_ACCOUNT_SID: `AC${'0'.repeat(32)}`,
  WHATSAPP_PHONE_NUMBER_ID: '100000000000001',
  COPILOT_TOKEN_ENDPOINT: 'https://copilot.example/directline/token?api-version=1',
  TEAMS_WORKFLOW_URL: 'https://teams.example/workflow',
  WEBHOOK_SECRET,
  NOTIFY_SECRET: WEBHOOK_SECRET,
};

const withVariables = (settings: object) =>
  JSON.parse(
    JSON.stringify(settings).replace(
      /\$\{(\w+)(?::-(.*?))?\}/g,
      (_, name, fallback) => VARIABLES[name] ?? fallback ?? 'secret',
    ),
  );

describe.each(readSnapshots())('the examples of release $release', ({ examples }) => {
  const { 'appsettings.json': appSettings, ...yamlFiles } = examples;

  // The relay is not started, so it calls none of the addresses in them.
  test.each(Object.entries(yamlFiles))('%s is accepted', (_, settings) => {
    expect(() => load(root).createRelay(withVariables(settings))).not.toThrow();
  });

  test("appsettings.json is accepted, and the routes of Microsoft's sample lead to its channels", async () => {
    const mocks = await startMocks();
    onTestFinished(mocks.close);
    const env = {
      RelayProcessorSettings__DirectLineSecret: 'secret',
      MessageBirdAdapterSettings__MessageBirdAccessKey: 'secret',
      MessageBirdAdapterSettings__MessageBirdSigningKey: 'secret',
      LineAdapterSettings__LineAccessToken: 'secret',
      LineAdapterSettings__LineChannelSecret: 'secret',
      bots__default__baseUrl: mocks.url,
      channels__messagebird__baseUrl: mocks.url,
      channels__line__baseUrl: mocks.url,
    };
    await withServe(root, { name: 'appsettings.json', settings: appSettings, env }, async ({ url, logs }) => {
      for (const adapter of ['MessageBirdAdapter', 'LineAdapter']) {
        const path = `/api/${adapter}/postactivityasync`;
        const { status } = await fetch(url + path, { method: 'POST', body: '{}' });
        expect({ path, status }).toEqual({ path, status: 401 });
      }
      const refusedBy = () => logs.filter(({ outcome }) => outcome === 'forged').map(({ channel }) => channel);
      await expect.poll(refusedBy).toEqual(['messagebird', 'line']);
    });
  });
});

test('init writes the file that RELAY_CONFIG names', async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'relay-release-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  await runCommand(root, ['init'], { cwd, env: { RELAY_CONFIG: 'other.yaml' } });
  expect(readdirSync(cwd)).toContain('other.yaml');
});
