import { mapValues, memberKey, type Members } from '../shape.js';
import { shapeOfSchema } from './json-schema.js';

/** Each operation of an OpenAPI document, with what it takes and what it answers. */
export function describeApi(document): Members {
  const bodies = (content = {}) => mapValues(content, ({ schema }) => shapeOfSchema(schema, document));

  function describeOperation({ operationId, parameters = [], requestBody, responses }): Members {
    const request = Object.fromEntries(
      parameters.map(({ name, in: place, required, schema }) => [
        memberKey(`${place} ${name}`, required),
        shapeOfSchema(schema, document),
      ]),
    );
    if (requestBody) request[memberKey('body', requestBody.required)] = bodies(requestBody.content);
    return {
      id: `'${operationId}'`,
      '(request)': request,
      ...mapValues(responses, ({ content }) => bodies(content)),
    };
  }

  return Object.fromEntries(
    Object.entries(document.paths).flatMap(([path, operations]) =>
      Object.entries(operations).map(([method, operation]) => [
        `${method.toUpperCase()} ${path}`,
        describeOperation(operation),
      ]),
    ),
  );
}
