import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { check } from './checker.js';
import { Customers, type TrafficOptions } from './customers.js';
import { chooseHits, kinds, planFaults, type FaultOptions } from './faults.js';
import { Fleet, type FleetOptions } from './fleet.js';
import { Outside } from './outside.js';
import { Dice } from './random.js';

/** Longer than the relay waits before it repeats a call, so that a double of the very last message is seen too. */
const AFTERMATH_MS = 6000;

export interface ChaosOptions extends FleetOptions, TrafficOptions, FaultOptions {
  seed: number;
  /** The run is given up when nothing has arrived for this many seconds. */
  patience: number;
  /** Keeps the logs and the ledger of a run that fails. */
  keep?: boolean;
}

export async function runChaos(options: ChaosOptions, say: (line: string) => void = () => {}) {
  const dice = new Dice(options.seed);
  const folder = mkdtempSync(join(tmpdir(), 'relay-chaos-'));
  const ending = new AbortController();
  const outside = new Outside(dice);
  const fleet = new Fleet(options, outside, folder);
  const customers = new Customers(options, outside, fleet, dice, ending.signal);
  const busy = new Map<string, Promise<void>>();
  let struck = 0;
  let kept = false;

  /** False if the run has ended or got stuck first. Repeats are no progress, so a loop cannot keep it going. */
  async function until(condition: () => boolean): Promise<boolean> {
    for (let progress = '', progressAt = Date.now(); !condition(); await sleep(10)) {
      const now = `${customers.written} ${outside.firstArrivals}`;
      if (now !== progress) [progress, progressAt] = [now, Date.now()];
      if (Date.now() - progressAt > options.patience * 1000) ending.abort();
      if (ending.signal.aborted) return false;
    }
    return true;
  }

  /** Faults are spread over the messages, not over time, so that a slow machine meets all of them under traffic. */
  async function strikeAll(): Promise<void> {
    const hits = chooseHits(dice);
    for (const [index, { kind, node, ms, target }] of planFaults(options, dice).entries()) {
      if (!(await until(() => customers.written >= ((index + 1) * options.messages) / (options.faults + 1)))) return;
      const strike = async () => {
        if (ending.signal.aborted) return;
        say(`${++struck}. ${kind} of ${target} for ${ms} ms, at ${customers.written} messages`);
        await kinds[kind].strike({ fleet, outside, node, ms, hits }).catch((error) => {
          fleet.complaints.push(`${kind} of ${target}: ${error.message}`);
          ending.abort();
        });
      };
      busy.set(target, (busy.get(target) ?? Promise.resolve()).then(strike));
    }
  }

  try {
    await outside.start();
    await fleet.start();
    const startedAt = Date.now();
    let written = false;
    const writing = customers.write().then(() => (written = true));
    await strikeAll();
    await Promise.all(busy.values());
    if (await until(() => written && outside.outstanding === 0)) {
      await sleep(AFTERMATH_MS);
      await until(() => outside.outstanding === 0);
    }
    ending.abort();
    await writing;

    const verdict = check(outside.ledger);
    const passed = verdict.passed && fleet.complaints.length === 0 && verdict.messages === options.messages;
    kept = !passed && options.keep === true;
    if (kept) {
      const ledger = { ...outside.ledger, customers: Object.fromEntries(outside.ledger.customers) };
      writeFileSync(join(folder, 'ledger.json'), JSON.stringify(ledger));
    }
    return {
      ...verdict,
      passed,
      faults: struck,
      redeliveries: customers.redeliveries,
      complaints: fleet.complaints,
      seconds: Math.round((Date.now() - startedAt) / 1000),
      folder: kept ? folder : undefined,
    };
  } finally {
    ending.abort();
    await Promise.all(busy.values());
    await fleet.stop();
    await Promise.all([outside.stop(), customers.close()]);
    if (!kept) rmSync(folder, { recursive: true, force: true });
  }
}
