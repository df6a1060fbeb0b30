import { STATUS_CODES, type ServerResponse } from 'node:http';

/** An error that is answered as it stands, in the form of RFC 9457. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
    readonly extensions: object = {},
  ) {
    super(detail);
  }
}

export function sendProblem(response: ServerResponse, { status, message, extensions }: Problem): void {
  response.statusCode = status;
  response.setHeader('content-type', 'application/problem+json');
  response.end(
    JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, detail: message, ...extensions }),
  );
}
