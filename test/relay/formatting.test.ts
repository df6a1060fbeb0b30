import { expect, it } from 'vitest';
import { ADA, startHarness } from '../support/harness.js';

async function reply(activity, options) {
  const harness = await startHarness({ provider: 'twilio', bot: null, ...options });
  (await harness.open()).say(activity);
  return harness;
}

it('sends links, meaning and sources to a phone, in GSM-7', async () => {
  const citation = [
    { '@type': 'Claim', '@id': 'cite:1', position: 1, appearance: { name: 'Prices', url: 'https://x.example/p' } },
  ];
  const { customerGot } = await reply({
    text: 'It’s ~~£20~~ £15 [1]\u200b[2] – https://x.example/?c=_blue_\n+ 44 20 7946 0000\n\n[1]: cite:1 "Citation-1"',
    entities: [{ '@type': 'Message', type: 'https://schema.org/Message', citation }],
  });
  await expect
    .poll(customerGot)
    .toEqual([
      "It's (crossed out: £20) £15 [1] - https://x.example/?c=_blue_\n+ 44 20 7946 0000\n\n[1] Prices https://x.example/p",
    ]);
});

it('leaves punctuation alone on a channel that says so', async () => {
  const { customerGot } = await reply('It’s 9–5', { channelSettings: { foldPunctuation: false } });
  await expect.poll(customerGot).toEqual(['It’s 9–5']);
});

it("folds the relay's own phrases", async () => {
  const harness = await startHarness({
    provider: 'vonage',
    channelSettings: { optOut: { confirmation: 'You’re out – bye' } },
  });
  await harness.write('STOP');
  await expect.poll(harness.customerGot).toEqual(["You're out - bye"]);
});

it('sends 300 lines of code to WhatsApp with a whole fence in each part', async () => {
  const code = Array.from({ length: 300 }, (_, at) => `  const value${at} = compute(${at});`).join('\n');
  const { customerGot } = await reply(`\`\`\`JavaScript\n${code}\n\`\`\``, { provider: 'whatsapp' });
  await expect
    .poll(() =>
      customerGot()
        .map((part) => /^```([^`]+)```$/.exec(part)?.[1])
        .join('\n'),
    )
    .toBe(code);
  expect(customerGot().map((part) => part.length <= 4096)).toEqual([true, true, true]);
});

it('sends a card whose data has a null', async () => {
  const { open, request, customerGot } = await startHarness({ provider: 'twilio', bot: null });
  await open();
  const card = { type: 'AdaptiveCard', version: '1.5', body: [{ type: 'TextBlock', text: 'Hi ${name}' }] };
  const response = await request('/api/v1/messages', {
    method: 'POST',
    json: { channel: 'care', to: ADA, card, data: { name: null } },
  });
  expect(response.status).toBe(202);
  await expect.poll(customerGot).toEqual(['Hi']);
});
