import { fs, path } from 'zx';

function noticeOf(folder) {
  const { name, version, license } = fs.readJsonSync(path.join(folder, 'package.json'));
  const files = fs.readdirSync(folder).filter((file) => /^(?:licen[cs]e|notice|copying)/i.test(file));
  const texts = files.map((file) => fs.readFileSync(path.join(folder, file), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** Our licence, then the notice of each package that esbuild put into a bundle. */
export function licenseNotices(metafiles) {
  const inputs = metafiles.flatMap(({ inputs: files }) => Object.keys(files));
  const folders = new Set(inputs.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = [...new Set([...folders].map(noticeOf))].sort();
  const own = `${fs.readFileSync('LICENSE', 'utf8')}\nggman includes the following packages.`;
  return `${[own, ...notices].join(`\n\n${'-'.repeat(78)}\n\n`)}\n`;
}
