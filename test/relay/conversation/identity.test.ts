import { once } from 'node:events';
import { createServer } from 'node:http';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startOperatorHarness } from '../../http/api/support.js';
import { ADA, BEN } from '../../support/harness.js';
import { histories, isKnownGivenUp, personOf } from '../../support/identity-histories.js';
import { startWhatsApp } from '../../support/whatsapp.js';

const [OLD, NEW] = [ADA.slice(1), BEN.slice(1)];
const HOUR = 3_600_000;
const template = { name: 'news', language: 'en' };
const menu = { text: 'Which?', suggestedActions: ['Red', 'Blue'] };

const fromIdIn = (thread) => thread.received[0].from.id;

describe('after a change of number', () => {
  test.each([
    ['with user ids', { user_id: 'GB.2', previous_user_id: 'GB.1' }, ['GB.1', 'GB.2', 'GB.9']],
    ['that names no user id', {}, ['GB.1', 'GB.2', 'GB.9']],
    ['where nobody has one', {}, []],
  ])("%s, replies follow the customer and the number's next owner is someone else", async (_, system, userIds) => {
    const harness = await startWhatsApp();
    const ada = await harness.say('I am Ada', OLD, userIds[0]);
    await harness.announce(OLD, { wa_id: NEW, ...system });
    expect(await harness.reply(ada)).toBe(NEW);
    await expect
      .poll(() => ada.received.at(-1))
      .toMatchObject({ text: 'Changed', channelData: { customercontext: { phonenumber: BEN } } });

    const stranger = await harness.say('Who is this?', OLD, userIds[2]);
    expect(stranger).not.toBe(ada);
    expect(fromIdIn(stranger)).not.toBe(fromIdIn(ada));
    expect(await harness.say('Still Ada', NEW, userIds[1])).toBe(ada);
    expect(ada.received.map(({ from }) => from.id)).toEqual([OLD, OLD, OLD]);
    expect([await harness.reply(ada), await harness.reply(stranger)]).toEqual([NEW, OLD]);

    expect(await harness.say('Sent before I moved', OLD, userIds[0], { at: Date.now() - 5000 })).toBe(ada);
    expect([await harness.reply(ada), await harness.reply(stranger)]).toEqual([NEW, OLD]);

    expect(await harness.erase(ADA)).toBe(204);
    expect((await harness.get('/conversations')).items).toMatchObject([{ customer: { id: OLD, address: NEW } }]);
  });

  test('a held reply waits for the customer, and then goes to the new number', async () => {
    const harness = await startWhatsApp({ reopenTemplate: template });
    const ada = await harness.say('Yesterday', OLD, 'GB.1', { at: Date.now() - 25 * HOUR });
    ada.say('Held');
    await expect.poll(() => harness.provider.sent).toMatchObject([{ to: OLD, template }]);
    await harness.announce(OLD, { wa_id: NEW });
    await harness.drained();
    expect(harness.provider.sent).toHaveLength(1);

    await harness.say('Here', NEW, 'GB.2');
    await expect.poll(() => harness.provider.sent.slice(1)).toMatchObject([{ to: NEW, text: 'Held' }]);
  });

  test('a notice with user ids alone makes one customer of the two', async () => {
    const harness = await startWhatsApp();
    const ada = await harness.say('Before', OLD, 'GB.1');
    await harness.announce(undefined, { type: 'user_changed_user_id', user_id: 'GB.2', previous_user_id: 'GB.1' });
    expect(await harness.reply(ada)).toBe('GB.2');
    expect(await harness.say('After', undefined, 'GB.2')).toBe(ada);
    expect(ada.received.at(-1).channelData.customercontext).toEqual({});
  });

  test('a notice starts no thread, and a message that it overtook is answered at the new number', async () => {
    const harness = await startWhatsApp();
    await harness.announce(OLD, { wa_id: NEW, user_id: 'GB.2', previous_user_id: 'GB.1' });
    await harness.drained();
    expect(harness.directLine.conversations).toEqual([]);
    expect(await harness.reply(await harness.say('Late', OLD, 'GB.1', { at: Date.now() - HOUR }))).toBe(NEW);
  });

  test("it holds on the channel's other numbers, and for the operator's messages, opt-outs and blocks", async () => {
    const harness = await startWhatsApp({ phoneNumberId: ['800000000000001', '800000000000002'] });
    const sales = await harness.say('To sales', OLD, 'GB.1', { business: '800000000000002' });
    await harness.say('To care', OLD, 'GB.1');
    await harness.announce(OLD, { wa_id: NEW, user_id: 'GB.2', previous_user_id: 'GB.1' });
    expect(await harness.reply(sales)).toBe(NEW);
    await harness.send({ to: ADA, text: 'From the CRM' });
    await expect.poll(() => harness.customerGot(BEN)).toContain('From the CRM');

    for (const list of ['opt-outs', 'blocked']) await harness.call('PUT', `/channels/care/${list}/${BEN}`);
    await harness.announce(NEW, { wa_id: '447700900789', user_id: 'GB.3', previous_user_id: 'GB.2' });
    const id = await harness.conversationId('+447700900789');
    expect(await harness.get(`/conversations/${id}`)).toMatchObject({ optedOut: true, blocked: true });
  });
});

describe('with no notice', () => {
  test('another user id on a number is another customer, and the first is answered by user id', async () => {
    const harness = await startWhatsApp();
    const ada = await harness.say('I am Ada', OLD, 'GB.1');
    const stranger = await harness.say('Who is this?', OLD, 'GB.9');
    expect([await harness.reply(ada), await harness.reply(stranger)]).toEqual(['GB.1', OLD]);
    expect([fromIdIn(ada), fromIdIn(stranger)]).toEqual([OLD, 'GB.9']);
  });

  test('a receipt that names another user id stops further replies to the number', async () => {
    const harness = await startWhatsApp();
    const ada = await harness.say('I am Ada', OLD, 'GB.1');
    await harness.reply(ada);
    await harness.drained();
    const { id } = harness.provider.sent[0];
    await harness.deliver({ statuses: [{ id, status: 'delivered', recipient_id: OLD, recipient_user_id: 'GB.9' }] });
    expect(await harness.reply(ada)).toBe('GB.1');
  });

  test('a customer with no address left gets nothing, and the operator sees why', async () => {
    const harness = await startWhatsApp();
    const earlierOwner = await harness.say('Long ago', NEW, undefined, { at: Date.now() - 100 * 24 * HOUR });
    await harness.announce(OLD, { wa_id: NEW });
    earlierOwner.say('Your order');
    expect(await harness.awaitDeadLetters(1)).toMatchObject([{ reason: 'recipient', cause: /given up/ }]);
    expect(harness.provider.sent).toEqual([]);
  });
});

describe("a provider's own form of a number", () => {
  // Gabon renumbered too, and the relay has no rule for it.
  const [dialled, waId] = ['+24177123456', '24107123456'];

  test("is learned from Meta's response", async () => {
    const body = JSON.stringify({ contacts: [{ input: dialled, wa_id: waId }], messages: [{ id: 'wamid.OUT' }] });
    const meta = createServer((_, response) => response.end(body));
    await once(meta.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => meta.close().closeAllConnections());
    const baseUrl = `http://127.0.0.1:${meta.address().port}`;
    const harness = await startWhatsApp({ baseUrl, allowFirstContact: true, from: '800000000000001' });
    await harness.send({ to: dialled, template });
    await expect.poll(async () => (await harness.get(`/conversations?customer=${waId}`)).items).toHaveLength(1);
    const thread = await harness.say('Yes please', waId);
    expect(thread.received).toMatchObject([{ name: 'proactiveMessage' }, { text: 'Yes please' }]);
    expect([await harness.count(), await harness.erase(dialled), await harness.count()]).toEqual([1, 204, 0]);
  });

  test('is learned from a receipt, and a first contact who was known already is merged', async () => {
    const harness = await startWhatsApp({ allowFirstContact: true, from: '800000000000001' });
    const thread = await harness.say('Hello', undefined, 'GA.1');
    await harness.send({ to: dialled, ...menu });
    await harness.drained();
    const { id } = harness.provider.sent[0];
    await harness.deliver({ statuses: [{ id, status: 'delivered', recipient_id: waId, recipient_user_id: 'GA.1' }] });
    await harness.event({ from_user_id: 'GA.1', type: 'text', text: { body: '2' } });
    await expect.poll(() => thread.received.slice(1)).toMatchObject([{ name: 'proactiveMessage' }, { text: 'Blue' }]);
    expect(await harness.count()).toBe(1);
  });

  test.each([
    ['+525555550026', '+5215555550026'],
    ['+541155550026', '+5491155550026'],
    ['+5531988880025', '+553188880025'],
  ])('%s is the %s that has written to Twilio', async (to, from) => {
    const harness = await startOperatorHarness({ provider: 'twilio', bot: null });
    const thread = await harness.open({ text: 'Hola', transport: 'whatsapp' }, from);
    await harness.send({ to: `whatsapp:${to}`, ...menu });
    await expect.poll(() => harness.provider.sent).toMatchObject([{ to: `whatsapp:${from}` }]);
    await harness.write({ text: '2', transport: 'whatsapp' }, from);
    await expect.poll(() => thread.received.at(-1).text).toBe('Blue');

    await harness.call('PUT', `/channels/care/opt-outs/${to}`);
    thread.say('An offer');
    expect(await harness.awaitDeadLetters(1)).toMatchObject([{ reason: 'opted_out' }]);
  });

  test('does not join a landline in Brazil to a mobile', async () => {
    const harness = await startWhatsApp();
    expect(await harness.say('Landline', '551133330027')).not.toBe(await harness.say('Mobile', '5511933330027'));
  });
});

test("a group's message is skipped and counted", async () => {
  const harness = await startWhatsApp();
  await harness.event({ from: OLD, group_id: 'group1', type: 'text', text: { body: 'Hello all' } });
  expect([await harness.metric('relay_skipped_items_total'), await harness.count()]).toEqual([1, 0]);
});

test('a message replaces its placeholder once, in either order', async () => {
  const harness = await startWhatsApp();
  const placeholder = { from: OLD, type: 'unsupported', errors: [{ code: 131060 }] };
  const text = (body) => ({ from: OLD, type: 'text', text: { body } });
  for (const event of [placeholder, placeholder, text('First'), text('First')])
    await harness.event({ ...event, id: 'a' });
  for (const event of [text('Second'), placeholder]) await harness.event({ ...event, id: 'b' });
  await harness.drained();
  expect(harness.botGot()).toEqual([expect.stringContaining('cannot be shown'), 'First', 'Second']);
});

test('a message from three days ago opens no window, and draws no second template', async () => {
  const harness = await startWhatsApp({ reopenTemplate: template });
  const ada = await harness.say('Two days ago', OLD, undefined, { at: Date.now() - 48 * HOUR });
  ada.say('Held');
  await expect.poll(() => harness.provider.sent).toMatchObject([{ template }]);
  await harness.say('Three days ago', OLD, undefined, { at: Date.now() - 72 * HOUR });
  await harness.drained();
  expect(harness.provider.sent).toHaveLength(1);
});

test('over generated histories, no reply goes to an address known to be given up, or to someone else', async () => {
  const harness = await startWhatsApp();
  const start = Date.now() - HOUR;
  await Promise.all(
    fc.sample(histories, { seed: 7, numRuns: 12 }).map(async (history, run) => {
      // Each history has numbers and user ids of its own.
      const own = (address) => address?.replace('900', String(900 + run)).replace(/x/, `x${run}y`);
      const rename = (identity) =>
        identity && { ...identity, number: own(identity.number), userId: own(identity.userId) };
      const events = history.map((event) => ({ ...rename(event), formerly: rename(event.formerly) }));
      const writers = new Map();
      for (const [index, { number, userId, formerly, time }] of events.entries()) {
        const at = start + time * 10_000;
        if (formerly) {
          await harness.announce(
            formerly.number,
            { wa_id: number, user_id: userId, previous_user_id: formerly.userId },
            { at },
          );
        } else {
          const thread = await harness.say(`Message ${run}.${index}.`, number, userId, { at });
          expect(personOf(writers.get(thread) ?? userId)).toBe(personOf(userId));
          writers.set(thread, userId);
        }
        const known = events.slice(0, index + 1);
        for (const [thread, writer] of writers) {
          const to = await harness.reply(thread);
          const theirs = known.filter(({ person }) => person === personOf(writer));
          expect(theirs.flatMap((event) => [event.number, event.userId])).toContain(to);
          expect(isKnownGivenUp(known, linkedTo(writer, known), to)).toBe(false);
        }
      }
    }),
  );
}, 120_000);

function linkedTo(userId, events) {
  const userIds = new Set([userId]);
  for (const known of userIds) {
    for (const { userId: next, formerly } of events.filter((event) => event.formerly)) {
      if (next === known) userIds.add(formerly.userId);
      if (formerly.userId === known) userIds.add(next);
    }
  }
  return [...userIds];
}
