import type { OutboundContent } from '../../../adapters/contract.js';
import { abandonPrompt, answerPrompt, promptIdOf, type Answered } from '../../content/dialog/prompt.js';
import type { Rendered } from '../../content/to-customer/render.js';
import type { BotInput } from '../../directline/activity.js';
import type { OutboundBody } from '../../store/message-model.js';
import { anyUnread, lastSeq, recheckWhenIdleMessages, type Placement } from '../../store/messages.js';
import {
  findPrompt,
  insertPrompt,
  openPrompts,
  promptBefore,
  savePrompt,
  type StoredPrompt,
} from '../../store/prompts.js';
import type { Edit } from './update.js';

// Which menu or form is open. What an answer means is decided in `cards/`.

const LATEST = Number.MAX_SAFE_INTEGER;

/** Queues what an activity became, and keeps its menu or form, if it has one. Gives the ids of the messages. */
export async function queueRendered(
  edit: Edit,
  { messages, prompt, progress }: Rendered,
  { promptId, author, ...body }: Partial<OutboundBody> & { promptId: string; author?: string },
  placement: Placement,
): Promise<string[]> {
  if (prompt)
    await insertPrompt(edit.tx, edit.conversation.id, {
      id: promptId,
      origin: placement.origin,
      author,
      prompt,
      progress,
    });
  return queueParts(edit, messages, { promptId: prompt && promptId, ...body }, placement);
}

/** The question stands in the last part, so that one carries the prompt. A given id goes to the first. */
export async function queueParts(
  edit: Edit,
  parts: OutboundContent[],
  { promptId, announce, ...body }: Partial<OutboundBody>,
  { id, ...placement }: Placement = {},
): Promise<string[]> {
  const ids: string[] = [];
  for (const [index, content] of parts.entries()) {
    const extra = index === parts.length - 1 ? { promptId, announce } : {};
    ids.push(
      await edit.toCustomer(content, Object.assign(extra, body), { id: index === 0 ? id : undefined, ...placement }),
    );
  }
  return ids;
}

/** The send of a question begins, and from now on its prompt takes the answers. False if it has closed meanwhile. */
export async function ask(edit: Edit, promptId: string): Promise<boolean> {
  const { tx, conversation } = edit;
  const stored = await findPrompt(tx, conversation.id, promptId);
  if (!stored?.open) return false;
  const latest = await promptBefore(tx, conversation.id, LATEST);
  // A form keeps the place of its first question, so that a customer may type ahead.
  if (latest?.id !== stored.id) stored.askedAfter = await lastSeq(tx, conversation.id);
  stored.askedAt = Math.max(Date.now(), (latest?.askedAt ?? 0) + 1);
  await savePrompt(tx, stored);
  // A message that is still unread may answer an earlier prompt, which then stays open until it is read.
  if (!(await anyUnread(tx, conversation.id))) {
    await closeOpenPrompts(edit, (other) => other.id !== promptId && other.askedAfter !== undefined);
  }
  return true;
}

/** A question did not reach the customer, so what they write before its next send is no answer to it. */
export async function unask({ tx, conversation }: Edit, promptId: string | undefined): Promise<void> {
  const stored = promptId === undefined ? undefined : await findPrompt(tx, conversation.id, promptId);
  if (stored?.open) await savePrompt(tx, { ...stored, askedAfter: undefined, askedAt: undefined });
}

/** Closes prompts, and passes on what had been typed into them. By default, all but an operator's that is yet to go. */
export async function closeOpenPrompts(
  edit: Edit,
  which: (prompt: StoredPrompt) => boolean = ({ author, askedAt }) => author !== undefined || askedAt !== undefined,
): Promise<void> {
  for (const stored of await openPrompts(edit.tx, edit.conversation.id)) {
    if (!which(stored)) continue;
    for (const input of await abandon(edit, stored)) await edit.toBotInTime(input);
  }
}

export type Reading = Pick<Answered, 'taken' | 'toBot' | 'secret'>;

/** Offers typed text to the prompt that was open when it came. A keyword such as STOP is never an answer. */
export async function readAsAnswer(edit: Edit, seq: number, text: string, isKeyword: boolean): Promise<Reading> {
  const { tx, conversation } = edit;
  const open = await openPrompts(tx, conversation.id);
  if (open.length === 0) return { taken: false, toBot: [] };

  const current = await promptBefore(tx, conversation.id, seq);
  const left = await abandonEarlier(edit, open, seq, isKeyword ? undefined : current?.id);
  if (!current?.open || isKeyword) return { taken: false, toBot: left };
  const answered = answerPrompt(current.prompt, current.progress, { text }, edit.audience, new Date());
  await advance(edit, current, answered);
  return { ...answered, toBot: [...left, ...answered.toBot] };
}

/** A tap names its own prompt, so one on an old message gives that button's value and leaves the open question alone. */
export async function readAsTap(
  edit: Edit,
  seq: number,
  choiceId: string,
  label: string | undefined,
): Promise<Reading> {
  const { tx, conversation } = edit;
  const promptId = promptIdOf(choiceId);
  const stored = promptId && (await findPrompt(tx, conversation.id, promptId));
  if (!stored) return { taken: false, toBot: [] };

  const answered = answerPrompt(stored.prompt, stored.progress, { choiceId, label }, edit.audience, new Date());
  let left: BotInput[] = [];
  if (answered.open && !stored.open) {
    // The old button began a form, which takes over.
    left = await abandonEarlier(edit, await openPrompts(tx, conversation.id), seq);
    Object.assign(stored, { askedAfter: seq, askedAt: Date.now() });
  }
  await advance(edit, stored, answered);
  return { ...answered, toBot: [...left, ...answered.toBot] };
}

async function advance(edit: Edit, stored: StoredPrompt, { open, progress, messages }: Answered): Promise<void> {
  await savePrompt(edit.tx, { ...stored, open, progress: open ? progress : undefined });
  await queueParts(edit, messages, { promptId: open ? stored.id : undefined });
  if (!open) await recheckWhenIdleMessages(edit.tx, edit.conversation.id);
}

async function abandonEarlier(edit: Edit, open: StoredPrompt[], seq: number, except?: string): Promise<BotInput[]> {
  const typed: BotInput[] = [];
  for (const stored of open) {
    if (stored.id !== except && (stored.askedAfter ?? LATEST) < seq) typed.push(...(await abandon(edit, stored)));
  }
  return typed;
}

async function abandon(edit: Edit, stored: StoredPrompt): Promise<BotInput[]> {
  await savePrompt(edit.tx, { ...stored, open: false, progress: undefined });
  await recheckWhenIdleMessages(edit.tx, edit.conversation.id);
  return abandonPrompt(stored.prompt, stored.progress, edit.audience);
}
