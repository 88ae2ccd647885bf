// Seeded random choices, for tests that draw one after another as they go.
import fc from 'fast-check';

export function randomNumbers(seed: number) {
  const numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 4000 });
  function below(bound: number) {
    const number = numbers.pop();
    if (number === undefined) throw new Error('the random numbers have run out');
    return number % bound;
  }
  const pick = <T>(choices: readonly T[]) => choices[below(choices.length)] as T;
  return { below, pick };
}

export type Random = ReturnType<typeof randomNumbers>;
