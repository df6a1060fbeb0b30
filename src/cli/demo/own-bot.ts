import { once } from 'node:events';
import { connect } from 'node:net';
import { filter, map, type Observable } from 'rxjs';
import { CommandFailure, UsageError } from '../errors.js';
import type { DemoEnvironment } from './environment.js';

const EXAMPLE = 'http://127.0.0.1:3978/api/messages';
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
const CONNECT_TIMEOUT_MS = 3000;

/** Makes sure that something listens at the address given to `--bot`. The bot is sent nothing. */
export async function checkOwnBot(address: string): Promise<void> {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username) {
    throw new UsageError(`--bot takes the bot's messaging endpoint, such as ${EXAMPLE}.`);
  }
  if (!LOOPBACK.test(url.hostname)) {
    throw new UsageError(
      `The bot must run on this machine, since it sends its replies to a loopback port. Give an address such as ${EXAMPLE}.`,
    );
  }
  const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
  const socket = connect({ host: url.hostname.replace(/[[\]]/g, ''), port });
  try {
    await once(socket, 'connect', { signal: AbortSignal.timeout(CONNECT_TIMEOUT_MS) });
  } catch {
    throw new CommandFailure(`No bot is running at ${address}. Start it first, or leave out --bot for the demo bot.`);
  } finally {
    socket.destroy();
  }
}

/** Emits advice for the user each time that the bot fails on a message. */
export function botFailures({ warnings$, directLine: { bot } }: DemoEnvironment): Observable<string> {
  const advice =
    typeof bot === 'string'
      ? `The bot at ${bot} did not accept the message. Check that it is running, that this is its messaging endpoint, and that it has no app id or password set.`
      : 'The demo bot failed on that message.';
  return warnings$.pipe(
    filter(({ cause }) => cause?.includes('BotError') ?? false),
    map(() => advice),
  );
}
