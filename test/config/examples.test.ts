import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { format, resolveConfig } from 'prettier';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { builtInAdapters } from '../../adapters/index.js';
import { settingsJsonSchema } from '../../src/config/json-schema.js';
import { botSchema, channelShape, relayShape } from '../../src/config/schema.js';
import { renderContext, renderValue } from '../../src/config/template.js';
import { config, exampleEnv, load } from './support.js';

const read = (path) => readFileSync(path, 'utf8');
const examples = readdirSync('config').filter((name) => name.endsWith('.yaml'));
const loadExample = (name, env = exampleEnv) => load(read(`config/${name}`), { name, env });

describe('the examples', () => {
  it.each(examples)('%s loads without a warning', async (name) => {
    expect((await loadExample(name)).warnings).toEqual([]);
  });

  it.each(Object.keys(builtInAdapters))('%s has one, whose commented-out keys work too', async (provider) => {
    const text = read(`config/${provider}.yaml`).replace(/^( +)# (?!applicationId|privateKey)( *[a-z]\w+:)/gm, '$1$2');
    const { channels } = await load(text, { env: exampleEnv });
    expect(channels[provider].adapter).toBe(builtInAdapters[provider]);
  });

  it('omnichannel.yaml gives routing context and shows failures to agents', async () => {
    const { context, reportFailures } = (await loadExample('omnichannel.yaml')).channels.care;
    expect(reportFailures).toBe('message');
    expect(renderContext(context.conversation, { channel: { transport: 'sms' } })).toEqual({
      ProductName: 'Xbox',
      Transport: 'sms',
      CustomerName: 'unknown',
    });
  });

  it('notify-teams.yaml posts a card with every placeholder filled in', async () => {
    const [{ body }] = (await loadExample('notify-teams.yaml')).notify;
    const data = { side: 'channel', name: 'twilio', cause: 'It said "no".' };
    const message = renderValue(body, { type: 'credentials.refused', timestamp: '2026-01-01T00:00:00Z', data });
    expect(message.attachments[0].content.body[1]).toEqual({ type: 'TextBlock', text: data.cause, wrap: true });
    expect(JSON.stringify(message)).not.toMatch(/null|\{\{/);
  });

  it('appsettings.json works once a provider is filled in', async () => {
    const { channels } = await loadExample('appsettings.json', {
      RelayProcessorSettings__DirectLineSecret: 's',
      MessageBirdAdapterSettings__MessageBirdAccessKey: 'a',
      MessageBirdAdapterSettings__MessageBirdSigningKey: 'k',
    });
    expect(Object.keys(channels)).toEqual(['messagebird']);
  });
});

describe('the JSON Schema', () => {
  const validate = new Ajv({ strict: false }).compile(settingsJsonSchema());

  it('is current (to write it again: npx vitest run test/config --update)', async () => {
    const filepath = 'config/relay.schema.json';
    const text = await format(JSON.stringify(settingsJsonSchema()), { ...(await resolveConfig(filepath)), filepath });
    await expect(text).toMatchFileSnapshot(`../../${filepath}`);
  });

  it.each(examples)('accepts %s', (name) => {
    validate(parse(read(`config/${name}`)));
    expect(validate.errors).toBeNull();
  });

  it('rejects invalid settings', () => {
    expect(validate(config({ top: { log: { level: '${LEVEL}' } }, channel: { accessKey: 12 } }))).toBe(true);
    expect(validate(config({ top: { log: { level: 'loud' } } }))).toBe(false);
    expect(validate(config({ channel: { signinKey: 'x' } }))).toBe(false);
    expect(validate(config({ channel: { accessKey: undefined } }))).toBe(false);
  });
});

it('docs/settings.md names every setting', () => {
  const shapes = [relayShape, botSchema.out.shape, channelShape];
  const keys = [...shapes, ...Object.values(builtInAdapters).map(({ settings }) => settings.shape)].flatMap(
    Object.keys,
  );
  const page = read('docs/settings.md');
  expect(keys.filter((key) => !new RegExp(`\`${key}[\`.]`).test(page))).toEqual([]);
});
