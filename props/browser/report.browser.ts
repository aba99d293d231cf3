import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { roundoff, scratch } from '../support.js';

test.each([1200, 380])(
  'the report filters, sorts and opens its pages at a width of %i, with no error and no network',
  async (width) => {
    const folder = scratch();
    const run = (line) => roundoff(line.split(' '), folder).status;
    expect(run('report --only block-fma --mutants --reproduce --out site')).toBe(0);
    run('generate normal --n 9 --out A.npy');
    run('validate matmul --a A.npy --b A.npy --result A.npy --html validation.html');

    const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ viewport: { width, height: 800 } });
    const troubles = [];
    page.on('console', (message) => troubles.push(message.text()));
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('requestfailed', (request) => troubles.push(request.url()));
    page.on('request', (request) => /^(file|data):/.test(request.url()) || troubles.push(request.url()));
    const shows = async (selector) => {
      await page.locator(selector).first().waitFor();
      expect(await page.evaluate(() => document.documentElement.scrollWidth), page.url()).toBeLessThanOrEqual(width);
    };
    const listed = () => page.locator('.claims tbody tr:visible a').allTextContents();

    await page.goto(pathToFileURL(join(folder, 'site/index.html')).href);
    await shows('.gauge');
    await page.selectOption('#order', 'slackest');
    expect((await listed())[0]).toBe('eq-3.6-prob');
    await page.selectOption('#verdict', 'violated');
    await shows('#nothing');
    await page.selectOption('#verdict', '');
    await page.fill('#filter', 'conversion');
    expect(await listed()).toEqual(['thm-3.2']);
    await page.click('text=thm-3.2');
    await shows('math');
    await shows('figure svg');
    await page.click('nav >> text=Errata');
    await shows('article math');
    await page.click('nav >> text=Tables and figures');
    await page.click('text=block-fma/fig-3.1');
    await shows('figure svg');
    await page.goto(pathToFileURL(join(folder, 'validation.html')).href);
    await shows('figure svg');
    expect(troubles).toEqual([]);
  },
);
