import { clearScreenDown, createInterface, cursorTo, moveCursor, type Interface } from 'node:readline';
import { styleText } from 'node:util';
import { printable } from './draw.js';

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
      prompt: this.#paint('green', PROMPT),
    });
    // Asked for now, since lines that come before the iterator exists are lost.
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

  /** Piped lines are not on the screen until they are shown. */
  showTyped(line: string): void {
    if (!this.interactive) this.#print(PROMPT + printable(line));
  }

  reply(text: string): void {
    this.#print(this.#paint('cyan', REPLY) + this.#layOut(text));
  }

  note(text: string): void {
    this.#print(INDENT + this.#paint('dim', this.#layOut(printable(text))));
  }

  warn(text: string): void {
    this.#print(INDENT + this.#paint('yellow', this.#layOut(printable(text))));
  }

  close(): void {
    this.#readline.close();
  }

  #print(text: string): void {
    this.#erasePrompt();
    this.#output.write(`${text}\n`);
    if (!this.#prompting) return;
    // Readline would first climb back over the rows of a wrapped line, which are already erased.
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

  #paint(style: Parameters<typeof styleText>[0], text: string): string {
    return this.interactive ? styleText(style, text) : text;
  }
}

const wrap = (text: string, width: number) =>
  text.replace(new RegExp(`(.{1,${width}}|\\S+)( +|$)`, 'gm'), (_, line: string, gap: string) =>
    gap ? `${line}\n` : line,
  );
