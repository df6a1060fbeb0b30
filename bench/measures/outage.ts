import { atLeast, atMost, formatNumber, type Row } from '../report.js';
import { Testbed, until, type Setup } from '../testbed.js';

const CUSTOMERS = 2000;
const WEBHOOKS = 30_000;
const WARM_UP = 10_000;
const BACKLOG = 200_000;
const BACKLOG_CUSTOMERS = 20_000;

/** Webhooks acknowledged per second while nothing listens at Direct Line's port. */
function acknowledgementRate(setup: Setup): Promise<number> {
  return Testbed.run(setup, async (testbed) => {
    await testbed.directLine.down();
    await testbed.startProcesses();
    const compose = (index: number) => testbed.compose(index % CUSTOMERS, `Is anyone there? ${index}`);
    await testbed.flood(WARM_UP, compose);
    // Signed beforehand, so that the sender is not what limits the rate.
    const webhooks = Array.from({ length: WEBHOOKS }, (_, index) => compose(index));
    const start = performance.now();
    await testbed.flood(WEBHOOKS, (index) => webhooks[index] ?? compose(index));
    return WEBHOOKS / ((performance.now() - start) / 1000);
  });
}

export async function outage(): Promise<Row[]> {
  const relay = await acknowledgementRate({ kind: 'relay' });
  const bare = await acknowledgementRate({ kind: 'bare-express' });
  return [
    {
      measure: 'Webhooks acknowledged per second while Direct Line is down',
      figures: `${formatNumber(relay)}; bare express route ${formatNumber(bare)}`,
      result: `${formatNumber(relay / bare)} of the bare route`,
      target: atLeast(relay / bare, 0.5),
    },
  ];
}

/** The peak of resident memory while a backlog builds up, and until its last message is answered. */
export function backlogMemory(): Promise<Row[]> {
  return Testbed.run({ kind: 'relay' }, async (testbed) => {
    await testbed.directLine.down();
    const relay = await testbed.startProcesses();
    await testbed.flood(BACKLOG, (index) => testbed.compose(index % BACKLOG_CUSTOMERS, `Is anyone there? ${index}`));
    const peak = async () => (await relay.usage()).peakResidentBytes / 1e6;
    const whileDown = await peak();
    await testbed.directLine.up();
    const start = performance.now();
    await until(() => testbed.provider.sent.length >= BACKLOG, 100);
    const seconds = (performance.now() - start) / 1000;
    const megabytes = await peak();
    return [
      {
        measure: 'Resident memory with a backlog of 200,000 messages',
        figures: `${formatNumber(whileDown)} MB in the outage; drained in ${formatNumber(seconds)} s`,
        result: `${formatNumber(megabytes)} MB at the peak`,
        target: atMost(megabytes, 300, ' MB'),
      },
    ];
  });
}
