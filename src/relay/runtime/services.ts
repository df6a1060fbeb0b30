import { Subject } from 'rxjs';
import type { Capabilities, Channel as AdapterView, Http } from '../../../adapters/contract.js';
import type { BotSettings, ChannelSettings, Settings } from '../../config/settings.js';
import { usesPath } from '../../config/template.js';
import type { Audience } from '../../content/language/audience.js';
import { DirectLineClient } from '../../directline/client.js';
import { StoreError, type Database } from '../../store/sql.js';
import { errorLocation, type Logger } from '../../telemetry/log.js';
import type { Metrics } from '../../telemetry/metrics.js';
import { ReplyTimes } from '../../telemetry/reply-times.js';
import { Pool } from '../scheduling/semaphore.js';
import { adapterView } from './adapter-view.js';
import { Health } from './health.js';
import { Notifier } from './notifier.js';
import type { Timing } from './timing.js';

/** Each may hold a whole file in memory. */
const DOWNLOADS_IN_FLIGHT = 16;
const STORE_LOG_GAP_MS = 5000;

export interface Bot {
  settings: BotSettings;
  client: DirectLineClient;
  health: Health;
  posts: Pool;
  reads: Pool;
  idleReads: Pool;
  downloads: Pool;
}

export interface Channel {
  settings: ChannelSettings;
  view: AdapterView;
  bot: Bot;
  health: Health;
  sends: Pool;
  downloads: Pool;
  /** A template names `raw.*`, so the provider's payload must be stored with the message. */
  keepsRaw: boolean;
}

export interface Dependencies {
  settings: Settings;
  timing: Timing;
  db: Database;
  http: Http;
  log: Logger;
  metrics: Metrics;
}

/** What every part of the processor works with. */
export class Services {
  readonly settings: Settings;
  readonly timing: Timing;
  readonly db: Database;
  readonly http: Http;
  readonly log: Logger;
  readonly metrics: Metrics;
  readonly replyTimes: ReplyTimes;
  readonly notifier: Notifier;
  readonly bots = new Map<string, Bot>();
  readonly channels = new Map<string, Channel>();
  readonly stopping = new AbortController();
  /** Says that a job has been stored. */
  readonly jobCues = new Subject<void>();
  #storeLoggedAt = 0;

  constructor({ settings, timing, db, http, log, metrics }: Dependencies) {
    this.settings = settings;
    this.timing = timing;
    this.db = db;
    this.http = http;
    this.log = log;
    this.metrics = metrics;
    this.replyTimes = new ReplyTimes(metrics);
    this.notifier = new Notifier(settings.notify);

    const { limits } = settings;
    for (const bot of Object.values(settings.bots)) {
      this.bots.set(bot.name, {
        settings: bot,
        client: new DirectLineClient(bot, http, timing.postTimeout),
        health: new Health(this, 'directline', bot.name),
        posts: new Pool(limits.posts),
        reads: new Pool(limits.reads),
        idleReads: new Pool(limits.idleReads),
        downloads: new Pool(DOWNLOADS_IN_FLIGHT),
      });
    }
    for (const channel of Object.values(settings.channels)) {
      const bot = this.bots.get(channel.bot);
      if (!bot) throw new Error(`The channel ${channel.name} names no configured bot`);
      this.channels.set(channel.name, {
        settings: channel,
        view: adapterView(channel, settings.publicUrl, http),
        bot,
        health: new Health(this, 'provider', channel.name),
        sends: new Pool(limits.sends),
        downloads: new Pool(DOWNLOADS_IN_FLIGHT),
        keepsRaw: usesPath(channel.context, 'raw'),
      });
    }
  }

  /** Logs what was thrown. A store that is down fails everything at once, so that is said only now and then. */
  readonly reportError = (error: unknown, fields: object = {}): void => {
    this.metrics.errors.inc({ source: error instanceof StoreError ? 'store' : 'unexpected' });
    if (!(error instanceof StoreError)) {
      this.log.error({ ...fields, ...errorLocation(error) }, 'unexpected error');
    } else if (Date.now() - this.#storeLoggedAt > STORE_LOG_GAP_MS) {
      this.#storeLoggedAt = Date.now();
      this.log.error({ cause: error.message }, 'the store is failing');
    }
  };

  alarm(alarm: string, fields: object, message: string): void {
    this.metrics.alarms.inc({ alarm });
    this.log.error({ alarm, ...fields }, message);
  }
}

export function capabilitiesOf({ adapter }: ChannelSettings, transport: string): Capabilities {
  const { transports } = adapter;
  const isListed = Object.hasOwn(transports, transport);
  const capabilities = isListed ? transports[transport] : Object.values(transports)[0];
  if (!capabilities) throw new Error(`The adapter ${adapter.name} lists no transport`);
  // On Telegram, say, "cancel" is only a word.
  return isListed ? capabilities : { ...capabilities, sms: false };
}

export function audienceOf(channel: ChannelSettings, transport: string): Audience {
  const { locale, timeZone, phrases, executeAs } = channel;
  return { capabilities: capabilitiesOf(channel, transport), locale, timeZone, phrases, executeAs };
}
