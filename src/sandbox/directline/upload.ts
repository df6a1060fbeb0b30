import type { IncomingHttpHeaders } from 'node:http';
import { MAX_UPLOAD_BYTES, type HostedFile } from './files.js';
import { HttpError } from './http.js';

const ACTIVITY_TYPE = 'application/vnd.microsoft.activity';

/** Reads either form of upload: one file as the body, or a multipart body with files and at most one activity. */
export function parseUpload(headers: IncomingHttpHeaders, body: Buffer): { files: HostedFile[]; activity?: Buffer } {
  const contentType = headers['content-type'];
  const parts = contentType?.toLowerCase().startsWith('multipart/form-data')
    ? splitParts(body, contentType)
    : [toFile(body, contentType, headers['content-disposition'])];
  const files = parts.filter((part) => !part.contentType.startsWith(ACTIVITY_TYPE));
  const size = files.reduce((sum, file) => sum + file.bytes.length, 0);
  if (size === 0) throw new HttpError(400, 'BadArgument', 'The upload holds no file.');
  if (size > MAX_UPLOAD_BYTES) throw new HttpError(413, 'MessageSizeTooBig', 'Uploads are limited to 4 MB.');
  return { files, activity: parts.find((part) => !files.includes(part))?.bytes };
}

// A form parser cannot be used: the activity's part is identified by its content type, and may have no name.
function splitParts(body: Buffer, contentType: string): HostedFile[] {
  const boundary = /boundary="?([^";]+)/i.exec(contentType)?.[1];
  const sections = boundary ? `\r\n${body.toString('latin1')}`.split(`\r\n--${boundary}`) : [];
  if (!sections.at(-1)?.startsWith('--')) throw new HttpError(400, 'BadSyntax', 'The multipart body is malformed.');
  return sections.slice(1, -1).map((section) => {
    const headEnd = section.indexOf('\r\n\r\n');
    if (headEnd < 0) throw new HttpError(400, 'BadSyntax', 'A part has no end to its headers.');
    const head = Buffer.from(section.slice(0, headEnd), 'latin1').toString();
    const header = (name: string) => new RegExp(`^${name}: *(.+)`, 'im').exec(head)?.[1];
    const bytes = Buffer.from(section.slice(headEnd + 4), 'latin1');
    return toFile(bytes, header('content-type'), header('content-disposition'));
  });
}

function toFile(bytes: Buffer, contentType = 'application/octet-stream', disposition = ''): HostedFile {
  const encodedName = /filename\*=utf-8''([^;]+)/i.exec(disposition)?.[1];
  const [, quotedName, bareName] = /filename=(?:"([^"]*)"|([^;]+))/i.exec(disposition) ?? [];
  return { bytes, contentType, name: encodedName ? decodeURIComponent(encodedName) : (quotedName ?? bareName) };
}
