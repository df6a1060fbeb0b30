import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { config, errorsOf, folderWith, hookSecret, load, yaml } from './support.js';

const secretOf = async (secret, options?) => (await load(yaml({ secret }), options)).bots.support.secret;

const encodings = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
};

describe('a settings file', () => {
  it.each(Object.keys(encodings))('may be %s, with or without a BOM, with any line ends', async (encoding) => {
    const files = {
      'relay.yaml': yaml({ secret: 'sé😀' }),
      'relay.json': `// A comment\n${JSON.stringify(config({ bot: { secret: 'sé😀' } }), null, '\t')}`,
    };
    for (const [name, text] of Object.entries(files)) {
      for (const mark of ['', '\uFEFF']) {
        for (const end of ['\n', '\r\n', '\r']) {
          const settings = await load(encodings[encoding](mark + text.replaceAll('\n', end)), { name });
          expect(settings.bots.support.secret).toBe('sé😀');
        }
      }
    }
  });

  it('is refused in a legacy code page, with the line', async () => {
    const errors = await errorsOf(() => load(Buffer.from(yaml({ secret: 'sé' }), 'latin1')));
    expect(errors).toEqual({ 'relay.yaml': expect.stringMatching(/Line 4.*UTF-8/) });
  });

  it.each(['007', '+447700900123', '12345678901234567890', '1e5', '0x1F', '1.10', 'True', '.inf', '2026-01-01'])(
    'keeps the characters of an unquoted %s',
    async (text) => expect(await secretOf(text)).toBe(text),
  );

  it('keeps the digits of a long number in JSON', async () => {
    const text = JSON.stringify(config()).replace('"bot-secret"', '12345678901234567890');
    expect((await load(text, { name: 'relay.json' })).bots.support.secret).toBe('12345678901234567890');
  });

  it('keeps numbers and flags in a notify body, and makes them text in context', async () => {
    const settings = await load(
      yaml({
        more: `    context: { conversation: { Tier: 01, Vip: true, 007: a } }
notify:
  - { url: 'http://127.0.0.1:9', secret: '${hookSecret}', body: { wrap: true, size: 2, none: null, text: '' } }`,
      }),
    );
    expect(settings.channels.care.context.conversation).toEqual({ Tier: '01', Vip: 'true', '007': 'a' });
    expect(settings.notify[0].body).toEqual({ wrap: true, size: 2, none: null, text: '' });
  });

  it('reads a placeholder that was typed without quotes', async () => {
    const more = "    context:\n      conversation:\n        Name: {{customer.name | 'x'}}\n        Id: {{raw.id}}";
    const { conversation } = (await load(yaml({ more }))).channels.care.context;
    expect(conversation).toEqual({ Name: "{{customer.name | 'x'}}", Id: '{{raw.id}}' });
  });

  it('may share keys through anchors', async () => {
    const text = `x-dutch: &dutch { locale: nl-NL, sendRate: 5 }\n${yaml({ more: '    <<: *dutch' })}`;
    expect((await load(text)).channels.care).toMatchObject({ locale: 'nl-NL', sendRate: 5 });
  });

  it('has its store beside it', async () => {
    const folder = folderWith({ 'relay.yaml': yaml() });
    expect((await loadSettings(join(folder, 'relay.yaml'), {})).store.path).toBe(join(folder, 'data', 'relay.db'));
  });

  it.each([
    ['*hunter2', 'in quotes'],
    ['!hunter2', 'in quotes'],
    ['@hunter2', 'in quotes'],
    ['"hunter2\\q"', 'single quotes'],
    ['“hunter2”', 'curly quotes'],
    ['[${hunter2}]', '"${NAME}"'],
    ['{{hunter2}} and more', 'in quotes'],
  ])('has its broken line named, never quoted: %s', async (secret, message) => {
    const errors = await errorsOf(() => secretOf(secret));
    expect(errors['relay.yaml, line 4']).toContain(message);
    expect(JSON.stringify(errors)).not.toContain('hunter2');
  });

  it.each([
    ['relay.yaml', 'a: 1\na: 2', 'relay.yaml, line 2', 'repeats a key'],
    ['relay.yaml', 'a:\n\tb: 2', 'relay.yaml, line 2', 'tab'],
    ['relay.yaml', 'bots: &a { b: *a }', 'bots.b.b', 'contains itself'],
    ['relay.yaml', '# Nothing', 'relay.yaml', 'holds no settings'],
    ['relay.yaml', 'a: 1\nb:\u00A02', 'relay.yaml, line 2', 'no-break space'],
    ['relay.yaml', 'a:\n\u00A0\u00A0b: 2', 'relay.yaml, line 2', 'no-break space'],
    ['relay.json', '```json\n{}\n```', 'relay.json, line 1', 'Markdown fence'],
    ['relay.yaml', '12', 'relay.yaml', 'holds no settings'],
    ['relay.json', '{"a": 1,\n"a": 2}', 'relay.json, line 2', 'repeats a key'],
    ['relay.json', '{"a": 1\n"b": 2}', 'relay.json, line 2', 'comma expected'],
    ['relay.json', '['.repeat(100_000), 'relay.json, line 1', 'nested too deeply'],
  ])('is refused when it is malformed (%#)', async (name, text, key, message) => {
    expect((await errorsOf(() => load(text, { name })))[key]).toContain(message);
  });

  it('that is missing points to init', async () => {
    const errors = await errorsOf(() => loadSettings(join(folderWith(), 'relay.yaml'), {}));
    expect(errors['relay.yaml']).toContain('directline-relay init');
  });
});

describe('variables', () => {
  it.each([
    ['${A}', { A: 'a: b # "c" $& ${B}' }, 'a: b # "c" $& ${B}'],
    ['${A}', { A: '007\n' }, '007'],
    ['${A}-${B}', { A: '1', B: '2' }, '1-2'],
    ['${A:-spare}', {}, 'spare'],
    ['${A:-spare}', { A: '' }, 'spare'],
    ['${A:-${B}}', { B: 'second' }, 'second'],
    ['a$${A}$b$$c', {}, 'a${A}$b$$c'],
  ])('fill in %s from %j', async (written, env, value) => {
    expect(await secretOf(written, { env })).toBe(value);
  });

  it('can be numbers, flags and list items that are left out', async () => {
    const text = yaml({ more: 'server:\n  port: ${PORT}\nmetrics:\n  public: ${OPEN}' });
    const settings = await load(text.replace('signing\n', '["${NEW}", "${OLD:-}"]\n'), {
      env: { PORT: '8080', OPEN: 'true', NEW: 'new' },
    });
    expect(settings).toMatchObject({ server: { port: 8080 }, metrics: { public: true } });
    expect(settings.channels.care.providerSettings.signingKey).toEqual(['new']);
  });

  it('come from a .env beside the file, which the environment overrides', async () => {
    const beside = { '.env': Buffer.from('\uFEFFA=file\r\nB=ab#cd # a note\r\nC=c', 'utf16le') };
    expect(await secretOf('${A},${B},${C}', { beside, env: { A: 'real', C: undefined } })).toBe('real,ab#cd,c');
  });

  it('are named when missing, along with the other errors', async () => {
    const errors = await errorsOf(() => load(yaml({ secret: '${toString}', more: 'retention: ${KEEP}\nlogs: {}' })));
    expect(errors).toEqual({
      'bots.support.secret': expect.stringContaining('toString'),
      retention: expect.stringContaining('KEEP'),
      logs: expect.stringContaining('"log"'),
    });
  });
});
