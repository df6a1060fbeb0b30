import { describe, expect, test } from 'vitest';
import { ADA, BEN } from '../../support/harness.js';
import { startWhatsApp } from '../../support/whatsapp.js';

const [OLD, NEW] = [ADA.slice(1), BEN.slice(1)];
const OPT_OUTS = '/channels/care/opt-outs';
const newUserId = { type: 'user_changed_user_id', user_id: 'GB.2', previous_user_id: 'GB.1' };

describe("Meta's notices", () => {
  test.each([
    ['User Ada changed from GB.1 to GB.2', 'GB.2'],
    // The name is the customer's to choose.
    ['User changed from GB.1 to GB.2 changed from GB.7 to GB.2', OLD],
  ])('the old user id is read from the end of %j', async (body, to) => {
    const harness = await startWhatsApp();
    const ada = await harness.say('Before', OLD, 'GB.1');
    await harness.announce(undefined, { type: 'user_changed_user_id', user_id: 'GB.2', body });
    expect(await harness.reply(ada)).toBe(to);
  });

  test.each([
    ['number', 0],
    ['number', 1000],
    ['user id', 0],
    ['user id', 1000],
  ])('two for one change, that of the %s first by %i ms, leave one customer at the new number', async (first, gap) => {
    const harness = await startWhatsApp();
    const at = Date.now() - 10_000;
    const ada = await harness.say('Before', OLD, 'GB.1', { at: at - 10_000 });
    const notices = [
      [OLD, { wa_id: NEW }],
      [undefined, newUserId],
    ];
    if (first === 'user id') notices.reverse();
    for (const [index, notice] of notices.entries()) await harness.announce(...notice, { at: at + index * gap });
    expect([await harness.reply(ada), await harness.count()]).toEqual([NEW, 1]);
    expect(await harness.say('After', undefined, 'GB.2')).toBe(ada);
  });

  test('a new user id that writes from the same number in the same second is answered there', async () => {
    const harness = await startWhatsApp();
    const text = (userId, body) => ({ from: OLD, from_user_id: userId, type: 'text', text: { body } });
    const messages = [text('GB.1', 'Before'), { type: 'system', system: newUserId }, text('GB.2', 'After')];
    const timestamp = String(Math.floor(Date.now() / 1000));
    await harness.deliver({ messages: messages.map((message, id) => ({ ...message, id: `batch.${id}`, timestamp })) });
    await expect.poll(() => harness.threadWith('After')).toBe(await harness.say('Again', undefined, 'GB.2'));
    expect((await harness.get('/conversations')).items).toMatchObject([{ customer: { phone: ADA } }]);
  });
});

describe('an opt-out by number', () => {
  test.each([
    ['a notice with user ids alone', (harness) => harness.announce(undefined, newUserId)],
    ['a message from another number', (harness) => harness.say('Moved', NEW, 'GB.1')],
    ["a message from the number's next owner", (harness) => harness.say('Who is this?', OLD, 'GB.9')],
  ])('still holds after %s', async (_, change) => {
    const harness = await startWhatsApp();
    const ada = await harness.say('Before', OLD, 'GB.1');
    await harness.call('PUT', `${OPT_OUTS}/${ADA}`);
    await change(harness);
    ada.say('An offer');
    expect(await harness.awaitDeadLetters(1)).toMatchObject([{ reason: 'opted_out' }]);
  });

  test('that names the old one holds at the new one, and clearing it leaves no copy', async () => {
    const harness = await startWhatsApp();
    const ada = await harness.say('Before', OLD, 'GB.1');
    await harness.announce(OLD, { ...newUserId, wa_id: NEW });
    expect((await harness.call('PUT', OPT_OUTS, [ADA])).body).toEqual({ added: 1 });
    await harness.send({ to: ADA, text: 'An offer' });
    expect(await harness.awaitDeadLetters(1)).toMatchObject([{ reason: 'opted_out' }]);
    await harness.call('DELETE', `${OPT_OUTS}/${BEN}`);
    expect(await harness.reply(ada)).toBe(NEW);
  });
});

describe('erasure', () => {
  const TABLES = ['conversations', 'addresses', 'address_links', 'messages', 'prompts', 'listed', 'seen', 'marks'];

  test('leaves none of the numbers and user ids that a customer has had', async () => {
    const harness = await startWhatsApp();
    await harness.say('Before', OLD, 'GB.1');
    await harness.call('PUT', `${OPT_OUTS}/${ADA}`);
    await harness.announce(OLD, { ...newUserId, wa_id: NEW, body: `Changed from ${OLD} to ${NEW}` });
    await harness.drained();
    expect(await harness.erase(BEN)).toBe(204);
    const rows = await Promise.all(TABLES.map((table) => harness.query(`select * from ${table}`)));
    expect(JSON.stringify(rows)).not.toMatch(/7700900|GB\./);
  });

  test("that is repeated does not take the number's previous owner", async () => {
    const harness = await startWhatsApp();
    const ada = await harness.say('Before', OLD, 'GB.1');
    await harness.announce(OLD, { ...newUserId, wa_id: NEW });
    await harness.say('Who is this?', OLD, 'GB.9');
    expect([await harness.erase(ADA), await harness.erase(ADA)]).toEqual([204, 404]);
    expect((await harness.post({ to: ADA, text: 'For the stranger' })).status).toBe(422);
    expect(await harness.reply(ada)).toBe(NEW);
  });

  test('by conversation takes a customer whose only address has passed to someone else', async () => {
    const harness = await startWhatsApp();
    await harness.say('Long ago', NEW, undefined, { at: Date.now() - 100 * 86_400_000 });
    const path = `/conversations/${await harness.conversationId(BEN)}/customer`;
    const ada = await harness.say('Before', OLD);
    await harness.announce(OLD, { wa_id: NEW });
    const erase = async () => (await harness.call('DELETE', path)).status;
    expect([await erase(), await erase(), await harness.count(), await harness.reply(ada)]).toEqual([204, 404, 1, NEW]);
  });
});

test.each([
  ['is still stored', true],
  ['has expired', false],
])('a change that format 1 saw takes effect at the start, when its notice %s', async (_, isStored) => {
  const harness = await startWhatsApp();
  const ada = await harness.say('Before', OLD, 'GB.1');
  await harness.drained();
  await harness.stop();
  // Format 1 made the new addresses lead to the conversation, and changed nothing else.
  const value = { type: 'user_changed_number', wa_id: NEW, user_id: 'GB.2' };
  const body = JSON.stringify({ from: 'customer', content: { type: 'data', text: 'Changed', value } });
  for (const statement of [
    'delete from address_links',
    "delete from marks where name like 'addresses%'",
    ...[NEW, 'GB.2'].map((to) => `insert into addresses select '${to}', channel, business, id from conversations`),
    ...(isStored ? [`update messages set body = '${body}'`] : []),
  ])
    await harness.query(statement);
  await harness.restart();

  expect(await harness.reply(ada)).toBe(NEW);
  expect(await harness.say('Who is this?', OLD, 'GB.9')).not.toBe(ada);
  expect(await harness.say('After', NEW, 'GB.2')).toBe(ada);
  expect(await harness.reply(ada)).toBe(NEW);
});
