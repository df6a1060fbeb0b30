import { z } from 'zod';
import { resolveChannel } from './channel.js';
import { SettingsError } from './errors.js';
import { Faults } from './faults.js';
import { botSchema, relayShape } from './schema.js';
import type { BotSettings, Settings, StoreSettings } from './settings.js';
import { parseStore } from './store-url.js';
import { isBlank, isMap, type Tree, withoutBlanks } from './tree.js';
import { findWarnings } from './warnings.js';

export const topLevelKeys = [...Object.keys(relayShape), 'bots', 'channels'];

/** What a settings file adds to the settings themselves. */
export interface Origin {
  folder: string;
  /** Those found while reading. */
  faults: Faults;
  /** Present for the `appsettings.json` of Microsoft's sample. */
  sample?: { routes: ReadonlyMap<string, string>; warnings: string[] };
}

/** Checks settings and fills in the defaults, or throws a `SettingsError`. Relative paths start at `folder`. */
export function resolveSettings(config: unknown, options: { folder?: string } = {}): Settings {
  return resolveFrom(config, { folder: options.folder ?? '.', faults: new Faults() });
}

export function resolveFrom(config: unknown, { folder, faults, sample }: Origin): Settings {
  if (!isMap(config)) {
    faults.add([], 'must be a map with the keys publicUrl, bots and channels.');
    throw faults.toError();
  }
  faults.addUnknown(config, topLevelKeys, []);
  if (!sample && isBlank(config.publicUrl)) {
    faults.add(['publicUrl'], 'is required: the address that providers call, such as https://relay.example.com.');
  }
  const given = withoutBlanks(config);
  const relay = faults.parse(z.object(relayShape), given, []);
  const store = resolveStore(given.store, folder, faults);

  const botConfigs = namedEntries(given, 'bots', faults);
  const botNames = botConfigs.map(([name]) => name);
  const bots = botConfigs.map(([name, bot]) => resolveBot(name, bot ?? {}, faults));
  const channels = namedEntries(given, 'channels', faults).map(([name, channel]) => {
    const route = sample?.routes.get(name);
    return resolveChannel(name, channel, { folder, botNames, aliasPaths: route ? [route] : [] }, faults);
  });
  if (faults.any || !relay || !store) throw faults.toError();

  const settings = { ...relay, store, bots: byName(bots), channels: byName(channels) };
  return { ...settings, warnings: [...(sample?.warnings ?? []), ...findWarnings(settings)] };
}

function resolveStore(given: unknown, folder: string, faults: Faults): StoreSettings | undefined {
  const text = faults.parse(relayShape.store, given, ['store']);
  try {
    return text === undefined ? undefined : parseStore(text, folder);
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    for (const { key, message } of error.faults) faults.add([key], message);
    return undefined;
  }
}

function resolveBot(name: string, config: unknown, faults: Faults): BotSettings | undefined {
  const path = ['bots', name];
  const bot = faults.parse(botSchema, config, path);
  if (isMap(config) && isBlank(config.secret) && isBlank(config.tokenEndpoint)) {
    faults.add([...path, 'secret'], "is required: the Direct Line secret. Or set Copilot Studio's tokenEndpoint.");
  }
  return bot && { ...bot, name };
}

function namedEntries(config: Tree, key: 'bots' | 'channels', faults: Faults): [string, unknown][] {
  const map = config[key];
  const entries = isMap(map) ? Object.entries(map) : [];
  if (entries.length === 0) faults.add([key], 'must be a map with at least one entry, under a name of your choice.');
  return entries;
}

/** Names are looked up from URLs, so the map has no prototype in which `constructor` could be found. */
function byName<T extends { name: string }>(items: (T | undefined)[]): Record<string, T> {
  const map = Object.create(null) as Record<string, T>;
  for (const item of items) if (item) map[item.name] = item;
  return map;
}
