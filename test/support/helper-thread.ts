// A real helper thread, which gets every question: in a command, the main thread may take any of them back.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { onTestFinished } from 'vitest';
import { PROJECT, type World } from './world.js';

/** Gives the function that asks it for a status, which is undefined where that needs git. */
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
    claims[1] = 1;
    worker.postMessage({ jobNumber: 1, body: { path, states: [], wants: 'status' } });
    const [{ body: answer }] = await once(worker, 'message');
    return answer?.status;
  };
}
