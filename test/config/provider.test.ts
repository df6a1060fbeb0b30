import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { builtInAdapters } from '../../adapters/index.js';
import { resolveSettings } from '../../src/config/resolve.js';
import { config, errorsOf, load } from './support.js';

// The CommonJS builds share no class with the copy that the relay uses.
const zod = (entry) => JSON.stringify(createRequire(import.meta.url).resolve(entry));
const adapter = `{
  name: 'pigeon',
  settings: z.object({ loft: z.string(), birds: z.number().default(1), ringed: z.boolean().optional() }),
  transports: { air: { textLimit: 100, markup: 'plain' } },
  defaults: { sendRate: 2 },
  verify() {}, parse() {}, send() {},
}`;
const esModule = (entry) => `import zod from ${zod(entry)}; const { z } = zod; export default ${adapter};`;

const loadWith = (name, source, keys = 'loft: 007, birds: 3, ringed: true') =>
  load(
    `publicUrl: https://relay.example.com
bots: { support: { secret: s } }
channels: { care: { provider: ./${name}, ${keys} } }`,
    { beside: source === undefined ? {} : { [name]: source } },
  );

it.each([
  ['an ES module', 'pigeon.js', esModule('zod')],
  ['an ES module on zod 3', 'pigeon.mjs', esModule('zod/v3')],
  ['CommonJS', 'pigeon.cjs', `const { z } = require(${zod('zod')}); module.exports = ${adapter};`],
])("loads a user's adapter that is %s", async (_, name, source) => {
  expect((await loadWith(name, source)).channels.care).toMatchObject({
    channelType: 'pigeon',
    sendRate: 2,
    providerSettings: { loft: '007', birds: 3, ringed: true },
  });
});

it("checks the keys of a user's adapter like its own", async () => {
  expect(await errorsOf(() => loadWith('pigeon.mjs', esModule('zod'), 'lofd: a, birds: many'))).toEqual({
    'channels.care.lofd': 'is not a setting. Did you mean "loft"?',
    'channels.care.loft': expect.stringContaining('is required'),
    'channels.care.birds': 'must be a number.',
  });
});

it.each([
  [undefined, 'does not exist'],
  ['export const adapter = {};', 'default export'],
  ["export default { name: 'x', verify() {}, parse() {} };", 'lacks settings (a zod object), transports, send()'],
  ["throw new Error('no loft');", 'could not be loaded: Error: no loft'],
  ['await 1; export default {};', 'await at its top level'],
])('says why %j is not an adapter', async (source, message) => {
  expect(await errorsOf(() => loadWith('pigeon.mjs', source))).toEqual({
    'channels.care.provider': expect.stringContaining(message),
  });
});

it('takes an adapter object from a program', () => {
  const provider = { ...builtInAdapters.messagebird, name: 'mine' };
  expect(resolveSettings(config({ channel: { provider } })).channels.care.adapter).toBe(provider);
});
