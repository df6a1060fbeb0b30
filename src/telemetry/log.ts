import pino, { type DestinationStream, type Logger } from 'pino';

export type { Logger };

/** JSON lines. Callers log ids and causes only: never message text, an address, a secret or a stream URL. */
export function createLogger(level: string, destination: DestinationStream): Logger {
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

/** Where an unexpected error came from. Its message and fields are left out, since they can quote anything. */
export function errorLocation(error: unknown): { error: string; stack?: string[] } {
  if (!(error instanceof Error)) return { error: typeof error };
  const frames = (error.stack ?? '').replace(error.message, '').split('\n');
  return { error: error.name, stack: frames.filter((line) => /^\s+at /.test(line)).map((line) => line.trim()) };
}
