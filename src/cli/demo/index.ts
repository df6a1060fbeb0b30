import { Readable } from 'node:stream';
import { Terminal, type Streams } from '../chat/terminal.js';
import { stopSignal } from '../signals.js';
import { startEnvironment, type DemoEnvironment } from './environment.js';
import { createHandsets } from './handset.js';
import { readCustomerInput } from './interactive.js';
import { checkOwnBot } from './own-bot.js';
import { playScript } from './script.js';
import { serveSimulator } from './simulator/routes.js';

/** The last three digits of the terminal customer's first phone number. The simulator uses another range. */
const FIRST_NUMBER = 123;

/** The `demo` command. */
export async function demo(
  { bot }: { bot?: string },
  streams: Streams = { input: process.stdin, output: process.stdout },
  stopRequested: Promise<unknown> = whenStopRequested(streams),
): Promise<void> {
  if (bot !== undefined) await checkOwnBot(bot);
  // Every call stays on loopback, which a corporate proxy cannot reach.
  process.env.no_proxy = '*';

  const environment = await startEnvironment(bot);
  try {
    const run = streams.input.isTTY && streams.output.isTTY ? runInteractive : runScripted;
    await run(environment, streams, stopRequested);
  } finally {
    await environment.close();
  }
}

function whenStopRequested(streams: Streams): Promise<unknown> {
  return Promise.race([
    stopSignal(),
    new Promise((resolve) => {
      // The terminal was closed, or the reader of a pipe has closed it.
      process.once('SIGHUP', resolve);
      streams.output.on('error', resolve);
    }),
  ]);
}

async function runScripted(
  environment: DemoEnvironment,
  { output }: Streams,
  stopRequested: Promise<unknown>,
): Promise<void> {
  const [handset] = createHandsets(environment, FIRST_NUMBER);
  await Promise.race([
    playScript(environment, handset, new Terminal({ input: Readable.from([]), output })),
    stopRequested,
  ]);
}

async function runInteractive(
  environment: DemoEnvironment,
  streams: Streams,
  stopRequested: Promise<unknown>,
): Promise<void> {
  const simulator = serveSimulator(environment);
  streams.output.write(`The relay is running between mocks for its providers and for Direct Line.
Nothing leaves this machine, and nothing is saved.

  Simulator    ${simulator.url}
  Console      ${environment.url}/console
  Admin token  ${environment.adminToken}

`);
  const terminal = new Terminal(streams);
  try {
    await Promise.race([
      readCustomerInput(environment, createHandsets(environment, FIRST_NUMBER), terminal),
      terminal.interrupted,
      stopRequested,
    ]);
  } finally {
    terminal.close();
    simulator.close();
  }
}
