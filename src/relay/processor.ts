import { interval, merge, timer } from 'rxjs';
import { probeWrite } from '../store/marks.js';
import { deadLetterCounts, queueStats, retryRefusedNow } from '../store/messages.js';
import { purge } from '../store/retention.js';
import { StoreError } from '../store/sql.js';
import { wakeWaitingMessages } from './background/due-messages.js';
import { Jobs } from './background/jobs.js';
import { Conversations, NotOwnedError } from './conversation/conversations.js';
import type { Live } from './conversation/owned.js';
import type { Ownership } from './conversation/ownership.js';
import { catchUp } from './inbound/catch-up.js';
import { Ingest } from './inbound/ingest.js';
import { Poster } from './inbound/poster.js';
import { Sender } from './outbound/sender.js';
import { Cluster } from './ownership/cluster.js';
import { SoleOwner } from './ownership/sole-owner.js';
import { Reader } from './reading/reader.js';
import { Services, type Dependencies } from './runtime/services.js';
import { backOff, MINUTE, SECOND } from './runtime/timing.js';
import { Chores } from './scheduling/periodic-tasks.js';
import { Schedule } from './scheduling/scheduler.js';
import { Lane, type Next, type Worker } from './scheduling/work-queue.js';

/**
 * The relay processor. A message passes through its parts in this order:
 * `ingest` stores it, `Poster` posts it, `Reader` stores the replies, and `Sender` sends them.
 */
export class Processor {
  readonly services: Services;
  readonly conversations: Conversations;
  readonly ingest: Ingest;
  readonly #ownership: Ownership;
  readonly #reader: Reader;
  readonly #schedule = new Schedule();
  readonly #lanes: Lane<Live>[] = [];
  readonly #chores: Chores;
  readonly #missingBots = new Set<string>();

  constructor(dependencies: Dependencies) {
    const services = (this.services = new Services(dependencies));
    const { db } = services;
    this.#ownership = db.dialect === 'postgres' ? new Cluster(services, db) : new SoleOwner(services);
    this.#chores = new Chores(services.reportError);
    const conversations = (this.conversations = new Conversations(services, this.#ownership));
    this.ingest = new Ingest(services, conversations);

    const sender = new Sender(services, conversations, this.#ownership);
    const reader = new Reader(
      services,
      conversations,
      (worker) => this.#lane(worker),
      (live) => sender.showTyping(live),
    );
    const queues = { in: this.#lane(new Poster(services, conversations, reader)), out: this.#lane(sender) };
    this.#reader = reader;

    conversations.changes.subscribe(({ live, wakes }) => {
      for (const direction of wakes) queues[direction].wake(live);
      reader.plan(live);
      this.#mentionMissingBot(live);
    });
    conversations.departures.subscribe((live) => {
      for (const lane of this.#lanes) lane.forget(live);
      reader.forget(live);
    });
  }

  async start(): Promise<void> {
    const { services, conversations } = this;
    const { db, timing, settings, channels, stopping, replyTimes } = services;
    const startedAt = Date.now();
    await db.write(retryRefusedNow);
    await this.#ownership.start(conversations, (live) => this.#lanes.some((lane) => lane.isRunning(live)));

    const jobs = new Jobs(services, this.#chores);
    const purgeEvery = Math.min(Math.max(settings.retention / 4, timing.sweep), 10 * MINUTE);
    this.#chores.on(timer(0), () => this.#mentionMissingChannels());
    this.#chores.on(merge(timer(0, timing.sweep), services.jobCues), () => jobs.startDue());
    this.#chores.on(timer(0, timing.sweep), () => wakeWaitingMessages(services, conversations));
    this.#chores.on(timer(timing.sweep, purgeEvery), () => purge(db, settings.retention, Date.now(), stopping.signal));
    this.#chores.on(interval(10 * SECOND), () => replyTimes.finishQuietTurns());
    for (const channel of channels.values()) {
      if (!channel.settings.adapter.missed) continue;
      this.#chores.on(timer(0, timing.catchUp), () => catchUp(services, this.ingest, channel, startedAt));
    }
  }

  /** Begins no more calls, finishes those in flight, and records their outcomes. */
  async stop(): Promise<void> {
    this.services.stopping.abort();
    this.#schedule.stop();
    this.#reader.stop();
    const callsEnded = Promise.all(this.#lanes.map((lane) => lane.stop()));
    await Promise.all([this.#ownership.stop(callsEnded), this.#chores.stop()]);
  }

  /** Why a webhook could not be taken now, if it could not. It tries a real commit, which a full disk fails too. */
  async checkReadiness(): Promise<string | undefined> {
    const { db, stopping } = this.services;
    if (stopping.signal.aborted) return 'The relay is stopping.';
    try {
      await db.write((tx) => probeWrite(tx));
      return undefined;
    } catch (error) {
      this.services.reportError(error);
      return `The store cannot commit. ${error instanceof StoreError ? error.message : ''}`.trim();
    }
  }

  /** Brings up to date the metrics that are looked up, not counted. */
  async updateGauges(): Promise<void> {
    const { db, metrics, channels, replyTimes, reportError } = this.services;
    replyTimes.finishQuietTurns();
    const open = new Map([...channels.keys()].map((channel) => [channel, 0]));
    for (const { conversation, channel } of this.conversations.owned.values()) {
      const { name } = channel.settings;
      if (conversation.state.thread) open.set(name, (open.get(name) ?? 0) + 1);
    }
    for (const [channel, count] of open) metrics.openConversations.set({ channel }, count);

    try {
      const [queues, deadLetters] = await Promise.all([queueStats(db), deadLetterCounts(db)]);
      for (const gauge of [metrics.queueDepth, metrics.queueAge, metrics.deadLettersStored]) {
        gauge.reset();
        for (const channel of channels.keys())
          for (const direction of ['in', 'out']) gauge.set({ channel, direction }, 0);
      }
      for (const { channel, direction, depth, oldest } of queues) {
        metrics.queueDepth.set({ channel, direction }, depth);
        metrics.queueAge.set({ channel, direction }, (Date.now() - oldest) / SECOND);
      }
      for (const { channel, direction, count } of deadLetters)
        metrics.deadLettersStored.set({ channel, direction }, count);
    } catch (error) {
      // The other metrics matter most when the store is down.
      reportError(error);
    }
  }

  #lane(worker: Worker<Live>): Lane<Live> {
    const { stopping, timing, reportError } = this.services;
    // A step that throws has changed nothing, so it is simply run again: no conversation's queue or reader ever dies.
    const recover = (live: Live, error: unknown): Next => {
      if (live.gone || error instanceof NotOwnedError || stopping.signal.aborted) return undefined;
      reportError(error, { channel: live.channel.settings.name, conversationId: live.id });
      return Date.now() + backOff(error instanceof StoreError ? 2 : 6, timing.firstRetry, timing.longestRetry);
    };
    const lane = new Lane<Live>(
      this.#schedule,
      {
        poolFor: (live) => worker.poolFor(live),
        step: async (live, leave) => (live.gone ? undefined : worker.step(live, leave)),
      },
      recover,
    );
    this.#lanes.push(lane);
    return lane;
  }

  async #mentionMissingChannels(): Promise<void> {
    const { db, channels, log } = this.services;
    for (const { channel, direction, depth } of await queueStats(db)) {
      if (!channels.has(channel))
        log.warn({ channel, direction, depth }, 'a channel is gone from the settings; its queue is kept');
    }
  }

  #mentionMissingBot({ conversation }: Live): void {
    const bot = conversation.state.thread?.bot;
    if (bot === undefined || this.services.bots.has(bot) || this.#missingBots.has(bot)) return;
    this.#missingBots.add(bot);
    this.services.log.warn(
      { bot },
      "a bot is gone from the settings; its conversations are kept, and new messages go to their channel's bot",
    );
  }
}
