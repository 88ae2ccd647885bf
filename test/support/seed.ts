import fc from 'fast-check';

/** `SEED=7 npm test` tries other cases. */
export const SEED = Number(process.env.SEED ?? 20240102);

fc.configureGlobal({ seed: SEED, numRuns: 200 });
