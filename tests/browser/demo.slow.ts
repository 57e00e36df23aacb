import { describe } from 'vitest';
import { testDataPage } from './demo/data.ts';
import { testFrontPage } from './demo/front.ts';
import { testGallery } from './demo/gallery.ts';
import { testManual } from './demo/manual.ts';
import { testPlayground } from './demo/playground.ts';
import { testShell } from './demo/shell.ts';
import { useSite, useVisits } from './demo/site.ts';
import { testSolverPages } from './demo/solvers.ts';

const site = useSite();

describe.each([
  ['on WebGPU', true],
  ['with no adapter', false],
])('the demo %s', (_, webgpu) => {
  const visit = useVisits(site, { webgpu });
  testFrontPage(visit, webgpu);
  testGallery(visit, webgpu);
  testPlayground(visit, webgpu);
  testDataPage(visit, webgpu);
  if (webgpu) return;
  testSolverPages(visit);
  testShell(visit);
  testManual(visit);
});
