import { expect, test } from 'vitest';
import { heartbeats, startWatched } from './support.js';

test('a wrong signing key shows everywhere, outlasts a restart, and ends with the first good webhook', async () => {
  const harness = await startWatched({ provider: 'whatsapp', channelSettings: { appSecret: 'not-the-app-secret' } });
  const none = { accepted: 0, refused: 0, lastAcceptedAt: null, lastRefusedAt: null };
  expect(await harness.channel()).toMatchObject({ state: 'idle', webhooks: none });
  for (let count = 0; count < 3; count++) await expect(harness.write('Hello')).rejects.toThrow('401');

  await expect.poll(harness.told).toEqual(['problem.raised webhooks_refused']);
  const { problems, channels } = await harness.get('/status');
  expect(channels).toMatchObject([
    { state: 'failing', webhooks: { ...none, refused: 3, lastRefusedAt: expect.any(String) } },
  ]);
  expect(problems).toMatchObject([{ name: 'care', advice: expect.stringContaining('signing key') }]);
  expect(harness.hook.accepted()[0].data).toEqual(problems[0]);
  expect(await harness.gauges()).toEqual(['relay_problems{kind="webhooks_refused",side="provider",name="care"} 1']);
  expect(harness.alarms('webhooks_refused')).toHaveLength(1);
  expect(harness.botGot()).toEqual([]);

  await harness.restart();
  expect(await harness.problems()).toEqual(problems);
  await heartbeats(110);
  expect(await harness.problems()).toEqual(problems);

  harness.config.channels.care = harness.provider.channelSettings;
  await harness.restart();
  await harness.write('Hello again');
  await harness.expectResolved('webhooks_refused');
  await expect.poll(harness.customerGot).toEqual(['You said: Hello again']);
  expect(await harness.channel()).toMatchObject({ state: 'ok', webhooks: { accepted: 1, refused: 3 } });
});

test('a key that goes wrong after good webhooks is found, though sends still work', async () => {
  const harness = await startWatched();
  const conversation = await harness.open();
  await harness.forge(5);
  await expect.poll(harness.kinds).toEqual(['webhooks_refused']);
  conversation.say('Are you there?');
  await expect.poll(harness.customerGot).toContain('Are you there?');
  expect(await harness.channel()).toMatchObject({ state: 'failing' });
  await harness.write('Yes');
  await harness.expectResolved('webhooks_refused');
});

test('a few forged calls among good ones, and visits by a browser, raise nothing', async () => {
  const harness = await startWatched();
  for (const forged of [2, 6, 4]) {
    await harness.write('Hello');
    await harness.forge(forged);
  }
  for (let visits = 0; visits < 5; visits++) expect((await harness.request('/webhooks/care')).status).toBe(405);
  await heartbeats(40);
  expect(await harness.channel()).toMatchObject({ state: 'ok', webhooks: { accepted: 3, refused: 12 } });
  expect(harness.told()).toEqual([]);
});

test('a webhook that is registered with GET is told apart from a wrong key', async () => {
  const harness = await startWatched({ provider: 'twilio' });
  for (let count = 0; count < 3; count++) await harness.request('/webhooks/care?Body=Hello');
  await expect.poll(harness.problems).toMatchObject([{ advice: expect.stringContaining('the method POST') }]);
});

test('forged calls are counted at once, and cause no write of their own', async () => {
  const harness = await startWatched({ timing: { heartbeat: 60_000, lease: 600_000 } });
  await harness.forge(50);
  expect((await harness.channel()).webhooks.refused).toBe(50);
  expect(await harness.query('select id from health')).toEqual([]);
  await harness.restart();
  expect((await harness.channel()).webhooks.refused).toBe(50);
});
