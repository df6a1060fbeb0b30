import { excerpt } from '../../content/text/excerpt.js';
import { plainMessage } from '../../content/to-bot/input.js';
import { outboundText } from '../../content/to-customer/plain-text.js';
import type { StoredOutbound } from '../../store/message-model.js';
import type { ConversationUpdate } from './update.js';

// Owns `state.failureReports`. The sender of a dead letter is told, but not again and again: a bot or an
// auto-responder may answer each notice with a message that fails too.

const MAX_REPORTED_CAUSES = 10;

/** Once, until one of the customer's messages reaches the bot. */
export async function reportFailureToCustomer(update: ConversationUpdate, messageId: string): Promise<void> {
  const { failureReports } = update.state;
  if (failureReports.customerTold) return;
  update.setState('failureReports', { ...failureReports, customerTold: true });
  await update.queueTextForCustomer(update.channel.phrases.undelivered, { answers: messageId });
}

export function resetCustomerReports(update: ConversationUpdate): void {
  update.setState('failureReports', { causesToldToBot: update.state.failureReports.causesToldToBot });
}

/** Once for each cause, until the customer next writes. */
export async function reportFailureToBot(
  update: ConversationUpdate,
  message: StoredOutbound,
  reason: string,
  cause: string,
): Promise<void> {
  const { threads, failureReports } = update.state;
  const { causesToldToBot: told = [] } = failureReports;
  if (!threads.open || told.includes(cause) || told.length >= MAX_REPORTED_CAUSES) return;
  update.setState('failureReports', { ...failureReports, causesToldToBot: [...told, cause] });

  const text = excerpt(outboundText(message.body.content));
  const value = { messageId: message.id, activityId: message.origin, reason, cause, text };
  // Human agents do not see events, so a channel can ask for a message instead.
  const activity =
    update.channel.reportFailures === 'message'
      ? plainMessage(`[Not delivered: "${text}"] ${cause}`)
      : { type: 'event' };
  await update.queueForBot({ ...activity, name: 'deliveryFailed', value }, { thread: threads.open.id });
}

export function resetBotReports(update: ConversationUpdate): void {
  update.setState('failureReports', { customerTold: update.state.failureReports.customerTold });
}
