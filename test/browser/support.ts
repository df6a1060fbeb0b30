import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { startEnvironment } from '../../src/cli/demo/environment.js';
import { serveSimulator } from '../../src/cli/demo/simulator/routes.js';

export const MARKUP = '<img src=x onerror=alert(1)>';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

function launchChromium() {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM_PATH || onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error('The browser tests need Chromium. Put it on PATH, or set CHROMIUM_PATH.');
  return chromium.launch({
    executablePath,
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
  });
}

/**
 * Returns a function that opens a page. When the test ends, the page must have thrown nothing, broken no content
 * security policy, opened no alert and asked no other host for anything.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  return async function open(url, options = {}) {
    const context = await browser.newContext({ viewport: { width: 1360, height: 860 }, ...options });
    const problems = [];
    context.on('weberror', (thrown) => problems.push(thrown.error().message));
    context.on('dialog', (dialog) => {
      problems.push(`alert: ${dialog.message()}`);
      void dialog.dismiss();
    });
    context.on('request', (request) => {
      if (new URL(request.url()).hostname !== '127.0.0.1') problems.push(`request: ${request.url()}`);
    });
    await context.exposeFunction('reportViolation', (directive) => problems.push(`violation: ${directive}`));
    await context.addInitScript(
      "addEventListener('securitypolicyviolation', (event) => reportViolation(event.violatedDirective))",
    );
    onTestFinished(async () => {
      await context.close();
      expect(problems).toEqual([]);
    });
    const page = await context.newPage();
    await page.goto(url);
    return page;
  };
}

/** What `demo` starts in a terminal. */
export async function startDemo() {
  const environment = await startEnvironment();
  const simulator = serveSimulator(environment);
  const stop = () => {
    simulator.close();
    return environment.close();
  };
  onTestFinished(stop);
  return { simulatorUrl: simulator.url, stop };
}

export const textOf = (locator) => expect.poll(() => locator.innerText());
export const textsOf = (locator) => expect.poll(() => locator.allInnerTexts());

export const scrollsSideways = (page) => page.evaluate('document.documentElement.scrollWidth > innerWidth');
