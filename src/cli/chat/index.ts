import { createHttp } from '../../../adapters/kit/http.js';
import type { Settings } from '../../config/settings.js';
import { DirectLineClient } from '../../directline/client.js';
import { ChatSession } from './session.js';
import { chooseTarget, type ChatOptions } from './target.js';
import { Terminal, type Streams } from './terminal.js';

/** The `chat` command: talks to a configured bot as a customer would, with no provider and no store. */
export async function chat(
  settings: Settings,
  options: ChatOptions,
  streams: Streams = { input: process.stdin, output: process.stdout },
): Promise<void> {
  const target = chooseTarget(settings, options);
  // Microsoft's library patches globals as it loads, so it is loaded only when a chat starts.
  const { Connection } = await import('./connection.js');
  const httpClient = createHttp();
  try {
    const connection = await Connection.open(target.bot, new DirectLineClient(target.bot, httpClient.http));
    const terminal = new Terminal(streams);
    const through = target.channel ? ` on "${target.channel.name}"` : '';
    terminal.info(`Talking to "${target.bot.name}" as ${target.transport}${through}. /help lists the commands.`);
    await new ChatSession(target, connection, terminal).run().finally(() => {
      terminal.close();
      connection.close();
    });
  } finally {
    await httpClient.close();
  }
}
