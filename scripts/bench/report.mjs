// The benchmark's Markdown tables.
export const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);
export const heading = (...cells) =>
  console.log(`\n| ${cells.join(' | ')} |\n|${'---|'.repeat(cells.length)}`);
export const time = (ms) => (ms < 1000 ? `${ms.toFixed(0)} ms` : `${(ms / 1000).toFixed(2)} s`);
export const times = (ratio) => `${ratio.toFixed(2)}×`;
export const label = (command) => `\`${[command].flat().join(' ').replaceAll('|', '\\|')}\``;
