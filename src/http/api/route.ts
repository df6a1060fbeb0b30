import type { z } from 'zod';
import type { Processor } from '../../relay/processor.js';

/** What a route takes, by where it stands in the request. */
export interface Takes {
  params?: z.ZodObject;
  query?: z.ZodObject;
  headers?: z.ZodObject;
  body?: z.ZodType;
}

/** One operation: what checks its requests, what describes it in the OpenAPI document, and what does it. */
export interface Route<Schemas extends Takes = Takes, Answer extends z.ZodType | undefined = z.ZodType | undefined> {
  id: string;
  method: 'get' | 'post' | 'put' | 'delete';
  /** As OpenAPI writes it, with `{name}` for a parameter. */
  path: string;
  summary: string;
  takes: Schemas;
  status: 200 | 202 | 204;
  answer: Answer;
  /** Beside those that any route can give. */
  problems?: Partial<Record<404 | 409 | 422, string>>;
  handle(
    input: { [Part in keyof Schemas]: z.output<Schemas[Part]> },
    processor: Processor,
  ): Answer extends z.ZodType ? Promise<z.output<Answer>> : Promise<void>;
}

/** Gives a handler the types of its own schemas. */
export function route<Schemas extends Takes, Answer extends z.ZodType | undefined>(
  definition: Route<Schemas, Answer>,
): Route {
  return definition;
}
