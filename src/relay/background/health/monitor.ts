import { randomUUID } from 'node:crypto';
import { interval, timer } from 'rxjs';
import {
  emptyHealth,
  lockHealth,
  readHealth,
  saveHealth,
  type SharedHealth,
  type WebhookTotals,
} from '../../../store/health.js';
import type { Queue } from '../../../store/recent-outcomes.js';
import type { Health } from '../../runtime/health.js';
import { keyOf } from '../../runtime/problems.js';
import type { Services } from '../../runtime/services.js';
import { addTotals } from '../../runtime/webhook-counts.js';
import type { PeriodicTasks } from '../../scheduling/periodic-tasks.js';
import { Ages } from './ages.js';
import { Expiry } from './expiry.js';
import { FailingMessages } from './failing-messages.js';
import { deactivateNode, mergeFindings, sharedKeyOf, type Findings } from './merge.js';
import { RefusedWebhooks } from './refused-webhooks.js';
import { describeProblem, HealthReport } from './report.js';
import { StoreCheck } from './store-check.js';

/** A clearing is kept this long, since another node may yet save a problem that it met just before. */
const CLEARED_HEARTBEATS = 3;
const SLOW_CALL_HEARTBEATS = 20;

/**
 * Once in each heartbeat, merges this node's findings with those of the others in the store. It writes only if that
 * changes something, and stores a notification in the same commit, so that only one node sends it.
 */
export class HealthMonitor {
  readonly #node = randomUUID();
  readonly #expiry: Expiry;
  readonly #clearedAges = new Ages();
  /** As last read or written. */
  #shared = emptyHealth();
  /** Taken from the counters, and not yet saved. */
  #webhooks = new Map<string, WebhookTotals>();
  readonly #newCalls = new Set<Health>();

  constructor(private readonly services: Services) {
    this.#expiry = new Expiry(this.#node, services.db.dialect === 'sqlite');
  }

  async start(tasks: PeriodicTasks): Promise<void> {
    const { services } = this;
    const { db, timing, channels, problems, readFailures } = services;
    this.#adopt(await readHealth(db));
    const store = new StoreCheck(services);
    const messages = new FailingMessages(services);
    const webhooks = [...channels.keys()].map(
      (channel) => [channel, new RefusedWebhooks(problems, channel, this.services.startedAt)] as const,
    );
    // Each is a task of its own, so that a store or a URL that does not answer holds up no other.
    tasks.on(interval(timing.heartbeat), () => {
      const report = this.report();
      for (const [channel, refusals] of webhooks) refusals.check(report.webhooksOf(channel));
      for (const { failingCalls } of this.#healths()) failingCalls.check();
      readFailures.check();
      problems.repeatAlarms();
    });
    tasks.on(interval(timing.heartbeat), () => this.#exchange());
    tasks.on(timer(0, timing.heartbeat), () => messages.check(this.#failingQueues()));
    tasks.on(interval(timing.heartbeat), () => store.probe());
    tasks.on(interval(timing.heartbeat), () => store.sendDue());
  }

  /** Saves the last counts. Problems stay, for the next start or another node to confirm or to clear. */
  async stop(): Promise<void> {
    await this.#exchange({ isLast: true }).catch(this.services.reportError);
  }

  /** What the other nodes had saved a heartbeat ago, with all that this one knows now. It does not use the store. */
  report(): HealthReport {
    const health = structuredClone(this.#shared);
    const findings = this.#findings();
    mergeFindings(health, { ...findings, webhooks: sumOf(this.#webhooks, this.services.webhookCounts.unsaved) });
    return new HealthReport(health, this.services.startedAt);
  }

  async #exchange({ isLast = false } = {}): Promise<void> {
    const { db, problems, webhookCounts, notifier, jobsChanged, log } = this.services;
    this.#webhooks = sumOf(this.#webhooks, webhookCounts.take());
    for (const health of this.#healths()) {
      if (health.hasNews) this.#newCalls.add(health);
      health.hasNews = false;
    }
    const findings = this.#findings();
    findings.raised = findings.raised.filter(({ kind }) => kind !== 'store_failing');
    const change = (health: SharedHealth) => {
      const raised = mergeFindings(health, findings);
      if (isLast) {
        forgetGoodCalls(health, this.#node);
        deactivateNode(health, this.#node);
      }
      return { health, raised, resolved: this.#expiry.apply(health) };
    };

    const stored = await readHealth(db);
    this.#adopt(stored);
    this.#expiry.observe(stored);
    if (JSON.stringify(change(structuredClone(stored)).health) !== JSON.stringify(stored)) {
      const { health, raised, resolved } = await db.write(async (tx) => {
        const changed = change(await lockHealth(tx));
        await saveHealth(tx, changed.health);
        for (const each of changed.raised) await notifier.store(tx, 'problem.raised', describeProblem(each));
        for (const each of changed.resolved) await notifier.store(tx, 'problem.resolved', describeProblem(each));
        return changed;
      });
      this.#adopt(health);
      for (const { kind, side, name } of resolved) log.info({ problem: kind, side, name }, 'problem resolved');
      if (raised.length + resolved.length > 0) jobsChanged.next();
    }

    this.#webhooks = new Map();
    this.#newCalls.clear();
    for (const problem of findings.raised) {
      problem.shared = true;
      const key = keyOf(problem);
      const { cleared = false, holders = {} } = this.#shared.problems[sharedKeyOf(problem)] ?? {};
      const clearedElsewhere = cleared && !(this.#node in holders);
      if (clearedElsewhere && problems.raised.get(key) === problem) problems.raised.delete(key);
    }
    this.#clearedAges.observe(findings.cleared);
    for (const [key, at] of problems.cleared)
      if (this.#clearedAges.of(key, at) >= CLEARED_HEARTBEATS) problems.cleared.delete(key);
  }

  #adopt(health: SharedHealth): void {
    this.#shared = health;
    this.services.problems.namedElsewhere = new Set(
      Object.values(health.problems).flatMap((problem) =>
        Object.entries(problem.holders).flatMap(([node, { conversations = [] }]) =>
          node === this.#node ? [] : conversations.map((subject) => keyOf({ ...problem, subject })),
        ),
      ),
    );
  }

  #findings(): Findings {
    const {
      problems: { raised, cleared },
      timing,
    } = this.services;
    const activeSince = Date.now() - timing.longestRefusedRetry - SLOW_CALL_HEARTBEATS * timing.heartbeat;
    const calls = this.#healths().flatMap((health) => {
      const { side, name, report: call, hasNews } = health;
      return call.state === 'idle'
        ? []
        : { key: `${side} ${name}`, call, isNew: hasNews || this.#newCalls.has(health) };
    });
    return {
      node: this.#node,
      raised: [...raised.values()],
      activeSince,
      cleared: new Map(cleared),
      calls,
      webhooks: this.#webhooks,
    };
  }

  #healths(): Health[] {
    const { bots, channels } = this.services;
    return [...bots.values(), ...channels.values()].map(({ health }) => health);
  }

  #failingQueues(): Queue[] {
    return this.report().problems.flatMap(({ kind, name, subject }) =>
      kind === 'messages_failing' && this.services.channels.has(name)
        ? { channel: name, direction: subject === 'in' ? 'in' : 'out' }
        : [],
    );
  }
}

function sumOf(before: ReadonlyMap<string, WebhookTotals>, added: ReadonlyMap<string, WebhookTotals>) {
  const sum = new Map(before);
  for (const [channel, totals] of added) sum.set(channel, addTotals(sum.get(channel), totals));
  return sum;
}

/** The next start may have other settings, so a call that went well before it proves nothing. */
function forgetGoodCalls(health: SharedHealth, node: string): void {
  const kept = Object.entries(health.calls).filter(([, call]) => call.node !== node || call.state !== 'ok');
  health.calls = Object.fromEntries(kept);
}
