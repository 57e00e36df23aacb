import { describe } from 'vitest';
import { testEmbedding, testLayouts } from '../ui/screens/embedding.ts';
import { testPlots } from '../ui/screens/plots.ts';
import { type Open, usePages } from '../ui/support.ts';

const open = usePages({ webgpu: false });

describe.each([1, 2, 3])('at pixel ratio %i', (ratio) => {
  const openDense: Open = (more) => open({ ...more, device: { deviceScaleFactor: ratio, ...more?.device } });
  testPlots(openDense, ratio);
  testLayouts(openDense);
  if (ratio === 2) testEmbedding(openDense);
});
