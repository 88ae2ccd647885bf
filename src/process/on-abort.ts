// Waiting for an abort without a listener for each waiter. One signal may govern any number of commands,
// and Node warns of a leak from the eleventh listener on.

interface Waiters {
  callbacks: Set<() => void>;
  listener: () => void;
}

const waitersBySignal = new WeakMap<AbortSignal, Waiters>();

function startListening(signal: AbortSignal): Waiters {
  const callbacks = new Set<() => void>();
  const listener = (): void => {
    for (const callback of callbacks) callback();
  };
  const waiters = { callbacks, listener };
  signal.addEventListener('abort', listener);
  waitersBySignal.set(signal, waiters);
  return waiters;
}

/** Calls `callback` when the signal aborts. Returns a function that cancels this, to be called once. */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const { callbacks, listener } = waitersBySignal.get(signal) ?? startListening(signal);
  callbacks.add(callback);
  return () => {
    callbacks.delete(callback);
    if (callbacks.size > 0) return;
    signal.removeEventListener('abort', listener);
    waitersBySignal.delete(signal);
  };
}
