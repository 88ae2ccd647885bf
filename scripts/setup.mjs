// Installs the development packages where they are missing, then builds. It needs nothing but Node and npm,
// because npm runs it without those packages when it installs this project from a git URL.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

if (!Object.keys(devDependencies).every((name) => existsSync(`node_modules/${name}/package.json`))) {
  // The first two undo the settings of an outer `npm install --global`; the last keeps this script from running again.
  const flags =
    '--global=false --prefix . --include=dev --dry-run=false --no-audit --no-fund --ignore-scripts';
  execSync(`npm ${existsSync('package-lock.json') ? 'ci' : 'install'} ${flags}`, { stdio: ['ignore', 2, 2] });
}
await import('./build.mjs');
