import { expect } from 'vitest';
import { ADA, startHarness } from './harness.js';

/** Signs any body as the harness's provider, and gives the status of the relay's answer. */
export const deliver = ({ provider }, body) => provider.deliver(provider.sign(JSON.stringify(body)));

/** A harness at which the test speaks for the bot, and Ada has said hello. */
export async function startChat({ transport, hello, timing, ...options } = {}) {
  const harness = await startHarness({ bot: null, timing: { fileDeadline: 20_000, ...timing }, ...options });
  const write = (inbound) =>
    harness.write({ transport, ...(typeof inbound === 'string' ? { text: inbound } : inbound) });
  const chat = await harness.open({ text: 'Hello', transport, ...hello });
  const sent = () => harness.provider.sentTo(ADA);

  /** Does something, and gives the message that the customer gets next. */
  async function nextAfter(action) {
    const before = sent().length;
    await action();
    await expect.poll(() => sent().length).toBeGreaterThan(before);
    await harness.drained();
    return sent()[before];
  }

  return {
    ...harness,
    chat,
    write,
    sent,
    nextAfter,
    /** The bot speaks. Gives what the customer gets. */
    say: (activity) => nextAfter(() => chat.say(activity)),
    /** The customer answers a question. Gives the next one. */
    answer: (inbound) => nextAfter(() => write(inbound)),
    /** The customer writes. Gives what the bot gets. */
    async tell(inbound) {
      const before = chat.received.length;
      await write(inbound);
      await harness.drained();
      return chat.received.slice(before);
    },
    /** Resolves once all that the bot has said is in the store. An empty message is logged and never sent. */
    async read() {
      const { id } = chat.say('');
      await expect.poll(() => harness.logs.some((line) => line.activityId === id)).toBe(true);
    },
    failures: () => chat.received.filter(({ name }) => name === 'deliveryFailed'),
    statuses: async () =>
      (await harness.query("select status from messages where direction = 'out' order by seq")).map(
        (row) => row.status,
      ),
    reasons: async () => (await harness.deadLetters()).map((letter) => letter.reason),
  };
}

export const menu = (text, ...labels) => ({
  text,
  suggestedActions: { actions: labels.map((title) => ({ type: 'postBack', title, value: { picked: title } })) },
});

export const card = (content, more) => ({
  attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content }],
  ...more,
});

export const form = (...inputs) =>
  card({
    type: 'AdaptiveCard',
    version: '1.5',
    body: inputs.map((input) => ({ type: 'Input.Text', label: `Your ${input.id}`, ...input })),
    actions: [{ type: 'Action.Submit', title: 'Send', data: { form: 'booking' } }],
  });

/** The link to a file, whether that went natively or in a text. */
export const linkIn = ({ file, text }) => file?.url ?? /http\S+/.exec(text)[0];

export const bytesAt = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer());
