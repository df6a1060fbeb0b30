import { expect, test } from 'vitest';
import { ADA } from '../../support/harness.js';
import { endReasons, logged } from '../../support/helpers.js';
import { startHook, startOperatorHarness } from './support.js';

const value = { va_LastTopic: 'Refunds', va_Phrases: ['my card was charged twice'] };

async function start(options) {
  const harness = await startOperatorHarness({ bot: null, ...options });
  const chat = await harness.open();
  const path = `/conversations/${await harness.conversationId()}`;
  /** The bot sends the event. Gives the conversation's `handoff`. */
  async function event(name, eventValue) {
    const before = logged(harness, 'hand-over').length;
    chat.say({ type: 'event', name: `handoff.${name}`, value: eventValue });
    await expect.poll(() => logged(harness, 'hand-over')).toHaveLength(before + 1);
    return (await harness.get(path)).handoff;
  }
  return { harness, chat, event };
}

test('the value outlasts a status and a restart, stays out of lists and logs, and goes with erasure', async () => {
  const { harness, event } = await start();
  expect(await event('initiate', value)).toEqual({ state: 'initiated', at: expect.any(String), value });
  await harness.restart();
  expect(await event('status', { state: 'accepted' })).toMatchObject({ state: 'accepted', value });
  expect(JSON.stringify([await harness.get('/conversations'), harness.logs])).not.toContain('charged twice');

  await harness.call('DELETE', `/channels/care/customers/${encodeURIComponent(ADA)}`);
  expect(await harness.query('select state from conversations')).toEqual([]);
});

test('a value that is too large loses its largest parts, and a new hand-over replaces it', async () => {
  const { event } = await start();
  const long = 'é'.repeat(9000);
  const { value: kept, truncated } = await event('initiate', { va_Phrases: [long], queue: 'billing' });
  expect([kept, truncated]).toEqual([{ queue: 'billing' }, true]);
  expect((await event('initiate', ['a', long, 'b'])).value).toEqual(['a', 'b']);
  expect((await event('initiate', long)).value).toBe(long.slice(0, 2730));
  expect(await event('initiate')).toEqual({ state: 'initiated', at: expect.any(String) });
});

test("an ended thread's hand-over is not the next thread's", async () => {
  const { harness, chat, event } = await start({ timing: { readAfterEnd: 600_000 } });
  await event('initiate', value);
  chat.end();
  await expect.poll(() => endReasons(harness)).toEqual(['bot']);
  await harness.open('Again');
  expect(await event('status', { state: 'completed' })).toBeUndefined();
});

test('only a template that names the value gets it', async () => {
  const [standard, own] = [await startHook(), await startHook()];
  const body = { topic: '{{handoff.value.va_LastTopic}}', all: '{{data.value}}', data: '{{data}}' };
  const notify = [standard.entry, { ...own.entry, body }].map((entry) => ({ ...entry, events: ['handoff'] }));
  const { event } = await start({ settings: { notify } });
  await event('initiate', value);
  await event('status', { state: 'accepted' });

  await expect.poll(() => [...standard.accepted(), ...own.accepted()]).toHaveLength(4);
  for (const sent of own.accepted()) expect(sent).toMatchObject({ topic: 'Refunds', all: value });
  expect(JSON.stringify([standard.accepted(), own.accepted().map(({ data }) => data)])).not.toContain('Refunds');
});
