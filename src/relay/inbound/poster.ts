import { asSetback, type Outcome } from '../../directline/faults.js';
import { findFile } from '../../store/files.js';
import type { InboundRow } from '../../store/message-model.js';
import { headOfQueue, reread, saveMessage } from '../../store/messages.js';
import type { Conversations } from '../conversations.js';
import { bury, retryLater } from '../dead-letters.js';
import type { Edit } from '../edit.js';
import type { Live } from '../live.js';
import type { Reader } from '../reading/reader.js';
import { NOW, type Next, type Worker } from '../scheduling/lane.js';
import type { Leave, Pool } from '../scheduling/pool.js';
import type { Services } from '../services.js';
import { openThread } from '../threads.js';
import { fetchFor, needsFetching } from './fetch.js';
import { beginPost, closeIfOurEnding, doubt, settleDoubt, settlePost, type PostAttempt } from './post-attempt.js';

/** After any other outcome there is nothing new to read, and a throttled service is better left alone. */
const MAY_HAVE_LANDED = new Set(['ok', 'unknown', 'bot-error']);

const READS_BEFORE_UNREADABLE = 10;

/** Reads keep failing, and not for a reason that says to wait, as refused credentials and throttling do. */
function isUnreadable({ errand }: Live): boolean {
  return (errand?.failures ?? 0) >= READS_BEFORE_UNREADABLE && errand?.notBefore === undefined;
}

/** Moves each conversation's inbox to Direct Line, one message at a time. */
export class Poster implements Worker<Live> {
  constructor(
    private readonly services: Services,
    private readonly conversations: Conversations,
    private readonly reader: Reader,
  ) {}

  poolFor(live: Live): Pool {
    return live.channel.bot.posts;
  }

  async step(live: Live, leave: Leave): Promise<Next> {
    const head = await headOfQueue(this.services.db.lookUp, live.id, 'in');
    if (!head) return this.conversations.releaseIfDone(live);
    if (head.dueAt > Date.now()) return head.dueAt;
    if (head.status === 'sending') return this.#lookForEcho(live, head, leave);
    if (needsFetching(live, head)) return this.#fetch(live, head, leave);
    if (live.conversation.state.thread?.ending) {
      // Whether the thread has really ended depends on the rest of its log.
      const retryAt = await this.reader.readToEnd(live, leave);
      if (retryAt !== undefined && !isUnreadable(live)) return retryAt;
    }

    const begun = await this.conversations.edit(live, (edit) => beginPost(edit, head.id));
    if (begun && 'needsThread' in begun) await this.#startThread(live, begun.needsThread);
    else if (begun) await this.#post(live, begun);
    return NOW;
  }

  async #post(live: Live, attempt: PostAttempt): Promise<void> {
    const { message, bot, thread } = attempt;
    const startedAt = Date.now();
    const outcome = await this.#call(live, attempt);
    const tookMs = Date.now() - startedAt;
    if ('unreached' in outcome) bot.posts.pause(this.services.timing.firstRetry);
    if (MAY_HAVE_LANDED.has(outcome.kind)) this.reader.postReturned(live, startedAt);
    await this.#record(live, message, (edit, current) => settlePost(edit, current, thread.id, outcome, tookMs));
  }

  async #call(live: Live, { bot, thread, activity, uploads }: PostAttempt): Promise<Outcome<{ id?: string }>> {
    const files = await Promise.all(uploads.map((token) => findFile(this.services.db, token)));
    if (!files.every((file) => file !== undefined)) return { kind: 'retry', cause: 'A file expired before its post.' };
    if (!this.conversations.mayAct(live)) return { kind: 'retry', cause: "This node's lease ran out before the post." };
    return bot.health.record('post', await bot.client.post(thread, activity, files));
  }

  async #startThread(live: Live, message: InboundRow): Promise<void> {
    if (!this.conversations.mayAct(live)) return;
    const { bot } = live.channel;
    const started = bot.health.record('start', await bot.client.start());
    if (started.kind === 'ok') {
      this.reader.threadStarted(live, started.id, started.streamUrl);
      await this.#record(live, message, async (edit, current) => {
        if (edit.state.thread) return;
        // One greeting for a message: a bot that ends the conversation in its greeting would do so for ever.
        await openThread(edit, bot, started, !current.progress.greeted);
        await saveMessage(edit.tx, { ...current, progress: { ...current.progress, greeted: true } });
      });
      return;
    }
    if ('unreached' in started) bot.posts.pause(this.services.timing.firstRetry);
    // A start that went astray leaves only an empty conversation, so it is always safe to repeat.
    await this.#record(live, message, (edit, current) =>
      retryLater(edit, { ...current, attempts: current.attempts + 1 }, asSetback(started)),
    );
  }

  /** An attempt is open, after an unanswered post or a crash. Only the log can say whether it landed. */
  async #lookForEcho(live: Live, message: InboundRow, leave: Leave): Promise<Next> {
    if (!message.progress.doubted) {
      await this.#record(live, message, (edit, current) =>
        doubt(edit, current, 'The relay stopped in the middle of a post.'),
      );
      return NOW;
    }
    const retryAt = await this.reader.readToEnd(live, leave);
    if (retryAt === undefined || live.conversation.state.postEchoed) {
      await this.#record(live, message, settleDoubt);
    } else if (isUnreadable(live) && Date.now() - message.dueAt >= this.services.timing.giveUpAfter) {
      const cause = 'The conversation could not be read to see whether the post had landed.';
      await this.#record(live, message, (edit, current) => bury(edit, current, 'unknown', cause));
    } else {
      return retryAt;
    }
    return NOW;
  }

  async #fetch(live: Live, message: InboundRow, leave: Leave): Promise<Next> {
    leave();
    const { name, files } = await fetchFor(this.services, live, message);
    await this.#record(live, message, async (edit, current) => {
      edit.conversation.contact.name ??= name;
      await saveMessage(edit.tx, { ...current, progress: { ...current.progress, files } });
    });
    return NOW;
  }

  /** Does nothing if the message has moved on: a commit that seemed to fail may have gone through. */
  #record(live: Live, message: InboundRow, work: (edit: Edit, current: InboundRow) => Promise<void>): Promise<void> {
    return this.conversations.record(live, async (edit) => {
      const current = await reread(edit.tx, message);
      if (current?.status !== message.status || current.attempts !== message.attempts) return;
      await work(edit, current);
      if (current.status === 'failed') await closeIfOurEnding(edit, current);
    });
  }
}
