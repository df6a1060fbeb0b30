import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { check } from './checker.js';
import { Cluster, type ClusterOptions } from './cluster.js';
import { Customers, type TrafficOptions } from './customers.js';
import { failurePicker, kinds, planFaults, type FaultOptions } from './faults.js';
import { Mocks } from './mocks.js';
import { SeededRandom } from './random.js';

/** Longer than the relay waits before it repeats a call, so that a duplicate of the very last message is seen too. */
const FINAL_WAIT_MS = 6000;

interface ChaosOptions extends ClusterOptions, TrafficOptions, FaultOptions {
  seed: number;
  /** The run is given up when nothing has arrived for this many seconds. */
  patience: number;
  /** Keeps the logs and the history of a run that fails. */
  keep?: boolean;
}

export async function runChaos(options: ChaosOptions, log: (line: string) => void = () => {}) {
  const random = new SeededRandom(options.seed);
  const folder = mkdtempSync(join(tmpdir(), 'relay-chaos-'));
  const ending = new AbortController();
  const mocks = new Mocks(random);
  const cluster = new Cluster(options, mocks, folder);
  const customers = new Customers(options, mocks, cluster, random, ending.signal);
  const busy = new Map<string, Promise<void>>();
  let injected = 0;
  let kept = false;

  /**
   * Waits for the condition. False if the run ends or stalls first. Duplicates do not count as progress, so a resend
   * loop cannot keep it waiting.
   */
  async function until(condition: () => boolean): Promise<boolean> {
    for (let progress = '', progressAt = Date.now(); !condition(); await sleep(10)) {
      const now = `${customers.sent} ${mocks.firstArrivals}`;
      if (now !== progress) [progress, progressAt] = [now, Date.now()];
      if (Date.now() - progressAt > options.patience * 1000) ending.abort();
      if (ending.signal.aborted) return false;
    }
    return true;
  }

  /** Faults are spread over the messages, not over time, so that a slow machine meets all of them under traffic. */
  async function injectAll(): Promise<void> {
    const shouldFail = failurePicker(random);
    for (const [index, { kind, node, ms, target }] of planFaults(options, random).entries()) {
      if (!(await until(() => customers.sent >= ((index + 1) * options.messages) / (options.faults + 1)))) return;
      const inject = async () => {
        if (ending.signal.aborted) return;
        log(`${++injected}. ${kind} of ${target} for ${ms} ms, at ${customers.sent} messages`);
        await kinds[kind].inject({ cluster, mocks, node, ms, shouldFail }).catch((error) => {
          cluster.processErrors.push(`${kind} of ${target}: ${error.message}`);
          ending.abort();
        });
      };
      busy.set(target, (busy.get(target) ?? Promise.resolve()).then(inject));
    }
  }

  try {
    await mocks.start();
    await cluster.start();
    const startedAt = Date.now();
    let allSent = false;
    const sending = customers.sendAll().then(() => (allSent = true));
    await injectAll();
    await Promise.all(busy.values());
    if (await until(() => allSent && mocks.outstanding === 0)) {
      await sleep(FINAL_WAIT_MS);
      await until(() => mocks.outstanding === 0);
    }
    ending.abort();
    await sending;

    const findings = check(mocks.history);
    const passed = findings.passed && cluster.processErrors.length === 0 && findings.messages === options.messages;
    kept = !passed && options.keep === true;
    if (kept) {
      const history = { ...mocks.history, customers: Object.fromEntries(mocks.history.customers) };
      writeFileSync(join(folder, 'history.json'), JSON.stringify(history));
    }
    return {
      ...findings,
      passed,
      faults: injected,
      redeliveries: customers.redeliveries,
      processErrors: cluster.processErrors,
      seconds: Math.round((Date.now() - startedAt) / 1000),
      folder: kept ? folder : undefined,
    };
  } finally {
    ending.abort();
    await Promise.all(busy.values());
    await cluster.stop();
    await Promise.all([mocks.stop(), customers.close()]);
    if (!kept) rmSync(folder, { recursive: true, force: true });
  }
}
