/** `ALL=1 npm test` also runs the slow tests, each row of every table, and more random states. */
export const ALL = !!process.env.ALL;

/** All rows, or so many, spread evenly from the first on. */
export const someOf = <Row>(rows: readonly Row[], count: number) =>
  ALL ? rows : rows.filter((_, index) => index % Math.ceil(rows.length / count) === 0);
