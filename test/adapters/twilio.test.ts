import { buffer } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { ADA, connect, requestOf, serve } from './support.js';

it('lists what was missed across pages, oldest first, with the ids of the webhooks and with files', async () => {
  const { mock, adapter, channel } = await connect('twilio');
  const start = Date.UTC(2026, 2, 2);
  mock.compose({ from: ADA, text: 'Before', sentAt: start - 5000 });
  mock.compose({ from: ADA, to: '+15555550199', text: 'To another number', sentAt: start });
  const ids = Array.from({ length: 45 }, (_, index) => `SM${index}`);
  for (const [index, id] of ids.entries()) mock.compose({ from: ADA, id, text: id, sentAt: start + index * 300 });
  const file = { bytes: Buffer.from('png'), contentType: 'image/png', caption: 'Look' };
  mock.compose({ from: ADA, transport: 'whatsapp', id: 'MM1', file, sentAt: start + 60_000 });

  const businesses = mock.transports.map((transport) => mock.businessOf(transport));
  const { messages } = await adapter.missed({ since: new Date(start + 200), businesses }, channel);
  expect(messages.map(({ id }) => id)).toEqual([...ids, 'MM1']);
  expect(messages.at(-1)).toMatchObject({ transport: 'whatsapp', content: { caption: 'Look' } });
  const { chunks } = await adapter.download(messages.at(-1).content.files[0], channel);
  expect(await buffer(chunks)).toEqual(file.bytes);
});

it('never takes a failed or unreadable list for an empty one', async () => {
  const query = { since: new Date(0), businesses: ['+15555550100'] };
  const { mock, adapter, channel } = await connect('twilio');
  mock.fault = 'down';
  expect((await adapter.missed(query, channel)).kind).toBe('retry');
  const portal = await serve((_, response) => response.end('<html>'));
  expect((await adapter.missed(query, { ...channel, baseUrl: portal.origin })).kind).toBe('retry');
});

it('answers a message with empty TwiML and a status with 204', async () => {
  const { mock, adapter, send } = await connect('twilio');
  await send();
  const answer = (webhook) => adapter.acknowledge(requestOf(webhook));
  expect(answer(mock.compose({ from: ADA, text: 'Hi' }))).toEqual({
    status: 200,
    contentType: 'text/xml',
    body: '<Response/>',
  });
  expect(answer(mock.composeReceipt(mock.sent[0], 'sent'))).toEqual({ status: 204 });
});

it.each([undefined, 'https://my_relay.example/webhooks/care'])('sends with no callback from %s', async (webhookUrl) => {
  const { mock, send } = await connect('twilio', { webhookUrl });
  await send();
  expect(mock.sent).toMatchObject([{ callbackUrl: undefined }]);
});

it('sends with an API key and through a messaging service when they are set', async () => {
  const api = await serve((_, response) => response.end('{}'));
  const settings = { apiKeySid: 'SK1', apiKeySecret: 's', messagingServiceSid: 'MG1' };
  await (await connect('twilio', { baseUrl: api.origin, settings })).send();
  expect(api.requests[0].headers.authorization).toBe(`Basic ${btoa('SK1:s')}`);
  expect(new URLSearchParams(api.requests[0].body).get('MessagingServiceSid')).toBe('MG1');
});
