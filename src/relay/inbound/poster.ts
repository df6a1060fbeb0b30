import { asRetryable, type Outcome } from '../../directline/errors.js';
import { findFile } from '../../store/files.js';
import { isDue, type InboundRow } from '../../store/message-model.js';
import { headOfQueue, reread, rereadIfNext, saveMessage } from '../../store/messages.js';
import type { Conversations } from '../conversation/conversations.js';
import { bury, retryLater } from '../conversation/dead-letters.js';
import type { Live } from '../conversation/owned.js';
import { openThread } from '../conversation/threads.js';
import type { Edit } from '../conversation/update.js';
import type { Reader } from '../reading/reader.js';
import type { Services } from '../runtime/services.js';
import { startRun } from '../scheduling/batch.js';
import type { Leave, Pool } from '../scheduling/semaphore.js';
import { NOW, type Next, type Worker } from '../scheduling/work-queue.js';
import { fetchFor, needsFetching } from './fetch.js';
import {
  beginPost,
  closeIfOurEnding,
  doubt,
  settleDoubt,
  settlePost,
  type Begun,
  type PostAttempt,
} from './post-attempt.js';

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

    let begun = await this.conversations.edit(live, async (edit) => {
      const message = await rereadIfNext(edit.tx, head);
      return message && beginPost(edit, message);
    });
    const mayGoOn = startRun();
    while (begun && 'activity' in begun) {
      const next = await this.#post(live, begun, mayGoOn);
      if (next === 'empty') return undefined;
      begun = next;
    }
    if (begun) await this.#startThread(live, begun.needsThread);
    return NOW;
  }

  async #post(live: Live, attempt: PostAttempt, mayGoOn: () => boolean): Promise<Begun | 'empty'> {
    const { message, bot, thread } = attempt;
    const startedAt = Date.now();
    const outcome = await this.#call(live, attempt);
    const tookMs = Date.now() - startedAt;
    if ('unreached' in outcome) bot.posts.pause(this.services.timing.firstRetry);
    if (MAY_HAVE_LANDED.has(outcome.kind)) this.reader.postReturned(live, startedAt);

    const settle = ifUnchanged(message, (edit, current) => settlePost(edit, current, thread.id, outcome, tookMs));
    if (outcome.kind === 'ok' && mayGoOn())
      return this.conversations.recordAndGoOn(live, settle, (edit) => beginNext(edit, live));
    await this.conversations.record(live, settle);
    return undefined;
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
      retryLater(edit, { ...current, attempts: current.attempts + 1 }, asRetryable(started)),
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

  #record(live: Live, message: InboundRow, work: MessageWork): Promise<void> {
    return this.conversations.record(live, ifUnchanged(message, work));
  }
}

type MessageWork = (edit: Edit, current: InboundRow) => Promise<void>;

/** Does nothing if the message has moved on: a commit that seemed to fail may have gone through. */
function ifUnchanged(message: InboundRow, work: MessageWork) {
  return async (edit: Edit) => {
    const current = await reread(edit.tx, message);
    if (current?.status !== message.status || current.attempts !== message.attempts) return;
    await work(edit, current);
    if (current.status === 'failed') await closeIfOurEnding(edit, current);
  };
}

/** A message that needs anything done first is left to the next step. */
async function beginNext(edit: Edit, live: Live): Promise<Begun | 'empty'> {
  const next = await headOfQueue(edit.tx, live.id, 'in');
  if (!next) return 'empty';
  const { thread } = edit.state;
  return isDue(next) && thread && !thread.ending && !needsFetching(live, next) ? beginPost(edit, next) : undefined;
}
