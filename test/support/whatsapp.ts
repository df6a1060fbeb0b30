import { expect } from 'vitest';
import { startOperatorHarness } from '../http/api/support.js';

let ids = 0;

/** Meta's WhatsApp with a bot that says nothing by itself. Conversations are told apart by what was written in them. */
export async function startWhatsApp(channelSettings = {}) {
  const harness = await startOperatorHarness({ provider: 'whatsapp', bot: null, channelSettings });
  const { provider, directLine } = harness;
  const deliver = async (value, business = provider.businessOf()) => {
    const changes = [{ field: 'messages', value: { metadata: { phone_number_id: business }, ...value } }];
    expect(await provider.deliver(provider.sign(JSON.stringify({ entry: [{ changes }] })))).toBe(200);
  };
  const event = ({ at = Date.now(), business, ...fields }) =>
    deliver({ messages: [{ id: `wamid.${ids++}`, timestamp: String(Math.floor(at / 1000)), ...fields }] }, business);
  const threadWith = (text) =>
    directLine.conversations.find(({ received }) => received.some((got) => got.text?.includes(text)));
  return Object.assign(harness, {
    deliver,
    event,
    threadWith,
    /** Gives the Direct Line conversation that the text arrives in. */
    async say(text, from, userId, extra) {
      await event({ from, from_user_id: userId, type: 'text', text: { body: text }, ...extra });
      await expect.poll(() => threadWith(text)).toBeDefined();
      return threadWith(text);
    },
    announce: (from, system, extra) =>
      event({ from, type: 'system', system: { type: 'user_changed_number', body: 'Changed', ...system }, ...extra }),
    /** Gives the address that a reply in this thread goes to. */
    async reply(thread) {
      const text = `Reply ${ids++}`;
      thread.say(text);
      await expect.poll(() => provider.sent.find((sent) => sent.text === text)).toBeDefined();
      return provider.sent.find((sent) => sent.text === text).to;
    },
    erase: async (address) =>
      (await harness.call('DELETE', `/channels/care/customers/${encodeURIComponent(address)}`)).status,
    count: async () => (await harness.get('/conversations')).items.length,
  });
}
