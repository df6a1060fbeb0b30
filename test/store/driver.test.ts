import { execFile } from 'node:child_process';
import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, test } from 'vitest';
import { StoreError } from '../../src/store/sql.js';
import { loadDriver } from '../../src/store/sqlite/driver.js';
import { postgresUrl, tempFolder } from '../support/stores.js';

const V12 = { name: 'better-sqlite3', version: '12.11.1' };
const V13 = { name: 'better-sqlite3-13', version: '13.2.0' };

/** A `require` in a folder of mock drivers. Like the real ones, they fail only when a connection is opened. */
function installMocks(...packages) {
  const root = realpathSync(tempFolder());
  for (const { name, version, error } of packages) {
    const folder = join(root, 'node_modules', name);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ version }));
    writeFileSync(
      join(folder, 'index.js'),
      `module.exports = class {
        static version = '${version}';
        constructor() { ${error ? `throw new Error(${JSON.stringify(error)});` : ''} }
        close() {}
      };`,
    );
  }
  const require = createRequire(join(root, 'index.js'));
  const loaded = () => Object.keys(require.cache).filter((file) => file.startsWith(root) && file.endsWith('.js'));
  return { root, require, loaded };
}

describe.skipIf(postgresUrl)('the SQLite driver', () => {
  test.each([
    ['20.19', 9, V12],
    ['22.13', 9, V12],
    ['22.14', 10, V13],
    ['24', 10, V13],
    ['26', 10, V13],
    ['of the future', 11, V13],
  ])('Node %s, with Node-API %i, loads only its own', (_, nodeApi, { name, version }) => {
    const { root, require, loaded } = installMocks(V12, V13);
    expect(loadDriver(nodeApi, require).version).toBe(version);
    expect(loaded()).toEqual([join(root, 'node_modules', name, 'index.js')]);
  });

  test.each([
    ['12 is missing', 9, [V13], /better-sqlite3 12, is not installed\..*C\+\+ compiler.*Node 22\.14/],
    ['13 is missing', 10, [V12], /better-sqlite3 13, is not installed\. Install directline-relay again\.$/],
    ["the name of 12 finds an application's 13", 9, [{ ...V12, version: '13.2.0' }], /12, is not installed/],
  ])('when %s, the error says so and no other version is loaded', (_, nodeApi, packages, message) => {
    const { require, loaded } = installMocks(...packages);
    expect(() => loadDriver(nodeApi, require)).toThrow(StoreError);
    expect(() => loadDriver(nodeApi, require)).toThrow(message);
    expect(loaded()).toEqual([]);
  });

  test.each([
    ['has not been built', 9, V12, 'Could not locate the bindings file. Tried:\n → build/better_sqlite3.node'],
    ['has not been built', 10, V13, "Cannot find module '/build/Release/better_sqlite3.node'\nRequire stack:"],
    ['was built for another version of Node', 9, V12, 'The module\nwas compiled using\nNODE_MODULE_VERSION 127.'],
    ['cannot be loaded: GLIBC_2.34 not found', 10, V13, 'GLIBC_2.34 not found.\nA second line'],
  ])('one that %s (Node-API %i) is reported in one line, with where to build it', (cause, nodeApi, driver, error) => {
    const { root, require } = installMocks({ ...driver, error });
    const load = () => loadDriver(nodeApi, require);
    expect(load).toThrow(`, ${cause}. `);
    expect(load).toThrow(`" in ${join(root, 'node_modules', driver.name)}`);
    expect(load).toThrow(/^The SQLite driver for Node [^\n]+$/);
  });

  // Version 12 aborts here on Node 24.19 to 24.21, but only in a collection that allocation triggers, not in gc().
  test('the process survives the garbage collection of statements', async () => {
    const script = `
      import { SqliteDatabase } from '${new URL('../../src/store/sqlite/database.ts', import.meta.url)}';
      const db = new SqliteDatabase(process.argv[1]);
      for (let round = 0; round < 5; round++) {
        for (let index = 0; index < 200; index++) await db.unprepared('select ' + index);
        let garbage = [];
        for (let index = 0; index < 1e6; index++) if (garbage.push({ index }) > 1e5) garbage = [];
      }
      await db.close();
      console.log('survived');`;
    const flags = ['--import', 'tsx', '--input-type=module'];
    const path = join(tempFolder(), 'relay.db');
    const { stdout } = await promisify(execFile)(process.execPath, [...flags, '--eval', script, path]);
    expect(stdout).toBe('survived\n');
  });
});
