import { defineConfig } from 'vitest/config';
import { shared, sqlite } from './vitest.config.js';

/** These run the built commands or start PostgreSQL, and are also the slowest. */
const needBuildOrPostgres = [
  'test/{cli,process,release}/**',
  'test/chaos/sabotage.test.ts',
  'test/store/{commands,missing-driver,outage}.test.ts',
];

export default defineConfig({
  test: { ...shared, ...sqlite, exclude: [...sqlite.exclude, ...needBuildOrPostgres] },
});
