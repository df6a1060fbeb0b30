import { startDirectLine, type SandboxDirectLine } from '../../src/sandbox/directline/index.js';
import { startProvider, type SentMessage, type MockProvider } from '../../src/sandbox/providers/index.js';
import type { Ledger } from './checker.js';
import type { Dice } from './random.js';

const AGENT_DELAY_MS = 300;

/** The bot, Direct Line and the provider, which write down what reaches them. */
export class Outside {
  readonly ledger: Ledger = { customers: new Map(), disturbances: [] };
  directLine: SandboxDirectLine;
  provider: MockProvider;
  /** Markers of the posts that the bot is to act on and then fail. */
  readonly failingPosts = new Set<string>();
  firstArrivals = 0;
  onSent: (message: SentMessage) => void = () => {};
  readonly #awaited = new Set<string>();
  #agentsTyping = 0;

  constructor(private readonly dice: Dice) {}

  async start(): Promise<void> {
    this.directLine = await startDirectLine({ bot: (activity, thread) => this.#answer(activity, thread) });
    // This provider spots no repeats, so every double shows. Each process sends to a URL of its own.
    this.provider = await startProvider('webhook', { webhookUrl: 'http://127.0.0.1/webhooks/care' });
    let accepted: SentMessage | undefined;
    this.provider.events$.subscribe((event) => {
      if (event.type === 'sent') accepted = event.message;
      if (event.type !== 'call' || !accepted) return;
      const sender = event.path.split('?from=')[1];
      this.#arrive(accepted.to, 'toCustomer', { text: accepted.text, sender, answerSpoiled: event.status === 0 });
      this.onSent(accepted);
      accepted = undefined;
    });
  }

  async stop(): Promise<void> {
    await Promise.all([this.directLine?.stop(), this.provider?.close()]);
  }

  /** The messages and replies that have yet to arrive. */
  get outstanding(): number {
    return this.#awaited.size + this.#agentsTyping;
  }

  settingsFor(process: string) {
    const channel = this.provider.channelSettings;
    return {
      bots: { support: this.directLine.botSettings },
      // These customers write far faster than people do.
      channels: { care: { ...channel, url: `${channel.url}?from=${process}`, messagesPerMinute: 100_000 } },
    };
  }

  expect(customer: string, leg: 'toBot' | 'toCustomer', texts: string[]): void {
    this.#legsOf(customer)[leg].due.push(texts);
    for (const text of texts) this.#awaited.add(text);
  }

  /** One reply to each message. Now and then an agent adds another, after the post has returned. */
  #answer({ type, text, from, channelData }, thread): void {
    if (type !== 'message') return;
    const marker = channelData.clientActivityID;
    const attempt = Number(marker.split('.').at(-1));
    const isRepeat = !this.#awaited.has(text);
    this.#arrive(from.id, 'toBot', { text, thread: thread.id, attempt, answerSpoiled: this.failingPosts.has(marker) });
    if (isRepeat) return;

    const say = () => {
      const reply = `reply ${this.#legsOf(from.id).toCustomer.due.length} to ${from.id}`;
      this.expect(from.id, 'toCustomer', [reply]);
      thread.say(reply);
    };
    say();
    if (this.dice.roll(`agent ${text}`) >= 0.05) return;
    this.#agentsTyping++;
    setTimeout(() => (this.#agentsTyping--, say()), AGENT_DELAY_MS);
  }

  #arrive(customer: string, leg: 'toBot' | 'toCustomer', arrival): void {
    this.#legsOf(customer)[leg].arrived.push({ ...arrival, at: Date.now() });
    if (this.#awaited.delete(arrival.text)) this.firstArrivals++;
  }

  #legsOf(customer: string) {
    const { customers } = this.ledger;
    if (!customers.has(customer)) {
      customers.set(customer, { toBot: { due: [], arrived: [] }, toCustomer: { due: [], arrived: [] } });
    }
    return customers.get(customer);
  }
}
