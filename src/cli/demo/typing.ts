import { merge, throttleTime } from 'rxjs';
import { readUpload } from '../chat/file.js';
import type { Terminal } from '../chat/terminal.js';
import { drawSent, type Handset } from './handset.js';
import { botFailures } from './own-bot.js';
import { CUSTOMER } from './script.js';
import type { Stage } from './stage.js';

const HELP = `Write as the customer. A number taps that button.
/use NAME   change provider and transport, such as /use twilio/sms
/file PATH  send a file of up to 4 MB
/quit       stop the demo, as Ctrl+C and Ctrl+D do
//text      send text that starts with a slash`;

const REPEAT_WARNING_MS = 10_000;

/** Lets the person at the terminal be the customer, until they leave. */
export async function typeAsCustomer(
  stage: Stage,
  handsets: [Handset, ...Handset[]],
  terminal: Terminal,
): Promise<void> {
  let [handset] = handsets;
  const introduce = () => terminal.note(`You are ${CUSTOMER}, writing ${handset.way}. Say hello, or type /help.`);

  function use(name: string): void {
    const wanted = name.toLowerCase().replace(/\s+/, '/');
    const found = handsets.find(({ id, channel }) => id === wanted || channel === wanted);
    if (!found) {
      terminal.warn(`Choose one of: ${handsets.map(({ id }) => id).join(', ')}.`);
      return;
    }
    handset = found;
    introduce();
  }

  async function sendFile(path: string): Promise<void> {
    const file = await readUpload(path);
    if (typeof file === 'string') terminal.warn(file);
    else await handset.write({ name: CUSTOMER, file });
  }

  function say(text: string): Promise<void> {
    const tap = /^\d+$/.test(text) ? handset.choices[Number(text) - 1] : undefined;
    return handset.write({ name: CUSTOMER, ...(tap ? { tap } : { text }) });
  }

  const printing = merge(...handsets.map(({ received$ }) => received$)).subscribe((message) =>
    terminal.reply(drawSent(message)),
  );
  printing.add(
    botFailures(stage)
      .pipe(throttleTime(REPEAT_WARNING_MS))
      .subscribe((advice) => terminal.warn(advice)),
  );
  introduce();

  for await (const typed of terminal.lines) {
    const line = typed.trim();
    const [, command, argument = ''] = /^\/(?!\/)(\S*)\s*(.*)/.exec(line) ?? [];
    if (command === 'quit') break;
    try {
      if (command === 'use') use(argument);
      else if (command === 'file') await sendFile(argument);
      else if (command === 'help') terminal.note(HELP);
      else if (command !== undefined) terminal.warn(`There is no command /${command}. /help lists them.`);
      else if (line) await say(line.replace(/^\//, ''));
    } catch (error) {
      terminal.warn(error instanceof Error ? error.message : String(error));
    }
  }
  printing.unsubscribe();
}
