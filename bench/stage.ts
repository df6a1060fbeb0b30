import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Pool } from 'undici';
import { startDirectLine, type SandboxDirectLine } from '../src/sandbox/directline/index.js';
import { startProvider, type MockProvider, type Webhook } from '../src/sandbox/providers/index.js';
import { Subject } from './subject.js';

const PUBLIC_URL = 'http://127.0.0.1';
const WAIT_LIMIT_MS = 600_000;

export type Kind = 'relay' | 'baseline' | 'bare-express';

export interface Setup {
  kind: Kind;
  /** Default: SQLite in the stage's folder. */
  postgresUrl?: string;
  nodes?: number;
  /** Added to every call to Direct Line and to the provider. */
  delayMs?: number;
  /** In place of the default cap on each customer. */
  messagesPerMinute?: number;
  /** Further options for Node, such as `--cpu-prof`. */
  nodeOptions?: string[];
}

export const customer = (index: number) => `+4477${String(index).padStart(8, '0')}`;

/** The world around a measured process: Direct Line with a bot that answers at once, MessageBird, and customers. */
export class Stage {
  readonly folder = mkdtempSync(join(tmpdir(), 'relay-bench-'));
  readonly storePath = join(this.folder, 'relay.db');
  subjects: Subject[] = [];
  #pools: Pool[] = [];
  #turn = 0;
  #delayer: Server | undefined;

  private constructor(
    private readonly setup: Setup,
    readonly directLine: SandboxDirectLine,
    readonly provider: MockProvider,
  ) {}

  /** Runs a measure on a fresh stage, and clears it away whatever happens. */
  static async run<Result>(setup: Setup, measure: (stage: Stage) => Promise<Result>): Promise<Result> {
    const directLine = await startDirectLine({
      latencyMs: setup.delayMs,
      bot: ({ text }, conversation) => conversation.say({ text }),
    });
    const stage = new Stage(
      setup,
      directLine,
      await startProvider('messagebird', { webhookUrl: `${PUBLIC_URL}/webhooks/care` }),
    );
    try {
      return await measure(stage);
    } finally {
      await stage.stopSubjects();
      stage.#delayer?.close();
      await Promise.all([directLine.stop(), stage.provider.close()]);
      rmSync(stage.folder, { recursive: true, force: true });
    }
  }

  async startSubjects(): Promise<Subject> {
    const channel = { ...this.provider.channelSettings, baseUrl: await this.#providerUrl() };
    for (let node = 0; node < (this.setup.nodes ?? 1); node++) {
      const port = await freePort();
      const subject = await Subject.start(this.#arguments(port, channel), port, join(this.folder, `${node}.log`));
      this.subjects.push(subject);
      this.#pools.push(new Pool(subject.url));
    }
    return this.subjects[0] as Subject;
  }

  async stopSubjects(): Promise<void> {
    await Promise.all(this.#pools.splice(0).map((pool) => pool.destroy()));
    await Promise.all(this.subjects.splice(0).map((subject) => subject.stop()));
  }

  async cpuSeconds(): Promise<number> {
    const usages = await Promise.all(this.subjects.map((subject) => subject.usage()));
    return usages.reduce((sum, usage) => sum + usage.cpuSeconds, 0);
  }

  compose(customerIndex: number, text: string): Webhook {
    return this.provider.compose({ from: customer(customerIndex), name: 'Ada Example', text });
  }

  /** To the nodes in turn, as a load balancer would. Anything but 200 ends the run. */
  deliver({ headers, body }: Webhook): Promise<void> {
    return new Promise((resolve, reject) => {
      let status = 0;
      this.#pools[this.#turn++ % this.#pools.length]?.dispatch(
        { method: 'POST', path: '/webhooks/care', headers, body },
        {
          onRequestStart: () => undefined,
          onResponseStart: (_, statusCode) => (status = statusCode),
          onResponseEnd: () => (status === 200 ? resolve() : reject(new Error(`A webhook was answered ${status}.`))),
          onResponseError: (_, error) => reject(error),
        },
      );
    });
  }

  /** Delivers `count` webhooks as fast as they are acknowledged, 50 at a time. */
  async flood(count: number, webhookAt: (index: number) => Webhook): Promise<void> {
    let next = 0;
    const sender = async () => {
      while (next < count) await this.deliver(webhookAt(next++));
    };
    await Promise.all(Array.from({ length: 50 }, sender));
  }

  /** Each of `customers` writes in turn until there have been `count` messages, and all are answered. */
  async roundTrips(count: number, customers: number): Promise<void> {
    const before = this.provider.sent.length;
    await this.flood(count, (index) => this.compose(index % customers, `Where is parcel ${index}?`));
    await until(() => this.provider.sent.length >= before + count);
  }

  #arguments(port: number, channel: object): string[] {
    const { kind, postgresUrl, messagesPerMinute, nodeOptions = [] } = this.setup;
    const inRepository = (path: string) => fileURLToPath(new URL(path, import.meta.url));
    if (kind !== 'relay') {
      const bot = { ...this.directLine.botSettings, handle: this.directLine.handle };
      return ['--import', 'tsx', inRepository(`${kind}.ts`), JSON.stringify({ port, bot, channel })];
    }
    const file = join(this.folder, `relay-${port}.json`);
    const config = {
      publicUrl: PUBLIC_URL,
      server: { host: '127.0.0.1', port },
      store: postgresUrl ?? `sqlite:${this.storePath}`,
      metrics: { public: true },
      bots: { support: this.directLine.botSettings },
      channels: { care: { ...channel, messagesPerMinute } },
    };
    writeFileSync(file, JSON.stringify(config));
    return [...nodeOptions, inRepository('../dist/src/cli/main.js'), 'serve', '--config', file];
  }

  /** The provider itself, or a port that passes requests on to it late. */
  async #providerUrl(): Promise<string> {
    const { delayMs } = this.setup;
    if (!delayMs) return this.provider.origin;
    this.#delayer = createServer({ noDelay: true }, (near) => {
      const far = connect({ host: '127.0.0.1', port: Number(new URL(this.provider.origin).port), noDelay: true });
      near.on('data', (chunk) => setTimeout(() => far.write(chunk), delayMs)).on('error', () => far.destroy());
      far.on('error', () => near.destroy()).pipe(near);
    }).listen(0, '127.0.0.1');
    await once(this.#delayer, 'listening');
    return `http://127.0.0.1:${(this.#delayer.address() as AddressInfo).port}`;
  }
}

export async function until(done: () => boolean | Promise<boolean>, everyMs = 5): Promise<void> {
  const deadline = Date.now() + WAIT_LIMIT_MS;
  while (!(await done())) {
    if (Date.now() > deadline) throw new Error('The measured process did not finish its work in time.');
    await sleep(everyMs);
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
