import type { BotSettings } from '../../config/settings.js';
import { DirectLineClient } from '../../directline/client.js';
import { Semaphore } from '../scheduling/semaphore.js';
import type { Dependencies } from './dependencies.js';
import { MAX_CONCURRENT_DOWNLOADS } from './downloads.js';
import type { Health } from './health.js';

/** A configured bot, with its client and the limits on its calls in flight. */
export interface Bot {
  settings: BotSettings;
  client: DirectLineClient;
  health: Health;
  posts: Semaphore;
  reads: Semaphore;
  idleReads: Semaphore;
  downloads: Semaphore;
}

export function createBot(settings: BotSettings, health: Health, dependencies: Dependencies): Bot {
  const { http, timing } = dependencies;
  const { limits } = dependencies.settings;
  return {
    settings,
    client: new DirectLineClient(settings, http, timing.postTimeout),
    health,
    posts: new Semaphore(limits.posts),
    reads: new Semaphore(limits.reads),
    idleReads: new Semaphore(limits.idleReads),
    downloads: new Semaphore(MAX_CONCURRENT_DOWNLOADS),
  };
}
