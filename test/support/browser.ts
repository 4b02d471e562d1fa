// A real browser, for the tests of HTML pages.
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium, type Browser, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect } from 'vitest';
import { describeNeeding } from './needs.js';
import { scratchPaths } from './product.js';

type Visit = (html: string, use: (page: Page) => Promise<void>) => Promise<void>;

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

export const describeInBrowser = (title: string, body: (visit: Visit) => void) =>
  describeNeeding('Chromium on the PATH', executablePath !== undefined, title, () => {
    const scratch = scratchPaths();
    let browser: Browser;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
    });
    afterAll(() => browser.close());

    /** Opens a page at a phone's width, and checks what must hold of every page. */
    async function visit(html: string, use: (page: Page) => Promise<void>) {
      const url = pathToFileURL(scratch('page.html'));
      writeFileSync(url, html);
      const page = await browser.newPage({ viewport: { width: 390, height: 800 } });
      const faults: string[] = [];
      page.on('console', (message) => faults.push(message.text()));
      page.on('pageerror', (error) => faults.push(error.message));
      page.on('request', (request) => request.url() !== url.href && faults.push(request.url()));
      await page.goto(url.href);
      await use(page);
      expect(await page.innerText('main')).not.toMatch(/NaN|undefined|Infinity|null|\[object/);
      expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
      expect(faults).toEqual([]);
      await page.close();
    }

    body(visit);
  });
