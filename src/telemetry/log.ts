import pino, { type DestinationStream, type Logger } from 'pino';

export type { Logger };

/** JSON lines. Callers log ids and causes only: never message text, an address, a secret or a stream URL. */
export function createLogger(level: string, destination = batchWrites(pino.destination(1))): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination,
  );
}

/** Under load, a write for each line would cost more than making the lines does. */
function batchWrites(destination: DestinationStream): DestinationStream {
  let lines = '';
  const flush = () => {
    destination.write(lines);
    lines = '';
  };
  return {
    write(line) {
      if (lines === '') setImmediate(flush);
      lines += line;
    },
  };
}

/** Where an unexpected error came from. Its message and fields are left out, since they can quote anything. */
export function errorLocation(error: unknown): { error: string; stack?: string[] } {
  if (!(error instanceof Error)) return { error: typeof error };
  const frames = (error.stack ?? '').replace(error.message, '').split('\n');
  return { error: error.name, stack: frames.filter((line) => /^\s+at /.test(line)).map((line) => line.trim()) };
}
