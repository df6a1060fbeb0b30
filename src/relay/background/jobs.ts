import { retryAfterMs, succeeded } from '../../../adapters/kit/answers.js';
import { signStandardWebhook } from '../../../adapters/kit/standard-webhooks.js';
import { deleteJob, retryJob, takeJobs, targetsDue, type Job, type JobBody } from '../../store/jobs.js';
import { requestVacuum, vacuumIfRequested } from '../../store/vacuum.js';
import type { Services } from '../runtime/services.js';
import { backOff, DAY, HOUR, MINUTE, SECOND } from '../runtime/timing.js';
import type { Chores } from '../scheduling/periodic-tasks.js';

/** For each target, so that one which never answers holds up no other. */
const IN_FLIGHT = 8;
/** Longer than any job's calls. */
const TAKEN_FOR = MINUTE;
const GIVE_UP_AFTER = 3 * DAY;
/** Times as long as the wipe took, so that a run of erasures leaves time for messages. */
const REST_AFTER_WIPE = 10;

type Result = { kind: 'done' } | { kind: 'retry' | 'hopeless'; cause: string; afterMs?: number };

/** Makes the stored calls that belong to no conversation's order. Any node may take any of them. */
export class Jobs {
  /** Calls in flight, by target. */
  readonly #running = new Map<string, number>();
  #nextWipeAt = 0;

  constructor(
    private readonly services: Services,
    private readonly chores: Chores,
  ) {}

  async startDue(): Promise<void> {
    const { db } = this.services;
    for (const target of await targetsDue(db)) {
      const free = IN_FLIGHT - this.#count(target, 0);
      if (free === 0) continue;
      for (const job of await db.write((tx) => takeJobs(tx, target, free, TAKEN_FOR))) {
        this.#count(target, 1);
        const done = () => {
          this.#count(target, -1);
          this.services.jobCues.next();
        };
        this.chores.track(this.#run(job).finally(done));
      }
    }
    if (Date.now() >= this.#nextWipeAt) await this.#wipe();
  }

  async #wipe(): Promise<void> {
    const startedAt = Date.now();
    // Should it fail, as on a full disk, it is not tried again at once.
    this.#nextWipeAt = startedAt + MINUTE;
    const outcome = await vacuumIfRequested(this.services.db);
    this.#nextWipeAt = outcome ? Date.now() + Math.min(REST_AFTER_WIPE * (Date.now() - startedAt), 10 * SECOND) : 0;
    if (outcome === 'too_large')
      this.services.log.info(
        'the store is too large to rewrite after an erasure; fragments may stay in its free space',
      );
  }

  #count(target: string, change: number): number {
    const running = (this.#running.get(target) ?? 0) + change;
    this.#running.set(target, running);
    return running;
  }

  async #run({ id, body, attempts, createdAt }: Job): Promise<void> {
    const { db, log, timing } = this.services;
    const result = body.kind === 'notify' ? await this.#notify(id, body) : await this.#deleteUserData(body);
    const fields = { jobId: id, job: body.kind === 'notify' ? body.event : body.kind, attempts };
    if (result.kind === 'retry' && Date.now() - createdAt < GIVE_UP_AFTER) {
      const wait = Math.max(Math.min(result.afterMs ?? 0, HOUR), backOff(attempts, 2 * timing.firstRetry, HOUR));
      log.warn({ ...fields, cause: result.cause }, 'call failed; will try again');
      await db.write((tx) => retryJob(tx, id, Date.now() + wait));
      return;
    }
    if (result.kind !== 'done')
      this.services.alarm('job_abandoned', { ...fields, cause: result.cause }, 'call given up');
    await db.write(async (tx) => {
      await deleteJob(tx, id);
      if (body.kind === 'delete-user-data' && db.dialect === 'sqlite') await requestVacuum(tx);
    });
    if (body.kind === 'delete-user-data') db.truncateLog();
  }

  async #notify(id: string, { target: key, event, payload }: Extract<JobBody, { kind: 'notify' }>): Promise<Result> {
    const { notifier, http, metrics } = this.services;
    const target = notifier.target(key);
    if (!target) return { kind: 'retry', cause: 'Its notify entry is no longer in the settings.' };
    const headers = { 'content-type': 'application/json', ...signStandardWebhook(target.secret, id, payload) };
    const answer = await http({ method: 'POST', url: target.url, headers, body: payload });

    let result: Result = { kind: 'done' };
    if (answer.kind !== 'answered') result = { kind: 'retry', cause: answer.cause };
    else if (answer.status === 410) result = { kind: 'hopeless', cause: 'The notify URL answered 410 Gone.' };
    else if (!succeeded(answer))
      result = { kind: 'retry', cause: `The notify URL answered ${answer.status}.`, afterMs: retryAfterMs(answer) };
    metrics.calls.inc({ side: 'notify', name: event, call: 'send', outcome: result.kind });
    return result;
  }

  /** Said in the customer's last thread or, if that is gone, in a new one: the bot knows the user by id. */
  async #deleteUserData({
    bot: name,
    userId,
    channelType,
    thread,
  }: Extract<JobBody, { kind: 'delete-user-data' }>): Promise<Result> {
    const bot = this.services.bots.get(name);
    if (!bot) return { kind: 'retry', cause: 'Its bot is no longer in the settings.' };
    const activity = {
      type: 'deleteUserData',
      from: { id: userId, role: 'user' },
      channelData: { channeltype: channelType },
    };

    let outcome = thread && bot.health.record('post', await bot.client.post(thread, activity));
    if (!outcome || outcome.kind === 'gone') {
      const started = bot.health.record('start', await bot.client.start());
      outcome = started.kind === 'ok' ? bot.health.record('post', await bot.client.post(started, activity)) : started;
    }
    if (outcome.kind === 'ok') return { kind: 'done' };
    return { kind: outcome.kind === 'rejected' ? 'hopeless' : 'retry', cause: outcome.cause };
  }
}
