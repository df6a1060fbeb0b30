import { Readable } from 'node:stream';
import { Terminal, type Streams } from '../chat/terminal.js';
import { stopSignal } from '../signals.js';
import { handsetsOn } from './handset.js';
import { checkOwnBot } from './own-bot.js';
import { playScript } from './script.js';
import { serveSimulator } from './simulator/routes.js';
import { startStage, type Stage } from './stage.js';
import { typeAsCustomer } from './typing.js';

/** The terminal's customer has numbers from here up. The simulator's has its own. */
const FIRST_NUMBER = 123;

/** The `demo` command. */
export async function demo(
  { bot }: { bot?: string },
  streams: Streams = { input: process.stdin, output: process.stdout },
  leaving: Promise<unknown> = askedToLeave(streams),
): Promise<void> {
  if (bot !== undefined) await checkOwnBot(bot);
  // Every call stays on loopback, where a company's proxy cannot follow.
  process.env.no_proxy = '*';

  const stage = await startStage(bot);
  try {
    await (streams.input.isTTY && streams.output.isTTY ? interact : play)(stage, streams, leaving);
  } finally {
    await stage.close();
  }
}

function askedToLeave(streams: Streams): Promise<unknown> {
  return Promise.race([
    stopSignal(),
    new Promise((resolve) => {
      // The terminal was closed, or the reader of a pipe has had enough.
      process.once('SIGHUP', resolve);
      streams.output.on('error', resolve);
    }),
  ]);
}

async function play(stage: Stage, { output }: Streams, leaving: Promise<unknown>): Promise<void> {
  const [handset] = handsetsOn(stage, FIRST_NUMBER);
  await Promise.race([playScript(stage, handset, new Terminal({ input: Readable.from([]), output })), leaving]);
}

async function interact(stage: Stage, streams: Streams, leaving: Promise<unknown>): Promise<void> {
  const simulator = serveSimulator(stage);
  streams.output.write(`The relay is running between mocks for its providers and for Direct Line.
Nothing leaves this machine, and nothing is kept.

  Simulator    ${simulator.url}
  Console      ${stage.url}/console
  Admin token  ${stage.adminToken}

`);
  const terminal = new Terminal(streams);
  try {
    await Promise.race([
      typeAsCustomer(stage, handsetsOn(stage, FIRST_NUMBER), terminal),
      terminal.interrupted,
      leaving,
    ]);
  } finally {
    terminal.close();
    simulator.close();
  }
}
