import { expect, test } from 'vitest';
import manifest from '../../package.json';
import lock from '../../package-lock.json';

test('installing never brings the native packages of gpu.js', () => {
  expect(Object.keys(manifest).filter((key) => /dependencies/i.test(key))).toEqual(['devDependencies']);
  const standIns = Object.entries(lock.packages).filter(([folder]) => /node_modules\/(gl|webgpu)$/.test(folder));
  expect(standIns.map(([, { name }]) => name)).toEqual(['acorn', 'acorn']);
  expect(Object.keys(manifest.overrides)).toEqual(expect.arrayContaining(['gl', 'webgpu']));
});
