import { expect, test, vi, onTestFinished } from 'vitest';
import { form, menu, startChat } from '../../support/chat.js';
import { ADA } from '../../support/harness.js';

const DAY = 86_400_000;

async function restartLater(harness, days) {
  await harness.stop();
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + days * DAY, shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  await harness.restart();
}

const openPrompts = (harness) => harness.query('select progress from prompts where open = 1');
const everything = async (harness) =>
  JSON.stringify(await Promise.all(['messages', 'prompts'].map((name) => harness.query(`select * from ${name}`))));

async function loseThread(harness) {
  harness.chat.forget();
  await harness.restart();
  await expect.poll(() => harness.logs.some(({ reason }) => reason === 'lost')).toBe(true);
}

async function formWithoutThread() {
  const harness = await startChat({ transport: 'sms' });
  await harness.say(form({ id: 'pin', style: 'password' }, { id: 'name' }, { id: 'town' }));
  await harness.answer('hunter2');
  await harness.answer('Ada');
  await loseThread(harness);
  return harness;
}

test('a password in a form whose thread is lost is gone after eight days, and the bot gets the other answers', async () => {
  const harness = await formWithoutThread();
  expect(await everything(harness)).toContain('hunter2');
  await restartLater(harness, 8.1);
  await expect.poll(() => openPrompts(harness)).toEqual([]);
  expect(await everything(harness)).not.toContain('hunter2');

  await harness.write('Are you there?');
  await expect.poll(() => harness.botGot().slice(1)).toEqual([expect.stringContaining('Ada'), 'Are you there?']);
  expect(harness.botGot().join()).not.toContain('hunter2');
});

test('the same holds, later, for a channel that is gone from the settings', async () => {
  const harness = await formWithoutThread();
  harness.config.channels = { other: harness.config.channels.care };
  await restartLater(harness, 31);
  await expect.poll(() => everything(harness)).not.toContain('hunter2');
});

test('a menu lasts 30 days, and a scheduled one ages only once it is sent', async () => {
  const harness = await startChat({ provider: 'webhook' });
  await harness.say(menu('Size?', 'Small', 'Large'));
  await loseThread(harness);
  const sendAt = new Date(Date.now() + 40 * DAY).toISOString();
  const card = form({ id: 'name' }).attachments[0].content;
  const json = { channel: 'care', to: ADA, card, sendAt };
  expect((await harness.request('/api/v1/messages', { method: 'POST', json })).status).toBe(202);
  expect(await openPrompts(harness)).toHaveLength(2);

  await restartLater(harness, 31);
  await expect.poll(() => harness.query('select asked_at from prompts where open = 1')).toEqual([{ asked_at: null }]);
});
