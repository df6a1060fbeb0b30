import { basename } from 'node:path';
import type { ErrorCollector } from './error-collector.js';
import { topLevelKeys } from './resolve.js';
import { nearest, unknownKey } from './suggest.js';
import { isBlank, isMap, merge, type Tree, valueAt } from './tree.js';
import { type Environment, interpolate } from './variables.js';

/** Each key of the sample's `appsettings.json`, and the setting that it becomes. */
const sampleKeys = [
  { section: 'RelayProcessorSettings', key: 'DirectLineSecret', setting: 'bots.default.secret' },
  { section: 'RelayProcessorSettings', key: 'BotHandle', setting: 'bots.default.handle' },
  { section: 'RelayProcessorSettings', key: 'PollingIntervalInMilliseconds', setting: 'bots.default.poll.interval' },
  { section: 'MessageBirdAdapterSettings', key: 'MessageBirdAccessKey', setting: 'channels.messagebird.accessKey' },
  { section: 'MessageBirdAdapterSettings', key: 'MessageBirdSigningKey', setting: 'channels.messagebird.signingKey' },
  { section: 'LineAdapterSettings', key: 'LineAccessToken', setting: 'channels.line.accessToken' },
  { section: 'LineAdapterSettings', key: 'LineChannelSecret', setting: 'channels.line.channelSecret' },
];
const sections = [...new Set(sampleKeys.map(({ section }) => section))];

/** By channel, whose name is also its provider's. */
export const sampleRoutes = new Map([
  ['messagebird', '/api/messagebirdadapter/postactivityasync'],
  ['line', '/api/lineadapter/postactivityasync'],
]);

const aspNetSections = [
  'AllowedHosts',
  'ApplicationInsights',
  'ConnectionStrings',
  'DetailedErrors',
  'HostFiltering',
  'https_port',
  'Kestrel',
  'Logging',
  'NLog',
  'Serilog',
  'Urls',
];

/** The sample ships `**LINE_ACCESS_TOKEN**`. People also leave `<your key>`. */
const placeholder = /^\s*(\*\*.*\*\*|<.*>)\s*$/;

// ASP.NET ignores letter case in keys and in the names of variables.
const equalsIgnoreCase = (a: string, b: string) => a.toLowerCase() === b.toLowerCase();
const includesIgnoreCase = (name: string, names: string[]) => names.some((other) => equalsIgnoreCase(name, other));
const getIgnoreCase = (map: unknown, name: string) =>
  isMap(map) ? Object.entries(map).find(([key]) => equalsIgnoreCase(key, name))?.[1] : undefined;

export function isSampleFile(file: string, tree: Tree): boolean {
  return (
    /^appsettings.*\.json$/i.test(basename(file)) || Object.keys(tree).some((key) => includesIgnoreCase(key, sections))
  );
}

/** Turns the sample's sections into our own keys. Later errors in them are reported under the sample's names. */
export function fromSample(file: Tree, env: Environment, errors: ErrorCollector): { config: Tree; warnings: string[] } {
  // Only what the relay reads is interpolated: the sections of .NET loggers have a `${...}` of their own.
  const ownEntries = Object.entries(file).filter(([key]) => topLevelKeys.includes(key));
  const filled = ownEntries.map(([key, value]) => [key, interpolate(value, env, errors, [key])] as const);
  const own = merge(Object.fromEntries(filled), ownOverrides(env));
  let base: Tree = {};
  for (const { section, key, setting } of sampleKeys) {
    const path = setting.split('.');
    if (isBlank(valueAt(own, path))) errors.setDisplayKey(setting, `${section}.${key}`);
    const override = getIgnoreCase(env, `${section}__${key}`) ?? getIgnoreCase(env, `${section}:${key}`);
    const value =
      override ?? interpolate(getIgnoreCase(getIgnoreCase(file, section), key), env, errors, [section, key]);
    if (isBlank(value) || (typeof value === 'string' && placeholder.test(value))) continue;
    base = merge(base, nest(path, key.endsWith('Milliseconds') ? asDuration(value, [section, key], errors) : value));
  }

  const config = merge(base, own);
  return { config: withImpliedSettings(config, errors), warnings: checkOtherKeys(file, errors) };
}

/** Adds what the sample leaves implicit: its one bot, and each channel's provider. */
function withImpliedSettings(config: Tree, errors: ErrorCollector): Tree {
  const hasDefaultBot = isMap(valueAt(config, ['bots', 'default'])) || isBlank(config.bots);
  let implied: Tree = hasDefaultBot ? { bots: { default: {} } } : {};
  for (const name of sampleRoutes.keys()) {
    if (!isMap(valueAt(config, ['channels', name]))) continue;
    implied = merge(implied, nest(['channels', name], { provider: name, bot: hasDefaultBot ? 'default' : undefined }));
  }
  if (isBlank(config.channels)) {
    errors.add(['channels'], 'none is set up. Put your keys in MessageBirdAdapterSettings or LineAdapterSettings.');
  }
  return merge(implied, config);
}

/** Variables such as `server__port=8080`, for the relay's own keys. These are case-sensitive. */
function ownOverrides(env: Environment): Tree {
  return Object.entries(env).reduce<Tree>((overrides, [name, value]) => {
    const path = name.split('__');
    return topLevelKeys.includes(path[0] ?? '') ? merge(overrides, nest(path, value)) : overrides;
  }, {});
}

function asDuration(value: unknown, path: string[], errors: ErrorCollector): string | undefined {
  const milliseconds = typeof value === 'string' ? Number(value) : NaN;
  if (Number.isInteger(milliseconds) && milliseconds > 0) return `${milliseconds}ms`;
  errors.add(path, 'must be a whole number above zero, such as 2000.');
  return undefined;
}

/** A likely misspelling is an error. Any other key may belong to code added to the sample, and gets a warning. */
function checkOtherKeys(file: Tree, errors: ErrorCollector): string[] {
  const warnings: string[] = [];
  const check = (key: string, known: string[], parent: string[]) => {
    if (nearest(key, known, key.length > 6 ? 2 : 1)) errors.add([...parent, key], unknownKey(key, known));
    else warnings.push(`${[...parent, key].join('.')} is not a setting of the relay, and is ignored.`);
  };
  for (const [name, value] of Object.entries(file)) {
    if (topLevelKeys.includes(name) || includesIgnoreCase(name, aspNetSections)) continue;
    const keys = sampleKeys.filter(({ section }) => equalsIgnoreCase(section, name)).map(({ key }) => key);
    if (keys.length === 0) check(name, [...sections, ...topLevelKeys], []);
    else if (isMap(value))
      for (const key of Object.keys(value)) if (!includesIgnoreCase(key, keys)) check(key, keys, [name]);
  }
  return warnings;
}

function nest([key = '', ...rest]: string[], value: unknown): Tree {
  return { [key]: rest.length > 0 ? nest(rest, value) : value };
}
