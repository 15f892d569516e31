import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/package/*.test.ts'],
    // An install that has to compile SQLite takes minutes.
    testTimeout: 600_000,
    hookTimeout: 900_000,
  },
});
