import { setTimeout as sleep } from 'node:timers/promises';
import { atLeast, atMost, figure, type Row } from '../report.js';
import { Stage, type Setup } from '../stage.js';

const CUSTOMERS = 2000;
const WEBHOOKS = 30_000;
const WARM_UP = 10_000;

/** Webhooks acknowledged per second while nothing listens at Direct Line's port. */
export function acknowledgements(setup: Setup): Promise<number> {
  return Stage.run(setup, async (stage) => {
    await stage.directLine.down();
    await stage.startSubjects();
    const compose = (index: number) => stage.compose(index % CUSTOMERS, `Is anyone there? ${index}`);
    await stage.flood(WARM_UP, compose);
    // Signed beforehand, so that the sender is not what limits the rate.
    const webhooks = Array.from({ length: WEBHOOKS }, (_, index) => compose(index));
    const start = performance.now();
    await stage.flood(WEBHOOKS, (index) => webhooks[index] ?? compose(index));
    return WEBHOOKS / ((performance.now() - start) / 1000);
  });
}

export async function outage(): Promise<Row[]> {
  const relay = await acknowledgements({ kind: 'relay' });
  const bare = await acknowledgements({ kind: 'bare-express' });
  return [
    {
      measure: 'Webhooks acknowledged per second while Direct Line is down',
      figures: `${figure(relay)}; bare express route ${figure(bare)}`,
      result: `${figure(relay / bare)} of the bare route`,
      target: atLeast(relay / bare, 0.5),
    },
  ];
}

/** The peak of resident memory while a backlog builds up and for its first 20 s of draining. */
export function backlogMemory(): Promise<Row[]> {
  return Stage.run({ kind: 'relay' }, async (stage) => {
    await stage.directLine.down();
    const relay = await stage.startSubjects();
    await stage.flood(200_000, (index) => stage.compose(index % 20_000, `Is anyone there? ${index}`));
    await stage.directLine.up();
    await sleep(20_000);
    const megabytes = (await relay.usage()).peakResidentBytes / 1e6;
    return [
      {
        measure: 'Resident memory with a backlog of 200,000 messages',
        figures: `from 20,000 customers; ${figure(stage.provider.sent.length)} answered in the 20 s after the outage`,
        result: `${figure(megabytes)} MB at the peak`,
        target: atMost(megabytes, 300, ' MB'),
      },
    ];
  });
}
