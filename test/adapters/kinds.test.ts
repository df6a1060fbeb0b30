import { describe, expect, it } from 'vitest';
import { ADA, connect } from './support.js';

const url = 'https://files.example/a';
const place = { type: 'location', latitude: 51.5, longitude: -0.12 };
const namedPlace = { ...place, name: 'Depot', address: '1 Example Road' };
const tap = { type: 'tap', id: 'y', label: 'Yes' };
const order = {
  text: 'No ice',
  product_items: [{ product_retailer_id: 'SODA', quantity: 2, item_price: 3, currency: 'EUR' }],
};
const orderContent = { type: 'data', text: 'Order:\n2 x SODA at 3 EUR\nNo ice', value: order };
const file = (more = {}, caption = undefined) => ({ type: 'files', files: [{ source: url, ...more }], caption });
const unsupported = (what) => ({ type: 'unsupported', what });

async function contentsOf(provider, body) {
  return (await connect(provider)).readBody(body).map(({ content }) => content);
}

describe('MessageBird', () => {
  const created = (message, more = {}) => ({
    type: 'message.created',
    message: { id: 'm1', channelId: 'c1', platform: 'whatsapp', from: ADA, direction: 'received', ...message },
    ...more,
  });

  it.each([
    ...['image', 'video', 'audio', 'file'].map((type) => [type, { url, caption: 'Look' }, file({}, 'Look')]),
    ['whatsappSticker', { link: url }, file({ contentType: 'image/webp' })],
    ['location', { latitude: 51.5, longitude: -0.12 }, place],
    ['interactive', { type: 'list_reply', reply: { id: 'y', text: 'Yes' } }, tap],
    ['whatsappText', { text: { body: 'This one?' } }, { type: 'text', text: 'This one?' }],
    ['whatsappOrder', order, orderContent],
    ['hsm', {}, unsupported('hsm')],
    ['image', null, unsupported('image')],
  ])('reads %s', async (type, value, content) => {
    expect(await contentsOf('messagebird', created({ type, content: { [type]: value } }))).toEqual([content]);
  });

  it('reads the quoted message, a time in nanoseconds, and a name where the display name is the number', async () => {
    const { readBody } = await connect('messagebird');
    const content = { whatsappText: { text: { body: 'Hi' }, context: { id: 'm0' } } };
    const message = { type: 'whatsappText', content, createdDatetime: '2026-03-02T09:15:00.123456789Z' };
    const contact = { displayName: ADA.slice(1), firstName: 'Ada', lastName: '' };
    expect(readBody(created(message, { contact }))).toMatchObject([
      { quotes: 'm0', sentAt: Date.UTC(2026, 2, 2, 9, 15, 0, 123), customer: { name: 'Ada' } },
    ]);
  });

  it('does not take a Telegram id for a phone number', async () => {
    const [{ customer }] = (await connect('messagebird')).readBody(
      created({ platform: 'telegram', from: '123456789' }),
    );
    expect(customer).toEqual({ address: '123456789' });
  });

  it("ignores conversation events, and updates to a customer's message", async () => {
    expect(await contentsOf('messagebird', { type: 'conversation.updated', conversation: {} })).toEqual([]);
    expect(await contentsOf('messagebird', created({ status: 'read' }, { type: 'message.updated' }))).toEqual([]);
  });
});

describe('Bird', () => {
  const event = (name, payload) => ({
    event: name,
    payload: { id: 'm1', channelId: 'c1', sender: { contact: { id: 'k1' } }, ...payload },
  });

  it.each([
    ['image', { images: [{ mediaUrl: url }, 7], text: 'Look' }, file({}, 'Look')],
    [
      'file',
      { files: [{ mediaUrl: url, contentType: 'audio/ogg', filename: 'a' }] },
      file({ contentType: 'audio/ogg', name: 'a' }),
    ],
    [
      'location',
      { coordinates: { latitude: 51.5, longitude: -0.12 }, location: { label: 'Depot', address: '1 Example Road' } },
      namedPlace,
    ],
    ['carousel', {}, unsupported('carousel')],
  ])('reads %s', async (type, value, content) => {
    expect(await contentsOf('bird', event('whatsapp.inbound', { body: { type, [type]: value } }))).toEqual([content]);
  });

  it('reads reactions and requests to unsubscribe, and does not duplicate a tap', async () => {
    const { readBody } = await connect('bird');
    const interaction = (type, metadata) => readBody(event('sms.interaction', { type, messageId: 'm0', metadata }));
    expect(interaction('reaction', { reaction: { emoji: '👍', action: 'react' } })[0].content.emoji).toBe('👍');
    expect(interaction('reaction', { reaction: { emoji: '👍', action: 'unreact' } })[0].content.emoji).toBeUndefined();
    expect(interaction('unsubscribe-request')).toMatchObject([{ consent: 'stop' }]);
    expect(interaction('clicked', { button: { payload: 'y' } })).toEqual([]);
  });
});

describe('Twilio', () => {
  const form = (fields) =>
    `${new URLSearchParams({ MessageSid: 'SM1', From: ADA, To: '+15555550100', Body: '', ...fields })}`;

  it.each([
    [
      { Body: 'Two', NumMedia: '2', MediaUrl0: url, MediaContentType0: 'text/vcard', MediaUrl1: `${url}2` },
      { type: 'files', files: [{ source: url, contentType: 'text/vcard' }, { source: `${url}2` }], caption: 'Two' },
    ],
    [{ Latitude: '51.5', Longitude: '-0.12', Label: 'Depot', Address: '1 Example Road' }, namedPlace],
    [{ ButtonPayload: 'y', ButtonText: 'Yes', Body: 'Yes' }, tap],
    [{ ListId: 'y', ListTitle: 'Yes', Body: 'y' }, tap],
    [{ FlowData: '{"size":"L"}' }, { type: 'data', text: 'Form answer:\nsize: L', value: { size: 'L' } }],
    [
      { InteractiveData: '{"a":'.repeat(99) + '1' + '}'.repeat(99), MessageType: 'interactive' },
      unsupported('interactive'),
    ],
    [
      { Body: 'Hi', Latitude: '', Longitude: '' },
      { type: 'text', text: 'Hi' },
    ],
    [{}, unsupported('empty')],
  ])('reads kind %#', async (fields, content) => {
    expect(await contentsOf('twilio', form(fields))).toEqual([content]);
  });

  it('reads quotes, its own opt-outs, short codes and user ids with no prefix', async () => {
    const { readBody } = await connect('twilio');
    const read = (fields) => readBody(form({ Body: 'Hi', ...fields }))[0];
    expect(read({ OriginalRepliedMessageSid: 'SM0', OptOutType: 'STOP' })).toMatchObject({
      quotes: 'SM0',
      consent: 'stop',
    });
    expect(read({ From: '12345678' }).customer).toEqual({ address: '12345678' });
    expect(read({ From: `whatsapp:${ADA}`, ExternalUserId: 'GB.1' }).customer.aliases).toEqual(['whatsapp:GB.1']);
  });
});

describe('Vonage', () => {
  const message = (fields) => ({ channel: 'whatsapp', message_uuid: 'm1', from: '15550100123', to: '1', ...fields });

  it.each([
    ...['image', 'audio', 'video', 'file', 'vcard', 'sticker'].map((type) => [
      type,
      { url, caption: 'Look', name: 'a' },
      file({ name: 'a' }, 'Look'),
    ]),
    ['location', { lat: 51.5, long: '-0.12', name: 'Depot', address: '1 Example Road' }, namedPlace],
    ['reply', { id: 'y', title: 'Yes' }, tap],
    ['button', { payload: 'y', text: 'Yes' }, tap],
    ['reaction', { action: 'react', emoji: '👍' }, { type: 'reaction', messageId: 'm0', emoji: '👍' }],
    ['reaction', { action: 'unreact' }, { type: 'reaction', messageId: 'm0' }],
    ['order', order, orderContent],
    ['unsupported', undefined, unsupported('unsupported')],
  ])('reads %s', async (type, value, content) => {
    const body = message({ message_type: type, [type]: value, context: { message_uuid: 'm0' } });
    expect(await contentsOf('vonage', body)).toEqual([content]);
  });

  it('reads an SMS with no message type, and answers an MMS by SMS', async () => {
    const events = (await connect('vonage')).readBody(message({ channel: 'mms', text: 'Hi' }));
    expect(events).toMatchObject([{ transport: 'sms', content: { type: 'text', text: 'Hi' } }]);
  });
});

describe('LINE', () => {
  const event = (fields) => ({
    webhookEventId: 'e1',
    source: { type: 'user', userId: 'U1' },
    type: 'message',
    ...fields,
  });
  const batch = (...events) => ({ destination: 'U0', events });

  it.each([
    [{ message: { type: 'video', id: '5', contentProvider: { type: 'line' } } }, file({ source: '5' })],
    [{ message: { type: 'image', id: '5', contentProvider: { type: 'external', originalContentUrl: url } } }, file()],
    [{ message: { type: 'file', id: '5', fileName: 'a.pdf' } }, file({ source: '5', name: 'a.pdf' })],
    [{ message: { ...place, title: 'Depot', address: '1 Example Road' } }, namedPlace],
    [
      { message: { type: 'sticker', stickerId: '2', keywords: ['Thanks', 'Bow'] } },
      { type: 'data', text: 'Sticker: Thanks, Bow', value: { stickerId: '2', keywords: ['Thanks', 'Bow'] } },
    ],
    [
      { type: 'postback', postback: { data: 'y' } },
      { type: 'tap', id: 'y' },
    ],
    [
      { type: 'unsend', unsend: { messageId: '5' } },
      { type: 'delete', messageId: '5' },
    ],
    [{ type: 'follow' }, { type: 'follow' }],
    [{ type: 'unfollow' }, { type: 'unfollow' }],
  ])('reads kind %#', async (fields, content) => {
    expect(await contentsOf('line', batch(event(fields)))).toEqual([content]);
  });

  it('reads a batch past unreadable, unknown and standby events, and takes a group as one customer', async () => {
    const { readBody } = await connect('line');
    const message = { type: 'text', id: '5', text: 'Hi' };
    const inGroup = event({ message, source: { type: 'group', groupId: 'C1', userId: 'U1' } });
    const events = readBody(batch(null, event({ type: 'beacon' }), event({ message, mode: 'standby' }), inGroup));
    expect(events).toMatchObject([{ kind: 'skipped' }, { customer: { address: 'C1' } }]);
    expect(readBody(batch())).toEqual([]);
  });
});

describe('webhook', () => {
  it('needs only a sender and a text, and then takes the id of the webhook', async () => {
    const { mock, read } = await connect('webhook');
    const webhook = mock.sign('{"type":"message","data":{"from":42,"text":"Hi"}}');
    expect(read(webhook)).toMatchObject([{ id: webhook.headers['webhook-id'], customer: { address: '42' } }]);
  });

  it('reads a location', async () => {
    const data = { from: 'a', location: { latitude: 51.5, longitude: -0.12 } };
    expect(await contentsOf('webhook', { type: 'message', data })).toEqual([place]);
  });

  it('names what a body lacks, and ignores a reply of ours that comes back', async () => {
    const { readBody } = await connect('webhook');
    expect(() => readBody({ type: 'message', data: { text: 'Hi' } })).toThrow('"data.from"');
    expect(() => readBody({ type: 'message', data: { from: 'a' } })).toThrow('"data.text"');
    expect(readBody({ type: 'reply', data: { from: 'a', text: 'Hi' } })).toEqual([]);
  });
});
