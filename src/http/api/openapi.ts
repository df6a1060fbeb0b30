import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import type { Route } from './route.js';
import { problem } from './schemas-responses.js';

const PROBLEM = { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } };

/** The OpenAPI 3.1 document of these routes. */
export function describeApi(routes: Route[], publicUrl = '') {
  const paths: Record<string, Record<string, unknown>> = {};
  for (const route of routes) (paths[route.path] ??= {})[route.method] = describeRoute(route);
  return {
    openapi: '3.1.0',
    info: { title: 'directline-relay operator API', version: '1' },
    servers: [{ url: `${publicUrl}/api/v1` }],
    security: [{ adminToken: [] }],
    paths,
    components: {
      securitySchemes: { adminToken: { type: 'http', scheme: 'bearer' } },
      schemas: { Problem: jsonSchema(problem, 'output') },
    },
  };
}

function describeRoute({ id, summary, request: { params, query, headers, body }, status, response, problems }: Route) {
  const allProblems = {
    400: 'The request is wrong. `errors` names each field.',
    401: 'The admin token is missing or wrong.',
    ...(body && { 408: 'The body came too slowly.', 413: 'The body is over 4 MB.' }),
    ...problems,
    503: 'The store is failing, or too many large requests are arriving.',
  };
  return {
    operationId: id,
    summary,
    parameters: [...parameters(params, 'path'), ...parameters(query, 'query'), ...parameters(headers, 'header')],
    requestBody: body && { required: true, content: asJson(body, 'input') },
    responses: {
      [status]: { description: STATUS_CODES[status], content: response && asJson(response, 'output') },
      ...Object.fromEntries(
        Object.entries(allProblems).map(([code, description]) => [code, { description, content: PROBLEM }]),
      ),
    },
  };
}

function parameters(fields: z.ZodObject | undefined, place: string) {
  const { properties = {}, required = [] } = fields ? jsonSchema(fields, 'input') : {};
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    in: place,
    required: required.includes(name),
    schema,
  }));
}

const asJson = (schema: z.ZodType, io: 'input' | 'output') => ({
  'application/json': { schema: jsonSchema(schema, io) },
});

function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.BaseSchema {
  return { ...z.toJSONSchema(schema, { io }), $schema: undefined };
}
