import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** One test waits out a real minute of silence, which the others can fill. */
class WaitersFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const waits = ({ moduleId }: TestSpecification): number => Number(moduleId.endsWith('/silence.test.ts'));
    return (await super.sort(files)).sort((a, b) => waits(b) - waits(a));
  }
}

/** Gives a shell script's text to the source that imports it, as the build does. */
const shellScripts = {
  name: 'shell-scripts',
  transform: (text: string, file: string) =>
    file.endsWith('.sh') ? `export default ${JSON.stringify(text)};` : undefined,
};

export default defineConfig({
  plugins: [shellScripts],
  test: {
    sequence: { sequencer: WaitersFirst },
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/model.ts'],
    setupFiles: ['test/support/seed.ts'],
    // Tests mostly wait for their processes, and the default would leave a processor idle.
    maxWorkers: availableParallelism() + 2,
    // Most tests start real processes, on machines that may be busy.
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
