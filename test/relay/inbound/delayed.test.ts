import { expect, test } from 'vitest';
import { form, startChat } from '../../support/chat.js';
import { startHarness } from '../../support/harness.js';

const HOUR = 3_600_000;
const hoursAgo = (hours) => Math.floor(Date.now() / 1000) * 1000 - hours * HOUR;
const NOTE = String.raw`\[Written 3 days ago: \d{4}-\d\d-\d\d \d\d:\d\d [\w/]+\]`;
const noted = (text) => expect.stringMatching(new RegExp(`^${text}${NOTE}$`));

test('every message has its time of writing, and an old one says so', async () => {
  const harness = await startChat({ provider: 'whatsapp', channelSettings: { timeZone: 'Asia/Kolkata' } });
  const [recent, old] = [hoursAgo(0.5), hoursAgo(73)];
  const [first] = await harness.tell({ text: 'At the door', sentAt: recent });
  const [second] = await harness.tell({ text: 'Cancel it', sentAt: old });
  const [photo] = await harness.tell({ file: { bytes: Buffer.from('x'), contentType: 'image/png' }, sentAt: old });

  expect(first).toMatchObject({ text: 'At the door', localTimezone: 'Asia/Kolkata' });
  expect(first.localTimestamp).toMatch(/\+05:30$/);
  expect([first, second].map(({ localTimestamp }) => Date.parse(localTimestamp))).toEqual([recent, old]);
  expect(second.text).toEqual(noted('Cancel it\n'));
  expect(photo).toMatchObject({ text: noted(''), attachments: [{ name: 'file.png' }] });
});

test('delayNoteAfter: off leaves the text alone', async () => {
  const harness = await startChat({ channelSettings: { delayNoteAfter: 'off' } });
  expect(await harness.tell({ text: 'yes', sentAt: hoursAgo(73) })).toMatchObject([{ text: 'yes' }]);
});

/** The customer's messages wait in the inbox for three days, as in an outage. */
async function delayInQueue(harness, write) {
  harness.directLine.setFault('post', { status: 503 });
  await write();
  await harness.stop();
  await harness.query(`update messages set created_at = created_at - ${73 * HOUR} where direction = 'in'`);
  harness.directLine.clearFaults();
  await harness.restart();
  await harness.drained();
}

test("a delay in the relay's own queue counts, but not for a keyword", async () => {
  const harness = await startChat({ provider: 'twilio' });
  await delayInQueue(harness, async () => {
    await harness.write('Anyone there?');
    await harness.write('STOP');
  });
  expect(harness.botGot()).toEqual(['Hello', noted('Anyone there\\?\n'), 'STOP']);
  expect(Date.parse(harness.chat.received[1].localTimestamp)).toBeLessThan(hoursAgo(72));
});

test.each([
  [
    'pick',
    { text: 'Size?', suggestedActions: { actions: [{ type: 'imBack', title: 'Large', value: 'Large' }] } },
    'Large',
  ],
  ['submit', form({ id: 'size' }), undefined],
])('a delayed %s reaches the bot exactly', async (_, question, text) => {
  const harness = await startChat({ provider: 'twilio' });
  await harness.say(question);
  await delayInQueue(harness, async () => {
    await harness.write('Large');
    await expect.poll(() => harness.directLine.requests.post).toBeGreaterThan(1);
  });
  expect(harness.botGot()).toEqual(['Hello', text]);
});

test('a message that is split and retried has one note, at its end, and every part has the time', async () => {
  const harness = await startHarness({ bot: null, directLineOptions: { omnichannelLimit: true } });
  let posts = 0;
  harness.directLine.setFault('post', () => (++posts % 2 ? { status: 502 } : undefined));
  const [text, sentAt] = ['word '.repeat(12_000), hoursAgo(73)];
  await harness.write({ text, sentAt });
  await harness.drained();

  expect(harness.botGot()).toHaveLength(3);
  const whole = harness.botGot().join('');
  expect(whole.slice(0, text.length)).toBe(text);
  expect(whole.slice(text.length)).toEqual(noted('\n'));
  expect(harness.received().map(({ localTimestamp }) => Date.parse(localTimestamp))).toEqual([sentAt, sentAt, sentAt]);
});
