import type { Activity } from '../../directline/activity.js';
import { markerOf } from '../../directline/echo.js';
import { firstIdAt } from '../../store/ids.js';
import type { Message, StoredInbound } from '../../store/message-model.js';
import { findMessage, partsOf, saveMessage } from '../../store/messages.js';
import { holdQueued, lastRestore, RESTORED_CAUSE, saveRestore, type Restore } from '../../store/restore.js';
import type { Services } from '../runtime/services.js';
import type { ConversationUpdate } from './update.js';

// After a restore, what may have been delivered already waits for an operator as a dead letter. Neither side is told,
// since they have probably had it. Only what is older than this node's start is looked at, so live traffic pays nothing.

const MARKER = /^(?<id>[0-9a-f-]{36})\.(?<attempt>\d+)$/;

export function logRestore({ log }: Services, { until, held }: Restore & { held: number }): void {
  log.warn(
    { until: new Date(until).toISOString(), held },
    'the store is a restored or moved copy; messages that may be repeats become dead letters',
  );
}

/** Whether a customer's message may be one that was posted before a restore, which a read of its thread would show. */
export function predatesStart({ startedAt }: Services, { body, createdAt, attempts }: StoredInbound): boolean {
  return body.from === 'customer' && attempts === 0 && Math.min(createdAt, body.sentAt ?? Infinity) < startedAt;
}

/** A provider's list of missed messages has those too whose ids the store has forgotten. Says whether it was held. */
export async function holdIfListedAgain(update: ConversationUpdate, message: StoredInbound): Promise<boolean> {
  if (!update.channel.adapter.missed || !predatesStart(update.services, message)) return false;
  const writtenAt = message.body.from === 'customer' ? message.body.sentAt : undefined;
  const until = (await lastRestore(update.tx))?.until;
  if (writtenAt === undefined || until === undefined || writtenAt > until || message.createdAt < until) return false;
  await hold(update, message);
  return true;
}

/** Call once a page is stored. Holds its replies that were there to be read before a restore. */
export async function holdIfReadAgain(update: ConversationUpdate, echoes: Activity[], replies: Activity[]) {
  const { tx, services, conversation } = update;
  const isOld = (activity: Activity) => timeOf(activity) < services.startedAt;
  if (!echoes.some(isOld) && !replies.some(isOld)) return;

  let restore = await lastRestore(tx);
  const forgotten = await firstForgotten(update, echoes.filter(isOld));
  if (forgotten) {
    const known = restore && timeOf(forgotten) <= restore.until ? restore : undefined;
    const found = (restore = { until: known?.until ?? services.startedAt, ranOn: true });
    if (!known?.ranOn) await saveRestore(tx, found);
    const held = await holdQueued(tx, found.until, conversation.id);
    if (!known) update.afterCommit(() => logRestore(services, { ...found, held }));
  }
  if (!restore?.ranOn) return;
  for (const reply of replies) {
    if (reply.id === undefined || !(timeOf(reply) <= restore.until)) continue;
    for (const part of await partsOf(tx, conversation.id, reply.id))
      if (part.status === 'queued') await hold(update, part);
  }
}

const timeOf = ({ timestamp }: Activity) => Date.parse(timestamp ?? '');

/** An attempt is committed before its call, so only a store that has gone back in time can lack an echo's attempt. */
async function firstForgotten({ tx, services }: ConversationUpdate, echoes: Activity[]) {
  const purgedBefore = firstIdAt(Date.now() - services.settings.retention);
  for (const echo of echoes) {
    const { id, attempt } = MARKER.exec(markerOf(echo) ?? '')?.groups ?? {};
    if (id === undefined || id < purgedBefore) continue;
    if (((await findMessage(tx, id))?.attempts ?? 0) < Number(attempt)) return echo;
  }
  return undefined;
}

/** It counts as an attempt, so that an operator's retry is not held again. */
async function hold(update: ConversationUpdate, message: Message): Promise<void> {
  const { id: messageId, channel, direction, attempts } = message;
  const why = { reason: 'restored', cause: RESTORED_CAUSE };
  await saveMessage(update.tx, { ...message, status: 'failed', attempts: attempts + 1, ...why });
  update.log('error', { messageId, direction, ...why }, 'dead letter');
  update.afterCommit(() => update.services.metrics.deadLetters.inc({ channel, direction, reason: why.reason }));
}
