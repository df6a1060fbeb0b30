import { expect, test } from 'vitest';
import { resolveSettings } from '../../src/config/resolve.js';

const KEY_VAULT = '@Microsoft.KeyVault(VaultName=kv;SecretName=t)';

const settings = ({ adminToken, secret = 'secret', authToken = 'token', ...channel }) => ({
  publicUrl: 'https://relay.example.com',
  adminToken,
  bots: { support: { secret } },
  channels: { care: { provider: 'twilio', accountSid: 'AC1', authToken, ...channel } },
});

test.each([
  [{ adminToken: KEY_VAULT }, /adminToken.*Azure App Service did not resolve/],
  [{ secret: ` ${KEY_VAULT.toLowerCase()}` }, /bots.support.secret.*did not resolve/],
  [{ authToken: ['token', 'op://vault/twilio/token'] }, /authToken\[1\].*1Password/],
  [{ accountSid: 'secretref:twilio-sid' }, /accountSid.*Container Apps/],
  [{ authToken: '{{resolve:secretsmanager:twilio}}' }, /authToken.*AWS/],
  [{ adminToken: `"${KEY_VAULT}"` }, /adminToken.*did not resolve/],
  [{ adminToken: 'https://kv.vault.azure.net/secrets/admin-token' }, /adminToken.*did not resolve/],
  [{ adminToken: '$RELAY_ADMIN_TOKEN' }, /adminToken.*name of a variable/],
  [{ adminToken: '{{ vault_admin_token }}' }, /adminToken.*name of a variable/],
  [{ adminToken: '${ADMIN_TOKEN:?missing}' }, /adminToken.*name of a variable/],
  [{ adminToken: '$(ADMIN_TOKEN)' }, /adminToken.*name of a variable/],
  [{ adminToken: '${{ secrets.ADMIN_TOKEN }}' }, /adminToken.*name of a variable/],
])('%j stops the start', (given, message) => {
  expect(() => resolveSettings(settings(given))).toThrow(message);
});

test('a secret or a text that only has such characters is taken', () => {
  const { adminToken, warnings } = resolveSettings(
    settings({ adminToken: 'k$(9)@Microsoft.KeyVault%x%', helpReply: '%HELP%' }),
  );
  expect([adminToken, warnings]).toEqual(['k$(9)@Microsoft.KeyVault%x%', []]);
});

test('a short admin token draws a warning that does not quote it', () => {
  const { warnings } = resolveSettings(settings({ adminToken: 'hunter2' }));
  expect(warnings).toEqual([expect.stringMatching(/^adminToken has fewer than 16 characters(?!.*hunter2)/)]);
});
