import { startDirectLine, type SandboxDirectLine } from '../../src/sandbox/directline/index.js';
import { startProvider, type SentMessage, type MockProvider } from '../../src/sandbox/providers/index.js';
import type { History } from './checker.js';
import type { SeededRandom } from './random.js';

const AGENT_DELAY_MS = 300;

/** The mock bot, Direct Line and provider, which record what reaches them. */
export class Mocks {
  readonly history: History = { customers: new Map(), faults: [] };
  directLine: SandboxDirectLine;
  provider: MockProvider;
  /** The `clientActivityID` of each post that the bot is to act on and then fail. */
  readonly failingPosts = new Set<string>();
  firstArrivals = 0;
  onSent: (message: SentMessage) => void = () => {};
  readonly #pending = new Set<string>();
  #agentsTyping = 0;

  constructor(private readonly random: SeededRandom) {}

  async start(): Promise<void> {
    this.directLine = await startDirectLine({ bot: (activity, thread) => this.#answer(activity, thread) });
    // This provider does not deduplicate, so every duplicate is seen. Each process sends to a URL of its own.
    this.provider = await startProvider('webhook', { webhookUrl: 'http://127.0.0.1/webhooks/care' });
    let accepted: SentMessage | undefined;
    this.provider.events$.subscribe((event) => {
      if (event.type === 'sent') accepted = event.message;
      if (event.type !== 'call' || !accepted) return;
      const sender = event.path.split('?from=')[1];
      this.#recordArrival(accepted.to, 'toCustomer', {
        text: accepted.text,
        sender,
        responseFailed: event.status === 0,
      });
      this.onSent(accepted);
      accepted = undefined;
    });
  }

  async stop(): Promise<void> {
    await Promise.all([this.directLine?.stop(), this.provider?.close()]);
  }

  /** The messages and replies that have yet to arrive. */
  get outstanding(): number {
    return this.#pending.size + this.#agentsTyping;
  }

  settingsFor(process: string) {
    const channel = this.provider.channelSettings;
    return {
      bots: { support: this.directLine.botSettings },
      // These customers write far faster than people do.
      channels: { care: { ...channel, url: `${channel.url}?from=${process}`, messagesPerMinute: 100_000 } },
    };
  }

  expect(customer: string, direction: 'toBot' | 'toCustomer', texts: string[]): void {
    this.#directionsOf(customer)[direction].expected.push(texts);
    for (const text of texts) this.#pending.add(text);
  }

  /** One reply to each message. Now and then an agent adds another, after the post has returned. */
  #answer({ type, text, from, channelData }, thread): void {
    if (type !== 'message') return;
    const clientActivityId = channelData.clientActivityID;
    const attempt = Number(clientActivityId.split('.').at(-1));
    const isRepeat = !this.#pending.has(text);
    this.#recordArrival(from.id, 'toBot', {
      text,
      thread: thread.id,
      attempt,
      responseFailed: this.failingPosts.has(clientActivityId),
    });
    if (isRepeat) return;

    const say = () => {
      const reply = `reply ${this.#directionsOf(from.id).toCustomer.expected.length} to ${from.id}`;
      this.expect(from.id, 'toCustomer', [reply]);
      thread.say(reply);
    };
    say();
    if (this.random.fraction(`agent ${text}`) >= 0.05) return;
    this.#agentsTyping++;
    setTimeout(() => (this.#agentsTyping--, say()), AGENT_DELAY_MS);
  }

  #recordArrival(customer: string, direction: 'toBot' | 'toCustomer', arrival): void {
    this.#directionsOf(customer)[direction].arrived.push({ ...arrival, at: Date.now() });
    if (this.#pending.delete(arrival.text)) this.firstArrivals++;
  }

  #directionsOf(customer: string) {
    const { customers } = this.history;
    if (!customers.has(customer)) {
      customers.set(customer, { toBot: { expected: [], arrived: [] }, toCustomer: { expected: [], arrived: [] } });
    }
    return customers.get(customer);
  }
}
