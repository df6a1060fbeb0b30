import type { Http } from '../../../adapters/contract.js';
import type { Settings } from '../../config/settings.js';
import type { Database } from '../../store/sql.js';
import type { Logger } from '../../telemetry/log.js';
import type { Metrics } from '../../telemetry/metrics.js';
import type { Timing } from './timing.js';

/** What the processor is given from outside. */
export interface Dependencies {
  settings: Settings;
  timing: Timing;
  db: Database;
  http: Http;
  log: Logger;
  metrics: Metrics;
}
