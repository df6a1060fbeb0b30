import { setTimeout as sleep } from 'node:timers/promises';
import { atLeast, formatNumber, percentile, type Row } from '../report.js';
import { customer, Testbed, until, type Setup } from '../testbed.js';

const CUSTOMERS = 200;
const PER_SECOND = 100;
const SECONDS = 10;

/** The 95th percentiles, in milliseconds, of the time until a bot's and an agent's reply reach the provider. */
export function replyTimes(setup: Setup): Promise<{ bot: number; agent: number }> {
  return Testbed.run(setup, async (testbed) => {
    await testbed.startProcesses();
    await testbed.roundTrips(10 * CUSTOMERS, CUSTOMERS);
    // Lets sockets open and nodes even out their shares.
    await sleep(3000);

    const send = (index: number, text: string) => testbed.deliver(testbed.compose(index % CUSTOMERS, text));
    const bot = await timeReplies(testbed, 'bot', send);

    // An agent replies, independently of the customers, who keep sending.
    testbed.directLine.bot = undefined;
    const agent = await timeReplies(testbed, 'agent', (index, text) => {
      testbed.directLine.conversationOf(customer((index * 7 + CUSTOMERS / 2) % CUSTOMERS))?.say(text);
      return sleep(500 / PER_SECOND).then(() => send(index, 'Still there?'));
    });
    return { bot, agent };
  });
}

/** Calls `act` at a fixed rate without waiting for replies, and times each text until the provider receives it. Gives the p95. */
export async function timeReplies(
  testbed: Testbed,
  label: string,
  act: (index: number, text: string) => unknown,
  { perSecond, seconds } = { perSecond: PER_SECOND, seconds: SECONDS },
): Promise<number> {
  const startedAt = new Map<string, number>();
  const times: number[] = [];
  const watching = testbed.provider.events$.subscribe((event) => {
    const at = event.type === 'sent' ? startedAt.get(event.message.text ?? '') : undefined;
    if (at !== undefined) times.push(performance.now() - at);
  });

  const count = perSecond * seconds;
  const start = performance.now();
  const acts: unknown[] = [];
  for (let index = 0; index < count; index++) {
    await sleep(Math.max(0, start + (index * 1000) / perSecond - performance.now()));
    const text = `${label} message ${index}`;
    startedAt.set(text, performance.now());
    acts.push(act(index, text));
  }
  await Promise.all(acts);
  await until(() => times.length >= count);
  watching.unsubscribe();
  return percentile(times, 0.95);
}

export function latencyRows(
  relay: { bot: number; agent: number },
  baseline: { bot: number; agent: number },
  variant?: string,
): Row[] {
  return (['bot', 'agent'] as const).map((who) => {
    const sooner = baseline[who] / relay[who];
    return {
      measure: `${who === 'bot' ? "Customer's message to the bot's reply" : "Agent's reply to the provider"}, p95${variant ? `, ${variant}` : ''}`,
      figures: `${formatNumber(relay[who])} ms; baseline ${formatNumber(baseline[who])} ms`,
      result: `${formatNumber(sooner)} times sooner`,
      target: variant ? undefined : atLeast(sooner, 100),
    };
  });
}
