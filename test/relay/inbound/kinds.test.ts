import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { describe, expect, test } from 'vitest';
import { dataFolder, dataPath, readData } from '../../support/data.js';
import { ADA, startDesk } from '../../support/desk.js';
import { deliver, openDesk } from '../../support/replies.js';

/** Most samples are one customer's, so they are posted one by one, which a busy machine makes long. */
const slow = { timeout: 120_000 };

const everything = (desk) => desk.directLine.conversations.flatMap(({ received }) => received);

function whatsappBatch(desk, messages) {
  const value = { metadata: { phone_number_id: desk.provider.businessOf() }, messages };
  return deliver(desk, { entry: [{ changes: [{ field: 'messages', value }] }] });
}

test.skipIf(!dataFolder)(
  "of WhatsApp's 70 sample bodies, exactly the customers' messages reach the bot",
  slow,
  async () => {
    const desk = await startDesk({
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
    for (const body of bodies) expect(await deliver(desk, body)).toBe(200);
    await expect.poll(() => everything(desk).length, slow).toBeGreaterThanOrEqual(count);
    await desk.drained();
    expect(everything(desk)).toHaveLength(count);
    for (const { text } of everything(desk)) {
      expect(text).toMatch(/\S/);
      expect(text).not.toMatch(/undefined|\[object/);
    }
    expect(await desk.metric('relay_skipped_items_total')).toBe(0);
  },
);

test('every kind in a batch reaches the agent as words, in order, and what is skipped leaves a trace', async () => {
  const desk = await openDesk({ provider: 'whatsapp', hello: { id: 'first' } });
  const reply = await desk.say('It ships today.');
  const from = desk.provider.addressOf(ADA);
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
  expect(await whatsappBatch(desk, [7, { from }, ...kinds, { id: 'nobody' }])).toBe(200);
  await desk.drained();

  expect(desk.chat.received.slice(1)).toMatchObject([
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
    { text: 'When?', replyToId: desk.chat.log[1].id, channelData: { quoted: { text: 'It ships today.' } } },
  ]);
  expect(await desk.metric('relay_skipped_items_total')).toBe(3);
  expect(desk.logs.filter(({ msg }) => msg === 'items of a batch skipped')).toMatchObject([{ count: 3 }]);

  await desk.write({ text: 'To another number', to: '999' });
  expect(await desk.metric('relay_skipped_items_total')).toBe(4);
  expect(await whatsappBatch(desk, Array(1_000_000).fill(0))).toBe(400);
});

test('a WhatsApp customer stays one customer while the number comes and goes, and needs no name', async () => {
  const desk = await startDesk({ provider: 'whatsapp' });
  const turns = [{ from: 'GB.123' }, { from: ADA, userId: 'GB.123' }, { from: 'GB.123' }];
  for (const [index, sender] of turns.entries()) {
    await desk.write({ ...sender, text: 'Hi' });
    await expect.poll(() => desk.provider.sent).toHaveLength(index + 1);
  }

  expect(desk.provider.sent.map(({ to }) => to)).toEqual(['GB.123', ADA.slice(1), 'GB.123']);
  expect(desk.directLine.conversations).toHaveLength(1);
  expect(everything(desk).map(({ from, channelData }) => [from, channelData.customercontext.phonenumber])).toEqual(
    [undefined, ADA, ADA].map((phone) => [{ id: 'GB.123', role: 'user' }, phone]),
  );
});

test("LINE gives the profile's name, quotes by message id, and follows and unfollows", async () => {
  const desk = await openDesk({ provider: 'line', hello: { name: 'エイダ' } });
  const source = { type: 'user', userId: desk.provider.addressOf(ADA) };
  const events = [
    { type: 'message', message: { type: 'text', id: '501', text: 'Blue one' } },
    { type: 'message', message: { type: 'text', id: '502', text: 'This', quotedMessageId: '501' } },
    { type: 'unsend', unsend: { messageId: '501' } },
    { type: 'unfollow' },
    { type: 'follow' },
    { type: 'follow', source: undefined },
  ].map((event, index) => ({ source, webhookEventId: `event${index}`, ...event }));
  await deliver(desk, { destination: desk.provider.businessOf(), events });
  await desk.drained();

  expect(desk.chat.received).toMatchObject([
    { text: 'Hello', from: { name: 'エイダ' } },
    { text: 'Blue one', from: { name: 'エイダ' } },
    { text: 'This', channelData: { quoted: { id: '501', text: 'Blue one' } } },
    { text: '[Deleted a message]' },
    { type: 'contactRelationUpdate', action: 'remove' },
    { type: 'contactRelationUpdate', action: 'add' },
  ]);
  expect(await desk.metric('relay_skipped_items_total')).toBe(1);
});

test('NUL, and a body that is cut inside a character, hold nothing up', async () => {
  const desk = await startDesk({ provider: 'twilio' });
  await desk.write('Locker\u000042');
  await desk.write('Hello');
  await expect.poll(() => desk.botGot()).toEqual(['Locker42', 'Hello']);

  const other = await startDesk();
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
  const desk = await startDesk({ provider, bot: null, settings: { publicUrl } });
  desk.provider.deliverTo = desk.provider.webhookUrl;
  desk.provider.webhookUrl = `${publicUrl}webhooks/care?t=a%20b`;
  const chat = await desk.open();
  chat.say({ attachments: [{ contentType: 'image/png', contentUrl: 'data:image/png;base64,AAEC' }] });

  await expect
    .poll(() => desk.provider.sent[0]?.file.url)
    .toMatch(/^https:\/\/relay\.example\/edge\/media\/[\w-]+\.png$/);
  expect(await desk.provider.receipt(desk.provider.sent[0], 'delivered')).toBeOneOf([200, 204]);
});

describe("Twilio's missed messages", () => {
  test('come after downtime, in order and once', async () => {
    const desk = await openDesk({ provider: 'twilio' });
    await desk.stop();
    const file = { bytes: Buffer.from('png'), contentType: 'image/png', caption: 'two' };
    const missed = [{ text: 'one' }, { file }].map((writing) => desk.provider.compose({ from: ADA, ...writing }));
    await desk.restart();
    await expect.poll(() => desk.botGot()).toEqual(['Hello', 'one', 'two']);

    for (const webhook of missed) await desk.provider.deliver(webhook);
    await desk.tell('three');
    expect(desk.botGot()).toEqual(['Hello', 'one', 'two', 'three']);
    expect(desk.chat.received[2].attachments).toHaveLength(1);
  });

  test("come for a number with no conversation yet, but not for the account's others or from before the first start", async () => {
    const desk = await startDesk({ provider: 'twilio' });
    await expect.poll(() => desk.metric('relay_calls_total', { call: 'list' })).toBe(1);
    await desk.stop();
    desk.provider.compose({ from: ADA, text: 'too early', sentAt: Date.now() - 60_000 });
    desk.provider.compose({ from: ADA, text: 'not ours', to: '+15555550199' });
    desk.provider.compose({ from: ADA, text: 'ours' });
    await desk.restart();

    await expect.poll(() => desk.metric('relay_recovered_messages_total')).toBe(1);
    await expect.poll(() => desk.botGot()).toEqual(['ours']);
  });
});
