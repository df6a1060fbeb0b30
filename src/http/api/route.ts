import type { z } from 'zod';
import type { Processor } from '../../relay/processor.js';

/** The schemas of the parts of a request. */
export interface RequestSchemas {
  params?: z.ZodObject;
  query?: z.ZodObject;
  headers?: z.ZodObject;
  body?: z.ZodType;
}

/** One operation: what checks its requests, what describes it in the OpenAPI document, and what does it. */
export interface Route<
  Schemas extends RequestSchemas = RequestSchemas,
  Answer extends z.ZodType | undefined = z.ZodType | undefined,
> {
  id: string;
  method: 'get' | 'post' | 'put' | 'delete';
  /** As OpenAPI writes it, with `{name}` for a parameter. */
  path: string;
  summary: string;
  request: Schemas;
  status: 200 | 202 | 204;
  response: Answer;
  /** Error responses, other than those that any route can give. */
  problems?: Partial<Record<404 | 409 | 422, string>>;
  handle(
    input: { [Part in keyof Schemas]: z.output<Schemas[Part]> },
    processor: Processor,
  ): Answer extends z.ZodType ? Promise<z.output<Answer>> : Promise<void>;
}

/** Gives a handler the types of its own schemas. */
export function route<Schemas extends RequestSchemas, Answer extends z.ZodType | undefined>(
  definition: Route<Schemas, Answer>,
): Route {
  return definition;
}
