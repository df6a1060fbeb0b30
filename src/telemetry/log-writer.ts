import { writeSync } from 'node:fs';
import type { DestinationStream } from 'pino';

/** What may wait for a reader that has fallen behind. */
const MAX_WAITING_BYTES = 8 * 2 ** 20;
const RETRY_MS = 2;
const RETRIES_AT_EXIT = 500;
const NEWLINE = 0x0a;

/**
 * Writes log lines to a file descriptor, those of one turn of the event loop together. Messages matter more than the
 * log, so lines that cannot be written, as on a full disk, are dropped and counted.
 */
export class LogWriter implements DestinationStream {
  #lines = '';
  #unwritten = Buffer.alloc(0);
  #isScheduled = false;
  /** The last write ended in the middle of a line. */
  #isMidLine = false;
  #unreported = 0;

  constructor(
    private readonly fd: number,
    private readonly onDropped: (count: number) => void,
  ) {}

  write(line: string): void {
    if (this.#unwritten.length + this.#lines.length > MAX_WAITING_BYTES) {
      this.#drop(1);
      return;
    }
    this.#lines += line;
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    waiting.add(this);
    setImmediate(this.#flushOrRetry);
  }

  /** False if a pipe is full, and the rest has to wait. */
  flush(): boolean {
    let bytes = this.#lines ? Buffer.concat([this.#unwritten, Buffer.from(this.#lines)]) : this.#unwritten;
    this.#lines = '';
    this.#unwritten = Buffer.alloc(0);
    try {
      while (bytes.length > 0) {
        const written = writeSync(this.fd, bytes);
        this.#isMidLine = bytes[written - 1] !== NEWLINE;
        bytes = bytes.subarray(written);
      }
    } catch (error) {
      if (!isPipeFull(error)) return this.#giveUp(bytes);
      this.#unwritten = bytes;
      return false;
    }
    return this.#unreported === 0 || this.#reportDropped();
  }

  readonly #flushOrRetry = (): void => {
    if (this.flush()) {
      this.#isScheduled = false;
      waiting.delete(this);
    } else {
      setTimeout(this.#flushOrRetry, RETRY_MS).unref();
    }
  };

  #giveUp(bytes: Buffer): true {
    const text = bytes.toString().trimStart();
    this.#drop(text.split('\n').length - 1);
    // The next line must not be joined to half of this one.
    if (this.#isMidLine) this.#unwritten = Buffer.of(NEWLINE);
    return true;
  }

  #drop(count: number): void {
    this.#unreported += count;
    this.onDropped(count);
  }

  #reportDropped(): boolean {
    const line = { level: 'error', time: new Date().toISOString(), count: this.#unreported, msg: 'log lines dropped' };
    try {
      writeSync(this.fd, `${JSON.stringify(line)}\n`);
      this.#unreported = 0;
      return true;
    } catch (error) {
      return !isPipeFull(error);
    }
  }
}

/** Node makes a pipe non-blocking when `process.stdout` is first used. A reader that stalls would otherwise stop the relay. */
export function nonBlockingStdout(): number {
  // In a worker thread it has no descriptor.
  const stdout: { fd?: number } = process.stdout;
  return stdout.fd ?? 1;
}

const isPipeFull = (error: unknown) => (error as { code?: string }).code === 'EAGAIN';

const waiting = new Set<LogWriter>();

process.on('exit', () => {
  const pause = new Int32Array(new SharedArrayBuffer(4));
  for (const writer of waiting) {
    for (let tries = 0; !writer.flush() && tries < RETRIES_AT_EXIT; tries++) Atomics.wait(pause, 0, 0, RETRY_MS);
  }
});
