import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { describe, expect, test } from 'vitest';
import { deliver, startChat } from '../../support/chat.js';
import { dataFolder, dataPath, readData } from '../../support/data.js';
import { ADA, startHarness } from '../../support/harness.js';

/** Most samples are one customer's, so they are posted one by one, which a busy machine makes long. */
const slow = { timeout: 120_000 };

const everything = (harness) => harness.directLine.conversations.flatMap(({ received }) => received);

function whatsappBatch(harness, messages) {
  const value = { metadata: { phone_number_id: harness.provider.businessOf() }, messages };
  return deliver(harness, { entry: [{ changes: [{ field: 'messages', value }] }] });
}

test.skipIf(!dataFolder)(
  "of WhatsApp's 70 sample bodies, exactly the customers' messages reach the bot",
  slow,
  async () => {
    const harness = await startHarness({
      provider: 'whatsapp',
      bot: null,
      channelSettings: { phoneNumberId: ['1122334455667', '106540352242922', '<BUSINESS_PHONE_NUMBER_ID>'] },
    });
    const bodies = readdirSync(dataPath('whatsapp-cloud'))
      .filter((file) => file.endsWith('.json'))
      .flatMap((file) => Object.values(readData('whatsapp-cloud', file)));
    expect(bodies).toHaveLength(70);

    let count = 0;
    for (const body of bodies) {
      const [{ field, value }] = body.entry[0].changes;
      // The samples share a few ids, which would make them redeliveries.
      for (const message of field === 'messages' ? (value.messages ?? []) : []) message.id += count++;
    }
    // One sample deletes a message with no thread open, which starts none.
    count--;
    for (const body of bodies) expect(await deliver(harness, body)).toBe(200);
    await expect.poll(() => everything(harness).length, slow).toBeGreaterThanOrEqual(count);
    await harness.drained();
    expect(everything(harness)).toHaveLength(count);
    for (const { text } of everything(harness)) {
      expect(text).toMatch(/\S/);
      expect(text).not.toMatch(/undefined|\[object/);
    }
    expect(await harness.metric('relay_skipped_items_total')).toBe(0);
  },
);

test('every kind in a batch reaches the agent as words, in order, and what is skipped leaves a trace', async () => {
  const harness = await startChat({ provider: 'whatsapp', hello: { id: 'first' } });
  const reply = await harness.say('It ships today.');
  const from = harness.provider.addressOf(ADA);
  const kinds = [
    ['location', { latitude: 51.5, longitude: -0.12, name: 'Depot' }],
    ['contacts', [{ name: { formatted_name: 'Bo' }, phones: [{ phone: '+15550100124' }] }]],
    ['reaction', { message_id: reply.id, emoji: '👍' }],
    ['edit', { original_message_id: 'first', message: { type: 'text', text: { body: 'Hallo' } } }],
    ['revoke', { original_message_id: 'first' }],
    ['button', { payload: 'go', text: 'Continue' }],
    ['poll', {}],
    ['text', { body: 'When?' }, { context: { id: reply.id } }],
  ].map(([type, content, more], index) => ({ id: `m${index}`, from, type, [type]: content, ...more }));
  expect(await whatsappBatch(harness, [7, { from }, ...kinds, { id: 'nobody' }])).toBe(200);
  await harness.drained();

  expect(harness.chat.received.slice(1)).toMatchObject([
    {
      text: '[Location] Depot\n51.5, -0.12\nhttps://www.google.com/maps?q=51.5,-0.12',
      entities: [{ geo: { latitude: 51.5 } }],
    },
    { text: '[Contact] Bo, +15550100124', entities: [{ type: 'Contact', name: 'Bo' }] },
    { text: '[Reacted with 👍 to "It ships today."]' },
    { text: '[Edited "Hello"] Hallo' },
    { text: '[Deleted a message]' },
    { text: 'Continue', channelData: { buttonPayload: 'go' } },
    { text: '[Sent something that cannot be shown here: poll]' },
    { text: 'When?', replyToId: harness.chat.log[1].id, channelData: { quoted: { text: 'It ships today.' } } },
  ]);
  expect(await harness.metric('relay_skipped_items_total')).toBe(3);
  expect(harness.logs.filter(({ msg }) => msg === 'items of a batch skipped')).toMatchObject([{ count: 3 }]);

  await harness.write({ text: 'To another number', to: '999' });
  expect(await harness.metric('relay_skipped_items_total')).toBe(4);
  expect(await whatsappBatch(harness, Array(1_000_000).fill(0))).toBe(400);
});

test('a WhatsApp customer stays one customer while the number comes and goes, and needs no name', async () => {
  const harness = await startHarness({ provider: 'whatsapp' });
  const turns = [{ from: 'GB.123' }, { from: ADA, userId: 'GB.123' }, { from: 'GB.123' }];
  for (const [index, sender] of turns.entries()) {
    await harness.write({ ...sender, text: 'Hi' });
    await expect.poll(() => harness.provider.sent).toHaveLength(index + 1);
  }

  expect(harness.provider.sent.map(({ to }) => to)).toEqual(['GB.123', ADA.slice(1), 'GB.123']);
  expect(harness.directLine.conversations).toHaveLength(1);
  expect(everything(harness).map(({ from, channelData }) => [from, channelData.customercontext.phonenumber])).toEqual(
    [undefined, ADA, ADA].map((phone) => [{ id: 'GB.123', role: 'user' }, phone]),
  );
});

test("LINE gives the profile's name, quotes by message id, and follows and unfollows", async () => {
  const harness = await startChat({ provider: 'line', hello: { name: 'エイダ' } });
  const source = { type: 'user', userId: harness.provider.addressOf(ADA) };
  const events = [
    { type: 'message', message: { type: 'text', id: '501', text: 'Blue one' } },
    { type: 'message', message: { type: 'text', id: '502', text: 'This', quotedMessageId: '501' } },
    { type: 'unsend', unsend: { messageId: '501' } },
    { type: 'unfollow' },
    { type: 'follow' },
    { type: 'follow', source: undefined },
  ].map((event, index) => ({ source, webhookEventId: `event${index}`, ...event }));
  await deliver(harness, { destination: harness.provider.businessOf(), events });
  await harness.drained();

  expect(harness.chat.received).toMatchObject([
    { text: 'Hello', from: { name: 'エイダ' } },
    { text: 'Blue one', from: { name: 'エイダ' } },
    { text: 'This', channelData: { quoted: { id: '501', text: 'Blue one' } } },
    { text: '[Deleted a message]' },
    { type: 'contactRelationUpdate', action: 'remove' },
    { type: 'contactRelationUpdate', action: 'add' },
  ]);
  expect(await harness.metric('relay_skipped_items_total')).toBe(1);
});

test('NUL, and a body that is cut inside a character, hold nothing up', async () => {
  const harness = await startHarness({ provider: 'twilio' });
  await harness.write('Locker\u000042');
  await harness.write('Hello');
  await expect.poll(() => harness.botGot()).toEqual(['Locker42', 'Hello']);

  const other = await startHarness();
  const { url, headers, body } = other.provider.compose({ from: ADA, text: 'é😀' });
  const bytes = Buffer.from(body);
  const cut = bytes.indexOf('😀') + 2;
  const call = request(url, { method: 'POST', headers });
  call.write(bytes.subarray(0, cut), () => setTimeout(() => call.end(bytes.subarray(cut)), 20));
  (await once(call, 'response'))[0].resume();
  await expect.poll(() => other.botGot()).toEqual(['é😀']);
});

test.each(['twilio', 'messagebird', 'bird'])('%s works behind a proxy that strips a prefix', async (provider) => {
  const publicUrl = 'https://relay.example/edge/';
  const harness = await startHarness({ provider, bot: null, settings: { publicUrl } });
  harness.provider.deliverTo = harness.provider.webhookUrl;
  harness.provider.webhookUrl = `${publicUrl}webhooks/care?t=a%20b`;
  const chat = await harness.open();
  chat.say({ attachments: [{ contentType: 'image/png', contentUrl: 'data:image/png;base64,AAEC' }] });

  await expect
    .poll(() => harness.provider.sent[0]?.file.url)
    .toMatch(/^https:\/\/relay\.example\/edge\/media\/[\w-]+\.png$/);
  expect(await harness.provider.receipt(harness.provider.sent[0], 'delivered')).toBeOneOf([200, 204]);
});

describe("Twilio's missed messages", () => {
  test('come after downtime, in order and once', async () => {
    const harness = await startChat({ provider: 'twilio' });
    await harness.stop();
    const file = { bytes: Buffer.from('png'), contentType: 'image/png', caption: 'two' };
    const missed = [{ text: 'one' }, { file }].map((writing) => harness.provider.compose({ from: ADA, ...writing }));
    await harness.restart();
    await expect.poll(() => harness.botGot()).toEqual(['Hello', 'one', 'two']);

    for (const webhook of missed) await harness.provider.deliver(webhook);
    await harness.tell('three');
    expect(harness.botGot()).toEqual(['Hello', 'one', 'two', 'three']);
    expect(harness.chat.received[2].attachments).toHaveLength(1);
  });

  test("come for a number with no conversation yet, but not for the account's others or from before the first start", async () => {
    const harness = await startHarness({ provider: 'twilio' });
    await expect.poll(() => harness.metric('relay_calls_total', { call: 'list' })).toBe(1);
    await harness.stop();
    harness.provider.compose({ from: ADA, text: 'too early', sentAt: Date.now() - 60_000 });
    harness.provider.compose({ from: ADA, text: 'not ours', to: '+15555550199' });
    harness.provider.compose({ from: ADA, text: 'ours' });
    await harness.restart();

    await expect.poll(() => harness.metric('relay_recovered_messages_total')).toBe(1);
    await expect.poll(() => harness.botGot()).toEqual(['ours']);
  });
});
