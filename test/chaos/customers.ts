import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, request } from 'undici';
import type { Webhook } from '../../src/sandbox/providers/index.js';
import type { Cluster } from './cluster.js';
import type { Mocks } from './mocks.js';
import type { SeededRandom } from './random.js';

/** Both double with each try of a webhook, or retries alone would swamp a slow machine. */
const FIRST_TIMEOUT_MS = 3000;
const FIRST_RETRY_DELAY_MS = 200;
const MAX_DOUBLINGS = 3;
/** Customers pause at this backlog, so that the faults do not run ahead of the relay's work. */
const MAX_OUTSTANDING = 3000;
/** Like a load balancer, the client skips a node for this long after a failure. */
const EJECTION_MS = 1000;

export interface TrafficOptions {
  messages: number;
  customers: number;
  rate: number;
}

/** Customers, and the provider that delivers their webhooks to any node until one acknowledges them. */
export class Customers {
  sent = 0;
  redeliveries = 0;
  readonly #agent = new Agent();
  readonly #ejectedUntil = new Map<string, number>();
  #turn = 0;
  #nextAt = 0;

  constructor(
    private readonly options: TrafficOptions,
    private readonly mocks: Mocks,
    private readonly cluster: Cluster,
    private readonly random: SeededRandom,
    private readonly ended: AbortSignal,
  ) {
    mocks.onSent = (message) => {
      if (random.fraction(`receipt ${message.text}`) < 0.1) {
        void this.#attempt(mocks.provider.composeReceipt(message, 'delivered'));
      }
    };
  }

  async sendAll(): Promise<void> {
    await Promise.all(Array.from({ length: this.options.customers }, (_, index) => this.#runCustomer(index)));
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  /** A customer's first two messages come at once, on two nodes. Each later one follows the last one's 2xx. */
  async #runCustomer(index: number): Promise<void> {
    const { messages, customers } = this.options;
    const from = `customer${index}`;
    const count = Math.ceil((messages - index) / customers);
    const texts = Array.from({ length: count }, (_, number) => `message ${number} of ${from}`);
    for (const together of [texts.slice(0, 2), ...texts.slice(2).map((text) => [text])]) {
      await this.#pace(together.length);
      if (this.ended.aborted) return;
      this.mocks.expect(from, 'toBot', together);
      this.sent += together.length;
      await Promise.all(together.map((text) => this.#deliver(from, text)));
    }
  }

  async #pace(messages: number): Promise<void> {
    while (this.mocks.outstanding > MAX_OUTSTANDING && !this.ended.aborted) await sleep(200);
    const at = Math.max(this.#nextAt, Date.now());
    this.#nextAt = at + (messages * 1000) / this.options.rate;
    return sleep(at - Date.now());
  }

  async #deliver(from: string, text: string): Promise<void> {
    const { provider } = this.mocks;
    const { body } = provider.compose({ from, text });
    for (let tries = 0; !this.ended.aborted; tries++) {
      const factor = 2 ** Math.min(tries, MAX_DOUBLINGS);
      if (await this.#attempt(provider.sign(body), factor * FIRST_TIMEOUT_MS)) break;
      this.redeliveries++;
      await sleep(factor * FIRST_RETRY_DELAY_MS);
    }
    // Providers also repeat webhooks that were acknowledged.
    if (this.random.fraction(`repeat ${text}`) < 0.03) await this.#attempt(provider.sign(body));
  }

  async #attempt({ headers, body }: Webhook, headersTimeout = FIRST_TIMEOUT_MS): Promise<boolean> {
    const urls = this.cluster.urls.filter((url) => (this.#ejectedUntil.get(url) ?? 0) < Date.now());
    const url = urls[this.#turn++ % urls.length];
    if (!url) return false;
    const acknowledged = await request(`${url}/webhooks/care`, {
      method: 'POST',
      headers,
      body,
      headersTimeout,
      dispatcher: this.#agent,
    })
      .then(async (answer) => (await answer.body.dump(), answer.statusCode < 300))
      .catch(() => false);
    if (!acknowledged) this.#ejectedUntil.set(url, Date.now() + EJECTION_MS);
    return acknowledged;
  }
}
