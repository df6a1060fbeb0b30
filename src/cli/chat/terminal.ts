import { clearScreenDown, createInterface, cursorTo, moveCursor, type Interface } from 'node:readline';
import { styleText } from 'node:util';
import { stripControlCharacters } from './format.js';

export interface Streams {
  input: NodeJS.ReadableStream & { isTTY?: boolean };
  output: NodeJS.WritableStream & { isTTY?: boolean; columns?: number };
}

const PROMPT = 'you> ';
const REPLY = 'bot> ';
const INDENT = ' '.repeat(REPLY.length);

/** Reads lines, and prints above the one being typed. With piped input it prints a plain transcript. */
export class Terminal {
  readonly interactive: boolean;
  readonly lines: AsyncIterableIterator<string>;
  /** Settles on Ctrl+C. */
  readonly interrupted: Promise<void>;
  readonly #readline: Interface;
  readonly #output: Streams['output'];
  #prompting = false;

  constructor({ input, output }: Streams) {
    this.interactive = Boolean(input.isTTY && output.isTTY);
    this.#output = output;
    this.#readline = createInterface({
      input,
      output: this.interactive ? output : undefined,
      prompt: this.#colour('green', PROMPT),
    });
    // Created at once, since lines that arrive before the iterator exists are lost.
    this.lines = this.#readline[Symbol.asyncIterator]();
    this.interrupted = new Promise((resolve) => this.#readline.once('SIGINT', resolve));
    if (!this.interactive) return;
    this.#prompting = true;
    this.#readline.on('line', () => this.#readline.prompt());
    this.#readline.on('close', () => {
      this.#erasePrompt();
      this.#prompting = false;
    });
  }

  /** A terminal echoes typed lines itself, but not piped ones. */
  echoInput(line: string): void {
    if (!this.interactive) this.#print(PROMPT + stripControlCharacters(line));
  }

  reply(text: string): void {
    this.#print(this.#colour('cyan', REPLY) + this.#layOut(text));
  }

  info(text: string): void {
    this.#print(INDENT + this.#colour('dim', this.#layOut(stripControlCharacters(text))));
  }

  warn(text: string): void {
    this.#print(INDENT + this.#colour('yellow', this.#layOut(stripControlCharacters(text))));
  }

  close(): void {
    this.#readline.close();
  }

  #print(text: string): void {
    this.#erasePrompt();
    this.#output.write(`${text}\n`);
    if (!this.#prompting) return;
    // Readline would first move the cursor up over the rows of a wrapped line, which are already erased.
    Object.assign(this.#readline, { prevRows: 0 }).prompt(true);
  }

  #erasePrompt(): void {
    if (!this.#prompting) return;
    moveCursor(this.#output, 0, -this.#readline.getCursorPos().rows);
    cursorTo(this.#output, 0);
    clearScreenDown(this.#output);
  }

  /** Indents every line but the first, and on a screen breaks between words. A long link stays whole. */
  #layOut(text: string): string {
    const width = (this.#output.columns ?? 0) - INDENT.length - 1;
    const wrapped = this.interactive && width > 0 ? wrap(text, width) : text;
    return wrapped.replace(/\n(?=.)/g, `\n${INDENT}`);
  }

  #colour(style: Parameters<typeof styleText>[0], text: string): string {
    return this.interactive ? styleText(style, text) : text;
  }
}

const wrap = (text: string, width: number) =>
  text.replace(new RegExp(`(.{1,${width}}|\\S+)( +|$)`, 'gm'), (_, line: string, gap: string) =>
    gap ? `${line}\n` : line,
  );
