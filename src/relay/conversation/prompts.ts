import { abandonPrompt, answerPrompt, promptIdOf, type Answered } from '../../content/dialog/prompt.js';
import type { BotInput } from '../../directline/activity.js';
import { anyUninterpreted, lastSeq, recheckWhenIdleMessages } from '../../store/messages.js';
import { findPrompt, openPrompts, promptBefore, savePrompt, type StoredPrompt } from '../../store/prompts.js';
import { queueForBotOrHold } from './held-messages.js';
import { queueParts } from './outbox.js';
import type { ConversationUpdate } from './update.js';

// A prompt is a menu or a form. This tracks which one is open; `content/dialog/` decides what an answer means.

const LATEST = Number.MAX_SAFE_INTEGER;

/** Call as the send of a question begins: later messages answer its prompt. False if the prompt has closed. */
export async function markPromptAsked(update: ConversationUpdate, promptId: string): Promise<boolean> {
  const { tx, conversation } = update;
  const stored = await findPrompt(tx, conversation.id, promptId);
  if (!stored?.open) return false;
  const latest = await promptBefore(tx, conversation.id, LATEST);
  // A form keeps the position of its first question, so that a customer may type ahead.
  if (latest?.id !== stored.id) stored.askedAfter = await lastSeq(tx, conversation.id);
  stored.askedAt = Math.max(Date.now(), (latest?.askedAt ?? 0) + 1);
  await savePrompt(tx, stored);
  // A message that is not interpreted yet may answer an earlier prompt, which must stay open until then.
  if (!(await anyUninterpreted(tx, conversation.id))) {
    await closeOpenPrompts(update, (other) => other.id !== promptId && other.askedAfter !== undefined);
  }
  return true;
}

/** A question did not reach the customer, so what they write before its next send is no answer to it. */
export async function markPromptNotAsked(
  { tx, conversation }: ConversationUpdate,
  promptId: string | undefined,
): Promise<void> {
  const stored = promptId === undefined ? undefined : await findPrompt(tx, conversation.id, promptId);
  if (stored?.open) await savePrompt(tx, { ...stored, askedAfter: undefined, askedAt: undefined });
}

/** Closes prompts, and gives the bot their answers so far. By default it closes all but an operator's unsent ones. */
export async function closeOpenPrompts(
  update: ConversationUpdate,
  which: (prompt: StoredPrompt) => boolean = ({ author, askedAt }) => author !== undefined || askedAt !== undefined,
): Promise<void> {
  for (const stored of await openPrompts(update.tx, update.conversation.id)) {
    if (!which(stored)) continue;
    for (const input of await abandon(update, stored)) await queueForBotOrHold(update, input);
  }
}

export type AnswerResult = Pick<Answered, 'taken' | 'toBot' | 'secret'>;

/** Reads typed text as an answer to the prompt that was open when it arrived. A keyword such as STOP closes it. */
export async function readAsAnswer(
  update: ConversationUpdate,
  seq: number,
  text: string,
  isKeyword: boolean,
): Promise<AnswerResult> {
  const { tx, conversation } = update;
  const open = await openPrompts(tx, conversation.id);
  if (open.length === 0) return { taken: false, toBot: [] };

  const current = await promptBefore(tx, conversation.id, seq);
  const unfinished = await abandonEarlier(update, open, seq, isKeyword ? undefined : current?.id);
  if (!current?.open || isKeyword) return { taken: false, toBot: unfinished };
  const answered = answerPrompt(current.prompt, current.progress, { text }, update.audience, new Date());
  await saveAnswer(update, current, answered);
  return { ...answered, toBot: [...unfinished, ...answered.toBot] };
}

/** A tap names its own prompt, so one on an old message gives that button's value, whatever is open now. */
export async function readAsTap(
  update: ConversationUpdate,
  seq: number,
  choiceId: string,
  label: string | undefined,
): Promise<AnswerResult> {
  const { tx, conversation } = update;
  const promptId = promptIdOf(choiceId);
  const stored = promptId && (await findPrompt(tx, conversation.id, promptId));
  if (!stored) return { taken: false, toBot: [] };

  const answered = answerPrompt(stored.prompt, stored.progress, { choiceId, label }, update.audience, new Date());
  let unfinished: BotInput[] = [];
  if (answered.open && !stored.open) {
    // The old button began a form, which takes over.
    unfinished = await abandonEarlier(update, await openPrompts(tx, conversation.id), seq);
    Object.assign(stored, { askedAfter: seq, askedAt: Date.now() });
  }
  await saveAnswer(update, stored, answered);
  return { ...answered, toBot: [...unfinished, ...answered.toBot] };
}

async function saveAnswer(
  update: ConversationUpdate,
  stored: StoredPrompt,
  { open, progress, messages }: Answered,
): Promise<void> {
  await savePrompt(update.tx, { ...stored, open, progress: open ? progress : undefined });
  await queueParts(update, messages, { promptId: open ? stored.id : undefined });
  if (!open) await recheckWhenIdleMessages(update.tx, update.conversation.id);
}

async function abandonEarlier(
  update: ConversationUpdate,
  open: StoredPrompt[],
  seq: number,
  except?: string,
): Promise<BotInput[]> {
  const typed: BotInput[] = [];
  for (const stored of open) {
    if (stored.id !== except && (stored.askedAfter ?? LATEST) < seq) typed.push(...(await abandon(update, stored)));
  }
  return typed;
}

async function abandon(update: ConversationUpdate, stored: StoredPrompt): Promise<BotInput[]> {
  await savePrompt(update.tx, { ...stored, open: false, progress: undefined });
  await recheckWhenIdleMessages(update.tx, update.conversation.id);
  return abandonPrompt(stored.prompt, stored.progress, update.audience);
}
