import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (file: string): string => fileURLToPath(new URL(file, import.meta.url));

export default defineConfig({
  resolve: {
    alias: {
      'ordinate/io': source('engine/io/index.ts'),
      'ordinate/ui': source('engine/ui/index.ts'),
      ordinate: source('engine/index.ts'),
    },
  },
  test: { include: ['tests/**/*.test.ts'], testTimeout: 60_000 },
});
