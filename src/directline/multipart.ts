import { randomUUID } from 'node:crypto';

export interface Upload {
  contentType: string;
  name?: string | undefined;
  bytes: Buffer;
}

/** The body of an upload: the activity, then a part for each file. */
export function multipart(activity: object, files: readonly Upload[]): { contentType: string; body: Buffer } {
  const boundary = randomUUID();
  const part = (disposition: string, contentType: string, bytes: Buffer) => [
    Buffer.from(
      `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\nContent-Type: ${contentType}\r\n\r\n`,
    ),
    bytes,
    Buffer.from('\r\n'),
  ];
  const parts = [
    ...part('name="activity"', 'application/vnd.microsoft.activity', Buffer.from(JSON.stringify(activity))),
    ...files.flatMap(({ name = 'file', contentType, bytes }) =>
      part(`name="file"; filename="${headerSafe(name)}"`, contentType.replace(/\p{Cc}/gu, '_'), bytes),
    ),
    Buffer.from(`--${boundary}--\r\n`),
  ];
  return { contentType: `multipart/form-data; boundary=${boundary}`, body: Buffer.concat(parts) };
}

/** The customer chose the name, and it must not end the header that holds it. */
const headerSafe = (text: string) => text.replace(/["\\\p{Cc}]/gu, '_');
