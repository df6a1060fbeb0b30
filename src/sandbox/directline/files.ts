import { randomUUID } from 'node:crypto';
import { HttpError, type HttpResponse } from './http.js';

export const MAX_UPLOAD_BYTES = 4 * 1024 * 1024;

export interface HostedFile {
  bytes: Buffer;
  contentType: string;
  name?: string;
  /** How many downloads answer 404 before the file is there. */
  missingAtFirst?: number;
}

/** Files behind private links: whoever has the link may download. */
export class Files {
  readonly #files = new Map<string, HostedFile>();

  add(file: HostedFile): string {
    const id = randomUUID();
    this.#files.set(id, { ...file });
    return id;
  }

  find(id: string): HostedFile {
    const file = this.#files.get(id);
    if (!file) throw notFound();
    return file;
  }

  download(id: string): HttpResponse {
    const file = this.find(id);
    if (file.missingAtFirst) {
      file.missingAtFirst--;
      throw notFound();
    }
    // The policy keeps an uploaded page from running scripts when its link is opened in a browser.
    const headers = { 'content-type': file.contentType, 'content-security-policy': 'sandbox' };
    return { status: 200, headers, body: file.bytes };
  }
}

const notFound = () => new HttpError(404, 'BadArgument', 'No such file.');
