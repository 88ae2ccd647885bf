// Starts a real helper thread and gives it every question. In a command, the main thread may take any
// question back, so a test there could not be sure which thread has answered.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { onTestFinished } from 'vitest';
import { PROJECT, type World } from './world.js';

/** Gives a function that asks the thread for a repository's status. The result is undefined if it needs git. */
export async function startHelper(world: World) {
  const claims = new Int32Array(new SharedArrayBuffer(4096));
  const script = `require(${JSON.stringify(`${PROJECT}/dist/load-bundle.js`)}).load('helper-thread')`;
  const worker = new Worker(script, {
    eval: true,
    workerData: { data: { env: world.env, cwd: world.dir }, claims },
  });
  onTestFinished(async () => void (await worker.terminate()));
  await once(worker, 'message');
  return async (path: string) => {
    // The thread takes a job only while that job's slot holds its number.
    claims[1] = 1;
    worker.postMessage({ jobNumber: 1, body: { path, states: [], wants: 'status' } });
    const [{ body: answer }] = await once(worker, 'message');
    return answer?.status;
  };
}
