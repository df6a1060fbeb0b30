import { createWriteStream, type WriteStream } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startPostgres } from '../support/postgres.js';
import type { FaultRecord } from './checker.js';
import type { Mocks } from './mocks.js';
import { prepareFullDisk, setDiskFull } from './postgres-disk.js';
import { RelayProcess } from './relay-process.js';

export interface ClusterOptions {
  nodes: number;
  store: 'postgres' | 'sqlite';
  sabotage?: string;
  kinds: string[];
}

/** The relay processes and their store, with the faults that can be injected into them. */
export class Cluster {
  /** What a relay should never do: exit by itself, fail to stop, or log an unexpected error. */
  readonly processErrors: string[] = [];
  readonly #nodes: { name: string; relay: RelayProcess; ending?: boolean }[] = [];
  readonly #log: WriteStream;
  #postgres: Awaited<ReturnType<typeof startPostgres>> | undefined;
  #outage: Promise<unknown> | undefined;
  #launches = 0;

  constructor(
    private readonly options: ClusterOptions,
    private readonly mocks: Mocks,
    private readonly folder: string,
  ) {
    this.#log = createWriteStream(join(folder, 'relays.log'));
  }

  /** Where a load balancer would send webhooks. It does not know of a freeze. */
  get urls(): string[] {
    return this.#nodes.flatMap(({ relay, ending }) => (ending ? [] : [relay.url]));
  }

  async start(): Promise<void> {
    // Only processes fail here, never the machine, so waiting for the disk would prove nothing more.
    if (this.options.store === 'postgres') this.#postgres = await startPostgres(['fsync=off']);
    const launches = Array.from({ length: this.options.nodes }, (_, index) => this.#launch(index));
    await Promise.allSettled(launches);
    await Promise.all(launches);
    if (this.#postgres && this.options.kinds.includes('postgres-disk-full')) await prepareFullDisk(this.#postgres.url);
  }

  async stop(): Promise<void> {
    await Promise.all(this.#nodes.map((node) => ((node.ending = true), node.relay.kill())));
    await this.#postgres?.stop();
    this.#log.end();
  }

  async replace(index: number, how: 'kill' | 'stop', afterMs: number): Promise<void> {
    const node = this.#nodes[index];
    await this.#recordFault(how, node.name, async () => {
      node.ending = true;
      const code = await node.relay[how]();
      if (how === 'stop' && code !== 0)
        this.processErrors.push(`${node.name} stopped with ${code}. ${node.relay.stderr}`);
    });
    await sleep(afterMs);
    await this.#launch(index);
  }

  freeze(index: number, ms: number): Promise<void> {
    const { name, relay } = this.#nodes[index];
    return this.#recordFault('freeze', name, async () => {
      relay.freeze();
      await sleep(ms);
      relay.thaw();
    });
  }

  restartPostgres(ms: number): Promise<void> {
    return (this.#outage = this.#recordFault('outage', undefined, async () => {
      await this.#postgres.down();
      await sleep(ms);
      // The OS may have given its port to a short-lived outgoing connection.
      for (let tries = 1; ; tries++) {
        try {
          return await this.#postgres.up();
        } catch {
          if (tries === 50) throw new Error('PostgreSQL did not start again.');
          await sleep(200);
        }
      }
    }));
  }

  fillDisk(index: number, ms: number): Promise<void> {
    const { relay } = this.#nodes[index];
    return this.#recordFault('outage', undefined, async () => {
      relay.setDiskFull(true);
      await sleep(ms);
      relay.setDiskFull(false);
    });
  }

  fillPostgresDisk(ms: number): Promise<void> {
    return (this.#outage = this.#recordFault('outage', undefined, async () => {
      await setDiskFull(this.#postgres.url, true);
      await sleep(ms);
      await setDiskFull(this.#postgres.url, false);
    }));
  }

  /** The clock is then set right, which is a step the other way. */
  async stepClock(index: number, byMs: number, ms: number): Promise<void> {
    const { relay } = this.#nodes[index];
    relay.setClockOffset(byMs);
    await sleep(ms);
    relay.setClockOffset(0);
  }

  async #recordFault(kind: FaultRecord['kind'], process: string | undefined, act: () => Promise<void>): Promise<void> {
    const record = { kind, process, from: Date.now(), until: Infinity };
    this.mocks.history.faults.push(record);
    await act();
    record.until = Date.now();
  }

  async #launch(index: number): Promise<void> {
    const outage = this.#outage;
    await outage;
    const name = `node${index + 1}-${++this.#launches}`;
    const { sabotage } = this.options;
    const modules = ['clock.js', ...(sabotage ? [`sabotage.js?${sabotage}`] : [])];
    const store = this.#postgres?.url ?? `sqlite:${join(this.folder, 'relay.db')}`;
    try {
      const relay = await RelayProcess.start({
        folder: this.folder,
        config: { store, log: { level: 'warn' }, ...this.mocks.settingsFor(name) },
        nodeFlags: modules.flatMap((file) => ['--import', new URL(file, import.meta.url).href]),
        onLine: (line) => {
          this.#log.write(`${name} ${line}\n`);
          if (line.includes('"unexpected error"')) this.processErrors.push(`${name} logged ${line}`);
        },
      });
      const node: { name: string; relay: RelayProcess; ending?: boolean } = { name, relay };
      this.#nodes[index] = node;
      void relay.exited.then(() => node.ending || this.processErrors.push(`${name} exited by itself. ${relay.stderr}`));
    } catch (error) {
      // A relay does not start without its database. A supervisor would try again.
      if (this.#outage === outage) throw error;
      await this.#launch(index);
    }
  }
}
