import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { SettingsError } from '../../src/config/errors.js';
import { loadSettings } from '../../src/config/load.js';

export const hookSecret = `whsec_${Buffer.alloc(32, 7).toString('base64')}`;

/** A folder that holds these files until the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'relay-settings-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export function load(content, { name = 'relay.yaml', env = {}, beside = {} } = {}) {
  return loadSettings(join(folderWith({ [name]: content, ...beside }), name), env);
}

/** The error messages by key. */
export async function errorsOf(run) {
  try {
    await run();
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    return Object.fromEntries(error.faults.map(({ key, message }) => [key.replace(/^.*[\\/]/, ''), message]));
  }
  throw new Error('The settings were accepted.');
}

/** The smallest settings, with changes. */
export function config({ top = {}, bot = {}, channel = {} } = {}) {
  return {
    publicUrl: 'https://relay.example.com',
    bots: { support: { secret: 'bot-secret', ...bot } },
    channels: { care: { provider: 'messagebird', accessKey: 'access', signingKey: 'signing', ...channel } },
    ...top,
  };
}

/** The same as YAML. `more` continues the channel, or starts a new top-level key. */
export function yaml({ secret = 'bot-secret', more = '' } = {}) {
  return `publicUrl: https://relay.example.com
bots:
  support:
    secret: ${secret}
channels:
  care:
    provider: messagebird
    accessKey: access
    signingKey: signing
${more}
`;
}

const plainVariables =
  `DIRECT_LINE_SECRET MESSAGEBIRD_ACCESS_KEY MESSAGEBIRD_SIGNING_KEY BIRD_ACCESS_KEY BIRD_SIGNING_KEY
  TWILIO_AUTH_TOKEN WHATSAPP_ACCESS_TOKEN WHATSAPP_APP_SECRET WHATSAPP_VERIFY_TOKEN VONAGE_SIGNATURE_SECRET
  VONAGE_API_KEY VONAGE_API_SECRET LINE_ACCESS_TOKEN LINE_CHANNEL_SECRET`.split(/\s+/);

/** Every variable that the files in config/ read. */
export const exampleEnv = {
  ...Object.fromEntries(plainVariables.map((name) => [name, name.toLowerCase()])),
  BIRD_WORKSPACE_ID: '00000000-0000-4000-8000-000000000000',
  TWILIO_ACCOUNT_SID: `AC${'0'.repeat(32)}`,
  WHATSAPP_PHONE_NUMBER_ID: '100000000000001',
  COPILOT_TOKEN_ENDPOINT: 'http://127.0.0.1:9/directline/token?api-version=1',
  TEAMS_WORKFLOW_URL: 'http://127.0.0.1:9/workflow?sig=1',
  WEBHOOK_SECRET: hookSecret,
  NOTIFY_SECRET: hookSecret,
};
