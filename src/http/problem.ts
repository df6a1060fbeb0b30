import { STATUS_CODES, type ServerResponse } from 'node:http';

/** An error whose message is meant for the client, and is sent as RFC 9457 problem details. */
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
  // The rest of the request is not waited for.
  if (status === 408) response.setHeader('connection', 'close');
  response.setHeader('content-type', 'application/problem+json');
  response.end(
    JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, detail: message, ...extensions }),
  );
}
