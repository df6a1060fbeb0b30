import { randomUUID } from 'node:crypto';

export interface Upload {
  contentType: string;
  name?: string | undefined;
  bytes: Buffer;
}

/** A file that is not in memory. */
export interface StreamedUpload extends Omit<Upload, 'bytes'> {
  size: number;
  chunks: AsyncIterable<Uint8Array>;
}

/** The body of an upload: the activity, then a part for each file. */
export function multipart(activity: object, files: readonly (Upload | StreamedUpload)[]) {
  const boundary = randomUUID();
  const head = (disposition: string, contentType: string) =>
    `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\nContent-Type: ${contentType}\r\n\r\n`;
  const pieces = [
    head('name="activity"', 'application/vnd.microsoft.activity') + JSON.stringify(activity),
    ...files.flatMap(({ name = 'file', contentType, ...content }) => [
      `\r\n${head(`name="file"; filename="${headerSafe(name)}"`, contentType.replace(/\p{Cc}/gu, '_'))}`,
      'bytes' in content ? content.bytes : content,
    ]),
    `\r\n--${boundary}--\r\n`,
  ].map((piece) => (typeof piece === 'string' ? Buffer.from(piece) : piece));
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (const piece of pieces) yield* Buffer.isBuffer(piece) ? [piece] : piece.chunks;
  }
  const size = pieces.reduce((sum, piece) => sum + (Buffer.isBuffer(piece) ? piece.length : piece.size), 0);
  return { contentType: `multipart/form-data; boundary=${boundary}`, size, chunks: chunks() };
}

/** The customer chose the name, and it must not end the header that holds it. */
const headerSafe = (text: string) => text.replace(/["\\\p{Cc}]/gu, '_');
