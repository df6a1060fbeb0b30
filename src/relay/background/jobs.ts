import { botTarget, claimJobs, deleteJob, retryJob, targetsDue, type Job, type JobBody } from '../../store/jobs.js';
import { requestVacuum } from '../../store/vacuum.js';
import type { Services } from '../runtime/services.js';
import { backOff, DAY, HOUR, MINUTE } from '../runtime/timing.js';
import type { PeriodicTasks } from '../scheduling/periodic-tasks.js';
import { callNotifyUrl, type CallResult } from './notify-call.js';
import { Vacuum } from './vacuum.js';

/** For each target, so that one which never answers holds up no other. */
const MAX_IN_FLIGHT = 8;
/** How long other nodes leave a claimed job alone. It is longer than any job's calls. */
const CLAIMED_FOR = MINUTE;
const GIVE_UP_AFTER = 3 * DAY;

/** Makes the stored `notify` and `deleteUserData` calls, which are in no conversation's queue. Any node may. */
export class Jobs {
  /** Calls in flight, by target. */
  readonly #running = new Map<string, number>();
  readonly #vacuum: Vacuum;

  constructor(
    private readonly services: Services,
    private readonly tasks: PeriodicTasks,
  ) {
    this.#vacuum = new Vacuum(services);
  }

  async startDue(): Promise<void> {
    const { db } = this.services;
    for (const { target, dueAt } of await targetsDue(db)) {
      if (!this.#knows(target) && Date.now() - dueAt < this.services.timing.lease) continue;
      const free = MAX_IN_FLIGHT - this.#addInFlight(target, 0);
      if (free === 0) continue;
      for (const job of await db.write((tx) => claimJobs(tx, target, free, CLAIMED_FOR))) {
        this.#addInFlight(target, 1);
        const done = () => {
          this.#addInFlight(target, -1);
          this.services.jobsChanged.next();
        };
        this.tasks.track(this.#run(job).finally(done));
      }
    }
    await this.#vacuum.runIfRequested();
  }

  /** A job for a bot or a URL that this node lacks is left to other nodes at first. If none takes it, it fails here. */
  #knows(target: string): boolean {
    const { notifier, bots } = this.services;
    return notifier.target(target) !== undefined || [...bots.keys()].some((bot) => target === botTarget(bot));
  }

  #addInFlight(target: string, change: number): number {
    const running = (this.#running.get(target) ?? 0) + change;
    this.#running.set(target, running);
    return running;
  }

  async #run({ id, body, attempts, createdAt }: Job): Promise<void> {
    const { db, log, timing } = this.services;
    const result =
      body.kind === 'notify' ? await callNotifyUrl(this.services, id, body) : await this.#deleteUserData(body);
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
    if (body.kind === 'delete-user-data') db.truncateWal();
  }

  /** Posted in the customer's last thread or, if that is gone, in a new one: the bot knows the user by id. */
  async #deleteUserData({
    bot: name,
    userId,
    channelType,
    thread,
  }: Extract<JobBody, { kind: 'delete-user-data' }>): Promise<CallResult> {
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
