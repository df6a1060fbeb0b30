import { z } from 'zod';
import { builtInAdapters } from '../../adapters/index.js';
import { botSchema, channelShape, relayShape } from './schema.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The schema that editors check a settings file against. `config/relay.schema.json` is its output. */
export function settingsJsonSchema(): JsonSchema {
  const providers = Object.entries(builtInAdapters).map(([name, { settings }]) => {
    const { properties, required } = convert(settings);
    return {
      if: { properties: { provider: { const: name } } },
      then: {
        properties,
        required,
        propertyNames: { enum: ['provider', ...Object.keys({ ...settings.shape, ...channelShape })] },
      },
    };
  });
  const common = convert(z.object(channelShape));
  const provider: JsonSchema = {
    description: 'A built-in provider, or the path of a module that exports an adapter.',
    anyOf: [{ enum: Object.keys(builtInAdapters) }, { type: 'string', pattern: '[\\\\/$]|\\.[cm]?[jt]s$' }],
  };
  const channel: JsonSchema = {
    type: 'object',
    properties: { provider, ...common.properties },
    required: ['provider'],
    allOf: providers,
  };

  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'directline-relay settings',
    type: 'object',
    properties: {
      ...convert(z.object(relayShape)).properties,
      bots: mapOf(convert(botSchema), 'The Direct Line bots, by a name of your choice.'),
      channels: mapOf(channel, 'The channels, by the name that ends their webhook URL.'),
    },
    patternProperties: { '^(\\$schema$|x-)': {} },
    additionalProperties: false,
    required: ['publicUrl', 'bots', 'channels'],
  };
}

function mapOf(entry: JsonSchema, description: string): JsonSchema {
  return { description, type: 'object', minProperties: 1, additionalProperties: entry };
}

function convert(schema: z.ZodType): JsonSchema {
  const converted = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override: ({ jsonSchema }) => allowRawValues(jsonSchema),
  });
  delete converted.$schema;
  return converted;
}

/** An editor sees the file before variables are expanded, and reads an unquoted `0012` as a number. */
function allowRawValues(schema: z.core.JSONSchema.BaseSchema): void {
  const { type, enum: options } = schema;
  if (type === 'string' && !options) {
    delete schema.pattern;
    delete schema.format;
    Object.assign(schema, { type: ['string', 'number', 'boolean'] });
  } else if (options) {
    delete schema.enum;
    schema.anyOf = [{ enum: options }, { pattern: '\\$\\{' }];
  } else if (type === 'number' || type === 'integer' || type === 'boolean' || type === 'array') {
    if (schema.maximum === Number.MAX_SAFE_INTEGER) delete schema.maximum;
    Object.assign(schema, { type: [type, 'string'] });
  }
}
