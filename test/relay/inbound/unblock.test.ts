import { describe, expect, test } from 'vitest';
import { ADA, BEN, startHarness } from '../../support/harness.js';

const post = async (harness, path, json = {}) => {
  const response = await harness.request(`/api/v1${path}`, { method: 'POST', json });
  expect(response.status).toBeLessThan(300);
};
const logged = (harness, text) => harness.logs.filter(({ msg }) => msg.includes(text));
const kinds = (thread) => thread.received.map(({ type, name, text }) => name ?? text ?? type);

describe('a thread that is refused while the secret is good', () => {
  async function barred(routes = ['post', 'read']) {
    const harness = await startHarness();
    const thread = await harness.open();
    await expect.poll(() => harness.customerGot()).toHaveLength(1);
    for (const route of routes)
      harness.directLine.setFault(route, ({ conversation }) => (conversation === thread ? { status: 403 } : undefined));
    return { harness, thread };
  }

  test("is ended by an operator, and the customer's waiting messages go on in a new one", async () => {
    const { harness, thread } = await barred();
    await harness.write('one');
    await harness.write('two');
    await expect
      .poll(() => logged(harness, 'will try again').some(({ reason }) => reason === 'credentials'))
      .toBe(true);
    expect(harness.directLine.conversations).toHaveLength(1);

    await post(harness, '/conversations/1/end');
    await expect.poll(() => harness.customerGot().slice(1)).toEqual(['You said: one', 'You said: two']);
    await harness.drained();
    expect(harness.directLine.conversations.map(kinds)).toEqual([['Hello'], ['one', 'two']]);
    expect(logged(harness, 'ended without telling the bot')).toMatchObject([{ cause: expect.stringContaining('403') }]);
    expect(logged(harness, 'conversation ended')).toMatchObject([{ threadId: thread.id, reason: 'operator' }]);
    expect(await harness.deadLetters()).toEqual([]);

    // It is not read for ever, so its alarms end too.
    await harness.write('Hello', BEN);
    await expect.poll(() => logged(harness, 'last read refused')).not.toEqual([]);
  });

  test('is ended when nothing waits', async () => {
    const { harness } = await barred();
    await post(harness, '/conversations/1/end');
    await harness.drained();
    await harness.write('again');
    await expect.poll(() => harness.customerGot().at(-1)).toBe('You said: again');
  });

  test('is ended while a post waits for an echo that cannot be read', async () => {
    const { harness } = await barred(['read']);
    harness.directLine.failNext('post', { reset: true });
    await harness.write('one');
    await expect.poll(() => logged(harness, 'looking for its echo')).toHaveLength(1);
    await post(harness, '/conversations/1/end');
    await expect.poll(() => harness.customerGot().at(-1)).toBe('You said: one');
    expect(harness.directLine.conversations.map(kinds)).toEqual([['Hello'], ['one']]);
  });
});

test('an ending keeps its place through a short outage', async () => {
  const harness = await startHarness();
  const thread = await harness.open();
  harness.directLine.failNext('post', { status: 503 }, 3);
  await harness.write('one');
  await post(harness, '/conversations/1/end');
  await expect.poll(() => kinds(thread)).toEqual(['Hello', 'one', 'endOfConversation']);
});

describe("a bot that fails on one of the relay's activities", () => {
  async function failingOn(kind, options) {
    const harness = await startHarness({ timing: { botErrorRetries: [20, 60_000, 60_000] }, ...options });
    harness.directLine.setFault('post', ({ activity }) =>
      (activity.name ?? activity.type) === kind ? { status: 502 } : undefined,
    );
    return harness;
  }
  const failedTwice = (harness) => expect.poll(() => logged(harness, 'will try again')).toHaveLength(2);

  test.each([
    ['proactiveMessage', '/messages', { channel: 'care', to: ADA, text: 'Your parcel is here' }],
    ['orderShipped', '/conversations/1/events', { name: 'orderShipped' }],
  ])("gets the customer's answer ahead of %s, which is tried again", async (name, path, json) => {
    const harness = await failingOn(name, { provider: 'webhook' });
    const thread = await harness.open();
    await post(harness, path, json);
    await failedTwice(harness);
    harness.directLine.setFault('post');
    await harness.write('Thanks');
    await expect.poll(() => kinds(thread)).toEqual(['Hello', 'Thanks', name]);
    await expect.poll(() => harness.customerGot()).toContain('You said: Thanks');
    expect(logged(harness, "customer's message goes first")).toMatchObject([{ dropped: false }]);
  });

  test('gets the first message without its greeting', async () => {
    const harness = await failingOn('startConversation', { botSettings: { startConversation: true } });
    await harness.write('Hello');
    await expect.poll(() => harness.customerGot()).toEqual(['You said: Hello']);
    await harness.drained();
    expect(harness.directLine.conversations.map(kinds)).toEqual([['Hello']]);
  });

  test('gets a message after its ending in a new thread', async () => {
    const harness = await failingOn('endOfConversation');
    await harness.open();
    await post(harness, '/conversations/1/end');
    await failedTwice(harness);
    await harness.write('One more thing');
    await expect.poll(() => harness.directLine.conversations.map(kinds)).toEqual([['Hello'], ['One more thing']]);
  });

  test('gets them in order if it fails only once', async () => {
    const harness = await startHarness({ botSettings: { startConversation: true } });
    harness.directLine.failNext('post', { status: 502 });
    await harness.write('Hello');
    await expect.poll(() => harness.directLine.conversations.map(kinds)).toEqual([['startConversation', 'Hello']]);
  });
});
