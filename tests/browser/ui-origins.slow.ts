import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { model, timeAxis } from '../../engine/index.ts';
import { writeFiles } from '../../scripts/build/write.js';
import { useBrowser } from '../support/browser.ts';
import { useFolder } from '../support/package.ts';

const MODEL = JSON.stringify(
  model({ time: timeAxis({ stop: 9, step: 1 }), histories: { x: { init: 1, update: '2 * x[k-1]' } } }),
);
const TABLE = 'a\\b,b0\na0,1\n';

const open = useBrowser({ webgpu: false });
const folder = useFolder();

async function serverThat(answer: RequestListener) {
  const server = createServer(answer);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

/** The messages of a simulation and of a viewer whose files lie under an address. */
const problemsAt = (page, base: string) =>
  page.evaluate(async (base) => {
    document.body.innerHTML = `<ordinate-simulation src="${base}/model.json"></ordinate-simulation>
      <ordinate-viewer src="${base}/table.csv"></ordinate-viewer>`;
    const elements = [...document.body.children];
    await Promise.all(elements.map(({ ready }) => ready));
    return elements.map(({ shadowRoot }) => shadowRoot.querySelector('[role=alert]').textContent);
  }, base);

const both = (cause: string) =>
  ['model.json', 'table.csv'].map((name) => expect.stringContaining(`${name}' could not be fetched. ${cause}`));

test('a server without CORS is told from one that gives no answer', async () => {
  const page = await open({ globals: { ui: '/ordinate/ui.js' } });
  const [closed, silent] = [
    await serverThat((_, response) => response.end(MODEL)),
    await serverThat((request) => request.socket.destroy()),
  ];
  expect(await problemsAt(page, closed)).toEqual(both("Its server doesn't let other sites read it."));
  expect(await problemsAt(page, silent)).toEqual(both("Its server doesn't answer"));
  expect(await problemsAt(page, pathToFileURL(folder).href)).toEqual(both('A page may not read files from the disk.'));
  expect(page.errors).toEqual([]);
});

test('a page from the disk is told why it has no files, and runs a model that is inline or on a server', async () => {
  const page = await open({ globals: {}, files: { '/model.json': MODEL, '/table.csv': TABLE } });
  const html = `<!doctype html><script type="module" src="${page.site.url}/ordinate/ui.js"></script>
    <ordinate-simulation id="el"><script type="application/json">${MODEL}</script></ordinate-simulation>`;
  writeFiles(folder, Object.entries({ 'index.html': html, 'model.json': MODEL, 'table.csv': TABLE }));
  await page.goto(pathToFileURL(path.join(folder, 'index.html')).href);
  const afterAStep = await page.evaluate(async () => {
    await el.ready;
    await el.step();
    return el.simulation.current('x').item();
  });
  expect(afterAStep).toBe(2);
  expect(await problemsAt(page, '.')).toEqual(both('A page that is opened from the disk may not read other files.'));
  expect(await problemsAt(page, page.site.url)).toEqual(['', '']);
  expect(page.errors).toEqual([]);
});
