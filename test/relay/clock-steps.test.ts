import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { startHook } from '../http/api/support.js';
import { stepClock } from '../support/clock.js';
import { startHarness } from '../support/harness.js';
import { endReasons, logged } from '../support/helpers.js';

const TEN_MINUTES = 600_000;

describe.each([
  ['back', -TEN_MINUTES],
  ['forward', TEN_MINUTES],
])('when the clock is set %s ten minutes', (_, step) => {
  test('paced sends go on at their rate, and the log tells of the step', async () => {
    const harness = await startHarness({ provider: 'whatsapp', bot: null, channelSettings: { sendRate: 20 } });
    const thread = await harness.open();
    const texts = Array.from({ length: 16 }, (_, index) => `Reply ${index}`);
    const startedAt = performance.now();
    for (const text of texts) thread.say(text);
    await expect.poll(() => harness.customerGot().length).toBeGreaterThan(2);
    stepClock(step);
    await expect.poll(() => harness.customerGot()).toEqual(texts);
    expect(performance.now() - startedAt).toBeGreaterThan(14 * 50);
    await expect.poll(() => logged(harness, 'the clock was set')).toMatchObject([{ seconds: step / 1000 }]);
  });

  test('polling goes on', async () => {
    const harness = await startHarness({ bot: null, botSettings: { receive: 'poll' } });
    const thread = await harness.open();
    await sleep(200);
    stepClock(step);
    await sleep(200);
    thread.say('Later');
    await expect.poll(() => harness.customerGot()).toEqual(['Later']);
  });

  test('a read, a post and a send that back off are tried again', async () => {
    const harness = await startHarness({ bot: null, timing: { firstRetry: 300, longestRetry: 300 } });
    const thread = await harness.open();
    harness.provider.fault = 'down';
    thread.say('First');
    await expect.poll(() => logged(harness, 'will try again')).toMatchObject([{ direction: 'out' }]);
    for (const route of ['post', 'read']) harness.directLine.setFault(route, { status: 503 });
    thread.say('Second');
    await harness.write('Anyone?');
    await expect.poll(() => logged(harness, 'will try again').map(({ direction }) => direction)).toContain('in');
    stepClock(step);
    harness.directLine.clearFaults();
    harness.provider.fault = undefined;
    await expect.poll(() => harness.customerGot()).toEqual(['First', 'Second']);
    await expect.poll(() => harness.botGot()).toEqual(['Hello', 'Anyone?']);
  });

  test('the wait for a receipt ends', async () => {
    const harness = await startHarness({ bot: null, channelSettings: { awaitReceipt: '500ms' } });
    const thread = await harness.open();
    for (const text of ['First', 'Second']) thread.say(text);
    await expect.poll(() => logged(harness, 'sent to the customer').length).toBeGreaterThan(0);
    stepClock(step);
    await expect.poll(() => harness.customerGot()).toEqual(['First', 'Second']);
  });

  test('an ended thread is still read', async () => {
    const harness = await startHarness({ bot: null, timing: { readAfterEnd: 60_000 } });
    const thread = await harness.open();
    thread.end();
    await expect.poll(() => endReasons(harness)).toEqual(['bot']);
    stepClock(step);
    await sleep(300);
    thread.say('How did we do?');
    await expect.poll(() => harness.customerGot()).toEqual(['How did we do?']);
  });

  test('a STOP after a START counts', async () => {
    const harness = await startHarness({ provider: 'twilio', bot: null });
    await harness.open('STOP');
    await harness.open('START');
    stepClock(step);
    await harness.open('STOP');
    expect(logged(harness, 'customer opted out')).toHaveLength(2);
  });

  test('a notification that has failed is sent again', async () => {
    const hook = Object.assign(await startHook(), { status: 503 });
    const harness = await startHarness({ settings: { notify: [hook.entry] }, timing: { firstRetry: 300 } });
    await harness.open();
    await expect.poll(() => logged(harness, 'call failed; will try again').length).toBeGreaterThan(0);
    stepClock(step);
    hook.status = 204;
    await expect.poll(() => hook.calls.at(-1).status).toBe(204);
  });
});

test('a token is refreshed in time although the clock is set back', async () => {
  const harness = await startHarness({
    botSettings: ({ tokenEndpoint }) => ({ secret: undefined, baseUrl: undefined, tokenEndpoint, receive: 'poll' }),
  });
  await harness.open();
  stepClock(-6 * TEN_MINUTES);
  await expect.poll(() => harness.directLine.requests.refresh).toBe(1);
});
