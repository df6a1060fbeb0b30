import type { Request } from 'express';
import type { z } from 'zod';
import { clean, cleanText } from '../../../adapters/kit/clean.js';
import { Problem } from '../problem.js';
import { readRawBody } from '../raw-body.js';
import { exceededJsonLimit } from './json-limits.js';
import type { RequestSchemas } from './route.js';

export const MAX_ERRORS = 20;
const MAX_FIELD_LENGTH = 200;

interface FieldError {
  field: string;
  detail: string;
}

export function fieldProblem(status: number, ...errors: FieldError[]): Problem {
  return new Problem(status, errors.map(({ field, detail }) => `${field}: ${detail}`).join(' '), { errors });
}

/** Reads and checks all that a route takes. Every error is reported at once, each with its field. */
export async function readInput(schemas: RequestSchemas, request: Request): Promise<Record<string, unknown>> {
  const given = {
    params: clean({ ...request.params }),
    query: schemas.query && queryOf(request),
    headers: Object.fromEntries(Object.keys(schemas.headers?.shape ?? {}).map((name) => [name, request.get(name)])),
    body: schemas.body && parseJson(await readRawBody(request)),
  };
  const input: Record<string, unknown> = {};
  const fieldErrors: FieldError[] = [];
  for (const part of ['params', 'query', 'headers', 'body'] as const) {
    const result = schemas[part]?.safeParse(given[part], {
      error: ({ input: value }) => (value === undefined ? 'This is required' : undefined),
    });
    input[part] = result?.data;
    fieldErrors.push(...(result?.error?.issues.slice(0, MAX_ERRORS).flatMap((issue) => errorsOf(issue, part)) ?? []));
  }
  if (fieldErrors.length > 0) throw fieldProblem(400, ...fieldErrors.slice(0, MAX_ERRORS));
  return input;
}

/** Parsed here, since the app that the relay is mounted in may have a query parser of its own. */
function queryOf({ url, method }: Request): Record<string, unknown> {
  const search = new URLSearchParams(url.replace(/^[^?]*/, ''));
  const entries = [...new Set(search.keys())].flatMap((name) => {
    const values = search.getAll(name).map(cleanText);
    // A form sends its empty fields too. Where the call changes something, an empty filter must not mean "all".
    if (method === 'GET' && values.join('') === '') return [];
    return [[name, values.length === 1 ? values[0] : values] as const];
  });
  return Object.fromEntries(entries);
}

function parseJson(bytes: Buffer): unknown {
  const exceeded = exceededJsonLimit(bytes);
  if (exceeded) throw fieldProblem(400, { field: 'body', detail: exceeded });
  try {
    return clean(JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes)));
  } catch {
    throw fieldProblem(400, { field: 'body', detail: 'Send valid JSON in UTF-8.' });
  }
}

function errorsOf(issue: z.core.$ZodIssue, part: string): FieldError[] {
  const fieldAt = (...further: string[]) =>
    [...issue.path, ...further]
      .map((step) => (typeof step === 'number' ? `[${step}]` : `.${String(step)}`))
      .join('')
      .replace(/^\./, '')
      .slice(0, MAX_FIELD_LENGTH) || part;
  if (issue.code !== 'unrecognized_keys') return [{ field: fieldAt(), detail: `${issue.message}.` }];
  const detail = 'There is no such field. /api/v1/openapi.json lists them.';
  return issue.keys.slice(0, MAX_ERRORS).map((key) => ({ field: fieldAt(key), detail }));
}
