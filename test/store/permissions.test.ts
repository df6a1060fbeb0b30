import { chmodSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startHarness } from '../support/harness.js';
import { postgresUrl, tempFolder } from '../support/stores.js';

const modeOf = (path) => (statSync(path).mode & 0o777).toString(8);

test.skipIf(postgresUrl)(
  'a new store is for its owner alone, and one that others can read draws a warning',
  async () => {
    const folder = join(tempFolder(), 'data');
    const path = join(folder, 'relay.db');
    const harness = await startHarness({ settings: { store: `sqlite:${path}` } });
    await harness.open();
    const warnings = () => harness.logs.filter(({ msg }) => msg.includes('chmod'));
    expect(modeOf(folder)).toBe('700');
    expect(new Set(readdirSync(folder).map((name) => modeOf(join(folder, name))))).toEqual(new Set(['600']));
    expect(warnings()).toEqual([]);

    chmodSync(path, 0o644);
    await harness.restart();
    expect(warnings()).toMatchObject([{ level: 'warn', msg: expect.stringContaining('has mode 644') }]);
    expect(modeOf(path)).toBe('644');
  },
);
