import { parsePhoneNumberFromString } from 'libphonenumber-js/max';
import type { StoredOutbound } from '../../store/message-model.js';
import { moveToEnd, queuedProactive, saveMessage } from '../../store/messages.js';
import {
  deletePausedOutbox,
  findPause,
  makePausedDue,
  makeReadyToProbe,
  replacePause,
  savePausedOutbox,
  type Pause,
} from '../../store/pauses.js';
import {
  blame,
  MAX_FAILED_PROBES,
  mayProbe,
  resendWait,
  scopesOf,
  withProbe,
  type Blame,
  type PausedScope,
} from '../runtime/pause-rules.js';
import { HOUR } from '../runtime/timing.js';
import { deadLetter } from './dead-letters.js';
import { fixQueuedAt, stopOutboxClock } from './expiry.js';
import { requeue } from './retries.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.carrierPause`, and applies `runtime/pause-rules.ts` to one outbox. A paused message stays first in its
// outbox, with the reason `account`, until `background/probes.ts` makes it due.

/** A paused message is also looked at this often by itself, as it would be after a downgrade. */
const RECHECK_MS = HOUR;
const DEFAULT_ADVICE = "Check the account's balance and standing with the provider.";
const RESUMES = 'Messages are kept, and go out by themselves once it works again.';

interface WideFailure {
  scope: PausedScope;
  cause: string;
  advice: string | undefined;
  byReceipt: boolean;
}

/** Makes the outbox wait if a pause covers its first message, unless that may go as the probe. */
export async function waitIfPaused(update: ConversationUpdate, message: StoredOutbound): Promise<boolean> {
  const { tx, services, conversation } = update;
  const paused = services.pauses.scopesOf(conversation.channel);
  if (paused.length === 0) return false;

  const scopes = scopesOfMessage(update, message);
  const covering: Pause[] = [];
  for (const scope of Object.values(scopes)) {
    if (scope === undefined || !paused.includes(scope)) continue;
    const pause = await findPause(tx, { channel: conversation.channel, scope });
    if (pause && !pause.ended && (scope !== scopes.carrier || pause.since === update.state.carrierPause))
      covering.push(pause);
  }

  const now = Date.now();
  let waitsFor = covering.find((pause) => !mayProbe(pause, hasFailedIn(pause, message), now, services.timing));
  for (const pause of covering) {
    if (!waitsFor && !(await replacePause(tx, pause, withProbe(pause, message.id, hasFailedIn(pause, message), now))))
      waitsFor = pause;
  }
  if (waitsFor) await wait(update, message, waitsFor, message.progress.pause?.cause ?? waitsFor.cause);
  else if (covering.length > 0) await deletePausedOutbox(tx, conversation.id);
  return waitsFor !== undefined;
}

/** A send has failed for a reason that is wider than its recipient. */
export async function pauseAfterFailure(
  update: ConversationUpdate,
  message: StoredOutbound,
  failure: WideFailure,
): Promise<void> {
  const { cause, byReceipt } = failure;
  const { progress } = message;
  const blamed = await storeBlame(update, message, failure);
  if (blamed.on === 'message')
    return deadLetter(update, message, 'account', `${cause}. Other messages of this sender get through.`);
  const failedSends = byReceipt ? (progress.failedSends ?? 1) : 0;
  if (failedSends >= MAX_FAILED_PROBES)
    return deadLetter(update, message, 'account', `${cause}. It was accepted and then failed ${failedSends} times.`);

  stopOutboxClock(update, progress.lastTryAt);
  if (blamed.on === 'past') return requeue(update, message, 0, 'account', cause);

  const { pause, relapses } = blamed;
  const readyAt = Date.now() + (byReceipt ? resendWait(failedSends, update.services.timing) : 0);
  progress.pause = { scope: pause.scope, cause, relapses, readyAt };
  if (failure.scope === 'carrier') update.setState('carrierPause', pause.since);
  await wait(update, message, pause, cause);
  update.log(
    'warn',
    { messageId: message.id, attempts: message.attempts, cause },
    'kept until the account works again',
  );
}

/** Makes the outbox look at its paused messages again. */
export async function recheckPaused(update: ConversationUpdate): Promise<void> {
  if (await makePausedDue(update.tx, update.conversation.id)) update.wakeQueue('out');
}

/** A customer who writes is waiting, so their message need not sit out its own long wait to be the probe. */
export async function probeSooner({ tx, services, conversation }: ConversationUpdate): Promise<void> {
  if (services.pauses.scopesOf(conversation.channel).length > 0) await makeReadyToProbe(tx, conversation.id);
}

/** While only templates are paused, replies go ahead of the operator's. Says whether they now do. */
export async function letRepliesPass(update: ConversationUpdate, head: StoredOutbound): Promise<boolean> {
  const { tx, services, conversation } = update;
  const paused = services.pauses.scopesOf(conversation.channel);
  const { account, sender, country } = scopesOfMessage(update, head);
  if ([account, sender, country].some((scope) => paused.includes(scope))) return false;
  const proactive = await queuedProactive(tx, conversation.id);
  if (proactive[0]?.id !== head.id) return false;
  for (const message of proactive) await moveToEnd(tx, message);
  return true;
}

async function storeBlame(update: ConversationUpdate, message: StoredOutbound, failure: WideFailure): Promise<Blame> {
  const { tx, services } = update;
  const { id: messageId, conversationId, channel, progress } = message;
  const scope = await failedScope(update, message, failure.scope);
  const send = {
    ...failure,
    advice: `${failure.advice ?? DEFAULT_ADVICE} ${RESUMES}`,
    channel,
    scope,
    conversationId,
    messageId,
    sentAt: progress.lastTryAt ?? Date.now(),
    earlier: progress.pause?.scope === scope ? progress.pause : undefined,
    isOpenToOthers: failure.scope === 'carrier',
  };
  for (;;) {
    const before = await findPause(tx, send);
    const blamed = blame(before, send, Date.now());
    if (blamed.on !== 'scope') return blamed;
    if (!(await replacePause(tx, before, blamed.pause))) continue;
    update.afterCommit(() => services.pauses.note(blamed.pause));
    return blamed;
  }
}

/** A template's failure says nothing of free text, but is part of the sender's if that is paused already. */
async function failedScope(update: ConversationUpdate, message: StoredOutbound, scope: PausedScope): Promise<string> {
  const scopes = scopesOfMessage(update, message);
  if (scope !== 'sender' || scopes.templates === undefined) return scopes[scope];
  const ofSender = await findPause(update.tx, { channel: message.channel, scope: scopes.sender });
  return ofSender && !ofSender.ended ? scopes.sender : scopes.templates;
}

async function wait(update: ConversationUpdate, message: StoredOutbound, pause: Pause, cause: string): Promise<void> {
  const { id: messageId, conversationId, progress, body } = message;
  const failed = hasFailedIn(pause, message);
  const readyAt = failed ? (progress.pause?.readyAt ?? 0) : 0;
  progress.queuedAt = fixQueuedAt(message);
  stopOutboxClock(update, pause.since);
  Object.assign(message, {
    status: 'queued',
    dueAt: Math.max(readyAt, Date.now() + RECHECK_MS),
    reason: 'account',
    cause,
  });
  await saveMessage(update.tx, message);
  const proactive = body.from === 'operator';
  await savePausedOutbox(update.tx, pause, { conversationId, messageId, failed, readyAt, proactive });
  update.wakeQueue('out');
}

const hasFailedIn = ({ scope }: Pause, { progress }: StoredOutbound) => progress.pause?.scope === scope;

function scopesOfMessage({ conversation: { business, contact } }: ConversationUpdate, { body }: StoredOutbound) {
  const number = parsePhoneNumberFromString(contact.phone ?? '');
  const country = number && (number.country ?? `+${number.countryCallingCode}`);
  return scopesOf({ business, transport: body.transport, isTemplate: body.content.type === 'template', country });
}
