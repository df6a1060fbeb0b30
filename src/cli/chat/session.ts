import { randomUUID } from 'node:crypto';
import { contextFor } from '../../config/context.js';
import { envelopeFor, fitActivity, toActivity, type Envelope } from '../../content/to-bot/activity.js';
import { replyPrefix } from '../../content/to-customer/reply-prefix.js';
import type { Activity, BotInput } from '../../directline/activity.js';
import { isEcho } from '../../directline/echo.js';
import type { CallFailure } from '../../directline/errors.js';
import type { Upload } from '../../directline/multipart.js';
import type { Connection } from './connection.js';
import { readUpload } from './file.js';
import { formatMessage } from './format.js';
import { Phone, type Step } from './phone.js';
import type { Target } from './target.js';
import type { Terminal } from './terminal.js';
import { Turn } from './turn.js';

const HELP = `Type as the customer. Answer a menu by number or by label.
/file PATH  send a file of up to 4 MB
/1, /2 ...  tap that button, also in a form
/end        end the conversation and leave
/help       show this
//text      send text that starts with a slash
Ctrl+D leaves without telling the bot.`;

const FAILURE_SUMMARIES: Partial<Record<CallFailure['kind'], string>> = {
  'bot-error': 'The bot is down, failed or was too slow.',
  unknown: 'The message may not have arrived.',
};

/** Carries typed lines to the bot and its replies to the terminal. */
export class ChatSession {
  readonly #customer = { address: `chat-${randomUUID().slice(0, 8)}`, name: 'Test Customer' };
  readonly #phone: Phone;
  #turn: Turn | undefined;
  #posts = Promise.resolve(true);
  #keepsUserId = false;
  #ended = false;
  #failure: Error | undefined;

  constructor(
    private readonly target: Target,
    private readonly connection: Connection,
    private readonly terminal: Terminal,
  ) {
    this.#phone = new Phone(target.audience);
  }

  /** Runs until the input or the conversation ends. */
  async run(): Promise<void> {
    const { connection, terminal } = this;
    connection.notices$.subscribe((notice) => terminal.warn(notice));
    connection.activities$.subscribe({
      next: (activity) => this.#receive(activity),
      error: (error: Error) => this.#end(error),
    });
    await Promise.race([this.#readInput(), terminal.interrupted]);
    this.#end();
    if (this.#failure) throw this.#failure;
  }

  async #readInput(): Promise<void> {
    if (this.target.bot.startConversation) await this.#postTurn([{ type: 'event', name: 'startConversation' }]);
    for await (const line of this.terminal.lines) {
      if (this.#ended) break;
      if (line.trim() === '') continue;
      this.terminal.echoInput(line);
      await this.#handleLine(line.trim());
    }
  }

  async #handleLine(line: string): Promise<void> {
    const [, command, argument = ''] = /^\/(\w+)(?:\s+(.*))?$/.exec(line) ?? [];
    if (command === undefined) await this.#applyStep(this.#phone.enterText(line.replace(/^\/\//, '/')));
    else if (command === 'help') this.terminal.info(HELP);
    else if (command === 'file') await this.#sendFile(argument);
    else if (command === 'end') await this.#endConversation();
    else if (/^\d+$/.test(command)) await this.#tap(Number(command));
    else this.#reportError(`There is no command /${command}. Try /help.`);
  }

  async #tap(number: number): Promise<void> {
    const tapped = this.#phone.tap(number);
    if (tapped) await this.#applyStep(tapped);
    else this.#reportError(`There is no button ${number}.`);
  }

  async #applyStep({ messages, toBot }: Step): Promise<void> {
    this.#turn?.finish();
    for (const message of messages) this.terminal.reply(formatMessage(message));
    if (toBot.length > 0) await this.#postTurn(toBot);
  }

  async #sendFile(path: string): Promise<void> {
    const upload = await readUpload(path);
    if (typeof upload === 'string') this.#reportError(upload);
    else await this.#postTurn([{ type: 'message' }], [upload]);
  }

  async #endConversation(): Promise<void> {
    this.#turn?.finish();
    if (await this.#post([{ type: 'endOfConversation', code: 'userCancelled' }]))
      this.terminal.info('You ended the conversation.');
    this.#end();
  }

  /** Posts and times the replies. Piped input waits for them, as a person would. */
  async #postTurn(inputs: BotInput[], files?: Upload[]): Promise<void> {
    this.#turn?.finish();
    const turn = new Turn(
      () => this.connection.lagMs,
      (summary) => this.terminal.info(summary),
    );
    this.#turn = turn;
    if (await this.#post(inputs, files)) turn.posted();
    else turn.finish();
    if (!this.terminal.interactive) await turn.finished;
  }

  /** Posts in order, and returns whether every post succeeded. */
  #post(inputs: BotInput[], files?: Upload[]): Promise<boolean> {
    this.#posts = this.#posts.then(async () => {
      const waiting = [...inputs];
      for (let input = waiting.shift(); input; input = waiting.shift()) {
        const envelope = this.#envelope(input);
        const [first, rest] = fitActivity(input, envelope) ?? [input];
        if (rest) waiting.unshift(rest);
        const failure = await this.connection.post(toActivity(first, envelope), files);
        if (!failure) continue;
        if (!this.#ended) this.#reportError(`${FAILURE_SUMMARIES[failure.kind] ?? 'Not sent.'} ${failure.cause}`);
        return false;
      }
      return true;
    });
    return this.#posts;
  }

  #envelope({ text }: BotInput): Envelope {
    const { channel, transport, audience } = this.target;
    const { address, name } = this.#customer;
    const clientActivityID = randomUUID();
    if (!channel) {
      return {
        from: { id: address, name, role: 'user' },
        locale: audience.locale,
        channelData: { clientActivityID },
      };
    }
    const scope = {
      customer: this.#customer,
      business: { address: channel.from ?? 'chat' },
      channel: { name: channel.name, provider: channel.adapter.name, transport },
      message: { text },
    };
    return envelopeFor(address, contextFor(channel, scope), clientActivityID, {
      time: Date.now(),
      timeZone: channel.timeZone,
    });
  }

  #receive(activity: Activity): void {
    const userId = this.#customer.address;
    if (isEcho(activity, { userId, handle: this.target.bot.handle, keepsUserId: this.#keepsUserId })) {
      this.#keepsUserId ||= activity.from?.id === userId;
    } else if (activity.type === 'message' || activity.type === 'messageUpdate') {
      this.#show(activity);
    } else if (activity.type === 'typing') {
      this.#turn?.typing();
    } else if (activity.type === 'event') {
      this.terminal.info(`(event ${activity.name ?? 'without a name'}, which a customer would not see)`);
    } else if (activity.type === 'endOfConversation') {
      if (activity.text) this.#show(activity);
      this.#turn?.finish();
      this.terminal.info('The bot ended the conversation.');
      this.#end();
    }
  }

  #show(activity: Activity): void {
    const { bot, audience } = this.target;
    const prefix = replyPrefix(activity, bot, audience.phrases, activity.type === 'messageUpdate');
    const { messages, toBot } = this.#phone.receive({ ...activity, type: 'message' }, prefix);
    for (const message of messages) this.terminal.reply(formatMessage(message));
    this.#turn?.replied();
    if (toBot.length > 0) void this.#post(toBot);
  }

  /** An interactive user can try again. Piped input cannot, so the chat ends with the error. */
  #reportError(message: string): void {
    if (this.terminal.interactive) this.terminal.warn(message);
    else this.#end(new Error(message));
  }

  #end(failure?: Error): void {
    this.#ended = true;
    this.#failure ??= failure;
    this.#turn?.finish();
    this.terminal.close();
  }
}
