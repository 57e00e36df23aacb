import { describe } from 'vitest';
import { testColumns, testEditing, testImporting } from '../ui/screens/editing.ts';
import { testEmbedding, testLayouts } from '../ui/screens/embedding.ts';
import { testPlots } from '../ui/screens/plots.ts';
import { type Open, usePages } from '../ui/support.ts';

const open = usePages({ webgpu: false });

describe.each([1, 2, 3])('at pixel ratio %i', (ratio) => {
  const openDense: Open = (more) => open({ ...more, device: { deviceScaleFactor: ratio, ...more?.device } });
  testPlots(openDense, ratio);
  testLayouts(openDense);
  testColumns(openDense);
  if (ratio === 2) for (const more of [testEmbedding, testEditing, testImporting]) more(openDense);
});
