import { defineConfig } from 'vitest/config';

/** These set globals that jsdom and botframework-directlinejs capture when they load. */
const needIsolation = [
  'test/sandbox/microsoft.test.ts',
  'test/content/cards/samples.test.ts',
  'test/cli/{chat,demo}.test.ts',
];

export const shared = {
  testTimeout: 30_000,
  hookTimeout: 60_000,
  expect: { requireAssertions: true, poll: { timeout: 15_000, interval: 20 } },
  // The end-to-end tests mostly wait, so more files than cores can run at once.
  maxWorkers: 4,
  // Loading the product afresh for each file would take a third of the run.
  isolate: false,
  restoreMocks: true,
  unstubEnvs: true,
};

export const sqlite = {
  name: 'sqlite',
  include: ['test/**/*.test.ts'],
  exclude: ['test/relay/ownership/**', 'test/browser/**', ...needIsolation],
};

export default defineConfig({
  test: {
    ...shared,
    projects: [
      { extends: true, test: sqlite },
      { extends: true, test: { name: 'isolated', include: needIsolation, isolate: true } },
      {
        extends: true,
        test: {
          name: 'postgres',
          include: ['test/{store,relay,http/api}/**/*.test.ts'],
          // These use no store.
          exclude: ['**/{merge,pause-rules,waiters}.test.ts'],
          globalSetup: 'test/support/postgres-setup.ts',
        },
      },
    ],
  },
});
