import { expect } from 'vitest';
import { defaultPhrases } from '../../src/content/language/phrases.js';

export const UNDELIVERED = defaultPhrases.undelivered;

/** So slow that, within a test, only a post or a socket can cause a read. */
export const NO_POLLING = { poll: { interval: '10m', idleInterval: '10m' } };

export const phoneNumbers = (count) => Array.from({ length: count }, (_, index) => `+4477009${10_000 + index}`);

export const logged = (harness, message) => harness.logs.filter((line) => line.msg === message);

/** Why each Direct Line conversation ended. */
export const endReasons = (harness) => logged(harness, 'conversation ended').map((line) => line.reason);

/** Replies keep their order, so once a last word has come through, nothing earlier is still on its way. */
export async function allThatCustomerGot(harness, conversation) {
  conversation.say('Last word');
  await expect.poll(() => harness.customerGot().at(-1)).toBe('Last word');
  return harness.customerGot().slice(0, -1);
}

/** Notes the time of each call to a route, and fails those for which `fault` says so. */
export function recordCallTimes(harness, route, fault = () => undefined) {
  const times = [];
  harness.directLine.setFault(route, (request) => fault(times.push(Date.now()), request));
  return times;
}

/** Changes the stored state of the only conversation, while the relay is stopped. */
export async function changeState(harness, change) {
  await harness.stop();
  const [row] = await harness.query('select state from conversations');
  const state = JSON.parse(row.state);
  change(state);
  await harness.query(`update conversations set state = '${JSON.stringify(state)}'`);
}

export async function stateOf(harness) {
  const [row] = await harness.query('select state from conversations');
  return JSON.parse(row.state);
}

/** A promise that the test resolves, to keep a bot in the middle of its turn. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = resolve));
  return { open, opened };
}
