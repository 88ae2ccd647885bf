// A tool is its folder, its file in bin/ and its line in src/tool-list.ts. The rest is derived.
import fs from 'node:fs';
import { expect, it } from 'vitest';
import { isOptionalField, isRecordVariable, TOOL_LIST } from '../../src/tool-list.js';
import { PROJECT } from '../support/world.js';

const names = TOOL_LIST.map(({ name }) => name).sort();

it('each listed tool has a main file, and each main file is listed', () => {
  const folders = fs.readdirSync(`${PROJECT}/src/tools`);
  const withMain = folders.filter((folder) => fs.existsSync(`${PROJECT}/src/tools/${folder}/main.ts`));
  expect(withMain.sort()).toEqual(names);
});

it('each listed tool is in bin/ and in package.json', () => {
  const commands = [...names.map((name) => `gg-${name}`), 'ggman'];
  const manifest = JSON.parse(fs.readFileSync(`${PROJECT}/package.json`, 'utf8'));
  expect(fs.readdirSync(`${PROJECT}/bin`).sort()).toEqual(commands);
  expect(Object.keys(manifest.bin).sort(), 'run "npm run docs"').toEqual(commands);
});

it("tells a record's variables from the user's own", () => {
  const ofRecord = [
    'GG_PATH',
    'GG_WORKTREEOF',
    'GG_REMOTES_ORIGIN',
    'GG_STATUS_HEAD_OID',
    'GG_UPDATE_RESULT',
  ];
  const ofUser = ['GG_MINE', 'GG_PATH_PREFIX', 'GG_STATUS', 'GGROOT', 'PATH'];
  expect([...ofRecord, ...ofUser].filter(isRecordVariable)).toEqual(ofRecord);
});

it('knows which fields a record may lack', () => {
  const optional = ['link', 'error.host', 'remotes.upstream', 'exec.truncated', 'status.head.date'];
  const mistaken = ['path', 'lnik', 'exec.cod', 'status.head.day'];
  expect([...optional, ...mistaken].filter(isOptionalField)).toEqual(optional);
});
