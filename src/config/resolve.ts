import { z } from 'zod';
import { resolveChannel } from './channel.js';
import { ErrorCollector } from './error-collector.js';
import { SettingsError } from './errors.js';
import { botSchema, relayShape } from './schema.js';
import type { BotSettings, Settings, StoreSettings } from './settings.js';
import { parseStore } from './store-url.js';
import { isBlank, isMap, withoutBlanks, type Tree } from './tree.js';
import { refuseUnresolved } from './unresolved.js';
import { findWarnings } from './warnings.js';

export const topLevelKeys = [...Object.keys(relayShape), 'bots', 'channels'];

/** Where the settings came from. */
interface SettingsSource {
  folder: string;
  /** Holds any errors found while the file was read. */
  errors: ErrorCollector;
  /** Present for the `appsettings.json` of Microsoft's sample. */
  sample?: { routes: ReadonlyMap<string, string>; warnings: string[] };
}

/** Checks settings and fills in the defaults, or throws a `SettingsError`. Relative paths start at `folder`. */
export function resolveSettings(config: unknown, options: { folder?: string } = {}): Settings {
  return resolveFrom(config, { folder: options.folder ?? '.', errors: new ErrorCollector() });
}

export function resolveFrom(config: unknown, { folder, errors, sample }: SettingsSource): Settings {
  if (!isMap(config)) {
    errors.add([], 'must be a map with the keys publicUrl, bots and channels.');
    throw errors.toError();
  }
  errors.addUnknown(config, topLevelKeys, []);
  refuseUnresolved(config, errors);
  if (!sample && isBlank(config.publicUrl)) {
    errors.add(['publicUrl'], 'is required: the address that providers call, such as https://relay.example.com.');
  }
  const given = withoutBlanks(config);
  const relay = errors.parse(z.object(relayShape), given, []);
  const store = resolveStore(given.store, folder, errors);

  const botConfigs = namedEntries(given, 'bots', errors);
  const botNames = botConfigs.map(([name]) => name);
  const bots = botConfigs.map(([name, bot]) => resolveBot(name, bot ?? {}, errors));
  const channels = namedEntries(given, 'channels', errors).map(([name, channel]) => {
    const route = sample?.routes.get(name);
    return resolveChannel(name, channel, { folder, botNames, aliasPaths: route ? [route] : [] }, errors);
  });
  if (errors.hasErrors || !relay || !store) throw errors.toError();

  const settings = { ...relay, store, bots: byName(bots), channels: byName(channels) };
  return { ...settings, warnings: [...(sample?.warnings ?? []), ...findWarnings(settings)] };
}

function resolveStore(given: unknown, folder: string, errors: ErrorCollector): StoreSettings | undefined {
  const text = errors.parse(relayShape.store, given, ['store']);
  try {
    return text === undefined ? undefined : parseStore(text, folder);
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    for (const { key, message } of error.faults) errors.add([key], message);
    return undefined;
  }
}

function resolveBot(name: string, config: unknown, errors: ErrorCollector): BotSettings | undefined {
  const path = ['bots', name];
  const bot = errors.parse(botSchema, config, path);
  if (isMap(config) && isBlank(config.secret) && isBlank(config.tokenEndpoint)) {
    errors.add([...path, 'secret'], "is required: the Direct Line secret. Or set Copilot Studio's tokenEndpoint.");
  }
  return bot && { ...bot, name };
}

function namedEntries(config: Tree, key: 'bots' | 'channels', errors: ErrorCollector): [string, unknown][] {
  const map = config[key];
  const entries = isMap(map) ? Object.entries(map) : [];
  if (entries.length === 0) errors.add([key], 'must be a map with at least one entry, under a name of your choice.');
  return entries;
}

/** Names are looked up from URLs, so the map has no prototype in which `constructor` could be found. */
function byName<T extends { name: string }>(items: (T | undefined)[]): Record<string, T> {
  const map = Object.create(null) as Record<string, T>;
  for (const item of items) if (item) map[item.name] = item;
  return map;
}
