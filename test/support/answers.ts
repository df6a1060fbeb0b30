import { card, deliver } from './chat.js';
import { ADA } from './harness.js';

export const picked = (label) => [{ value: { picked: label } }];

/** A card whose buttons give the same values as `menu`. */
export const buttons = (text, ...labels) =>
  card({
    type: 'AdaptiveCard',
    body: [{ type: 'TextBlock', text }],
    actions: labels.map((title) => ({ type: 'Action.Submit', title, data: { picked: title } })),
  });

/** Ada writes on Meta's WhatsApp, with further fields of its message. Gives what the bot gets. */
export async function tellWith(harness, inbound, fields) {
  const before = harness.chat.received.length;
  const body = JSON.parse(harness.provider.compose({ from: ADA, ...inbound }).body);
  Object.assign(body.entry[0].changes[0].value.messages[0], fields);
  await deliver(harness, body);
  await harness.drained();
  return harness.chat.received.slice(before);
}

export const quoting = (harness, { id }, text) => tellWith(harness, { text }, { context: { id } });
