import { clearScreenDown, createInterface, cursorTo, moveCursor, type Interface } from 'node:readline';
import { styleText } from 'node:util';
import { printable } from './draw.js';

export interface Streams {
  input: NodeJS.ReadableStream & { isTTY?: boolean };
  output: NodeJS.WritableStream & { isTTY?: boolean };
}

const PROMPT = 'you> ';
const REPLY = 'bot> ';
const INDENT = ' '.repeat(REPLY.length);

/** Reads lines, and prints above the one being typed. With piped input it prints a plain transcript. */
export class Terminal {
  readonly interactive: boolean;
  readonly lines: AsyncIterableIterator<string>;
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
    this.#print(this.#paint('cyan', REPLY) + indent(text));
  }

  note(text: string): void {
    this.#print(INDENT + this.#paint('dim', indent(printable(text))));
  }

  warn(text: string): void {
    this.#print(INDENT + this.#paint('yellow', indent(printable(text))));
  }

  close(): void {
    this.#readline.close();
  }

  #print(text: string): void {
    this.#erasePrompt();
    this.#output.write(`${text}\n`);
    if (!this.#prompting) return;
    // Readline climbs back over a wrapped line before it draws it again, so those rows must be there.
    this.#output.write('\n'.repeat(this.#readline.getCursorPos().rows));
    this.#readline.prompt(true);
  }

  #erasePrompt(): void {
    if (!this.#prompting) return;
    moveCursor(this.#output, 0, -this.#readline.getCursorPos().rows);
    cursorTo(this.#output, 0);
    clearScreenDown(this.#output);
  }

  #paint(style: Parameters<typeof styleText>[0], text: string): string {
    return this.interactive ? styleText(style, text) : text;
  }
}

const indent = (text: string) => text.replace(/\n(?=.)/g, `\n${INDENT}`);
