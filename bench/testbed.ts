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
import type { StoreLocation } from '../src/store/open.js';
import { MeasuredProcess } from './measured-process.js';

const PUBLIC_URL = 'http://127.0.0.1';
const WAIT_LIMIT_MS = 600_000;

export type Kind = 'relay' | 'baseline' | 'bare-express';

export interface Setup {
  kind: Kind;
  /** Default: MessageBird. */
  provider?: 'whatsapp';
  limits?: { sockets: number };
  /** Default: SQLite in the testbed's folder. */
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

/**
 * The test environment of a measured process: mocks for Direct Line (with an echo bot) and a provider, and the load.
 */
export class Testbed {
  readonly folder = mkdtempSync(join(tmpdir(), 'relay-bench-'));
  readonly storePath = join(this.folder, 'relay.db');
  processes: MeasuredProcess[] = [];
  #pools: Pool[] = [];
  #turn = 0;
  #delayProxy: Server | undefined;

  private constructor(
    private readonly setup: Setup,
    readonly directLine: SandboxDirectLine,
    readonly provider: MockProvider,
  ) {}

  /** Runs a measurement in a fresh environment, and always cleans up afterwards. */
  static async run<Result>(setup: Setup, measure: (testbed: Testbed) => Promise<Result>): Promise<Result> {
    const directLine = await startDirectLine({
      latencyMs: setup.delayMs,
      bot: ({ text }, conversation) => conversation.say({ text }),
    });
    const testbed = new Testbed(
      setup,
      directLine,
      await startProvider(setup.provider ?? 'messagebird', { webhookUrl: `${PUBLIC_URL}/webhooks/care` }),
    );
    try {
      return await measure(testbed);
    } finally {
      await testbed.stopProcesses();
      testbed.#delayProxy?.close();
      await Promise.all([directLine.stop(), testbed.provider.close()]);
      rmSync(testbed.folder, { recursive: true, force: true });
    }
  }

  get store(): StoreLocation {
    const { postgresUrl: url } = this.setup;
    return url ? { kind: 'postgres', url } : { kind: 'sqlite', path: this.storePath };
  }

  async startProcesses(): Promise<MeasuredProcess> {
    const channel = { ...this.provider.channelSettings, baseUrl: await this.#providerUrl() };
    for (let node = 0; node < (this.setup.nodes ?? 1); node++) {
      const port = await freePort();
      const measured = await MeasuredProcess.start(
        this.#arguments(port, channel),
        port,
        join(this.folder, `${node}.log`),
      );
      this.processes.push(measured);
      this.#pools.push(new Pool(measured.url));
    }
    return this.processes[0] as MeasuredProcess;
  }

  async stopProcesses(): Promise<void> {
    await Promise.all(this.#pools.splice(0).map((pool) => pool.destroy()));
    await Promise.all(this.processes.splice(0).map((measured) => measured.stop()));
  }

  async cpuSeconds(): Promise<number> {
    const usages = await Promise.all(this.processes.map((measured) => measured.usage()));
    return usages.reduce((sum, usage) => sum + usage.cpuSeconds, 0);
  }

  compose(customerIndex: number, text: string): Webhook {
    return this.provider.compose({ from: customer(customerIndex), name: 'Ada Example', text });
  }

  /** Posts to the nodes round-robin, as a load balancer would. Anything but 200 ends the run. */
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

  /** Sends `count` messages, from each of `customers` in turn, and waits for all the replies. */
  async roundTrips(count: number, customers: number): Promise<void> {
    const before = this.provider.sent.length;
    await this.flood(count, (index) => this.compose(index % customers, `Where is parcel ${index}?`));
    await until(() => this.provider.sent.length >= before + count);
  }

  #arguments(port: number, channel: object): string[] {
    const { kind, postgresUrl, messagesPerMinute, limits, nodeOptions = [] } = this.setup;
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
      limits,
      metrics: { public: true },
      bots: { support: this.directLine.botSettings },
      channels: { care: { ...channel, messagesPerMinute } },
    };
    writeFileSync(file, JSON.stringify(config));
    return [...nodeOptions, inRepository('../dist/src/cli/main.js'), 'serve', '--config', file];
  }

  /** The provider's URL, or that of a proxy that delays each request. */
  async #providerUrl(): Promise<string> {
    const { delayMs } = this.setup;
    if (!delayMs) return this.provider.origin;
    this.#delayProxy = createServer({ noDelay: true }, (client) => {
      const upstream = connect({ host: '127.0.0.1', port: Number(new URL(this.provider.origin).port), noDelay: true });
      client
        .on('data', (chunk) => setTimeout(() => upstream.write(chunk), delayMs))
        .on('error', () => upstream.destroy());
      upstream.on('error', () => client.destroy()).pipe(client);
    }).listen(0, '127.0.0.1');
    await once(this.#delayProxy, 'listening');
    return `http://127.0.0.1:${(this.#delayProxy.address() as AddressInfo).port}`;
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
