// The screen of gg-pick.
import { AsyncResource } from 'node:async_hooks';
import { openSync } from 'node:fs';
import { WriteStream } from 'node:tty';
import {
  AbortPromptError,
  createPrompt,
  ExitPromptError,
  isEnterKey,
  useEffect,
  useKeypress,
  useMemo,
  useRef,
  useState,
} from '@inquirer/core';
import { openTerminal } from '../../cli/terminal/open.js';
import { printable } from '../../cli/terminal/printable.js';
import { prepareToMeasure } from '../../cli/terminal/width.js';
import { type Cell, type Column, paint, type Screen, Table } from '../../cli/views/table.js';
import type { Status } from '../../git/status/types.js';
import { isObject } from '../../iter/fields.js';
import { TERMINAL } from '../../process/terminal.js';
import { nameOf, type RepoRecord } from '../../record/record.js';
import { redact } from '../../url/login.js';
import { stateOf } from '../status/view.js';
import type { Search } from './stage.js';

export interface PickerOptions {
  records: readonly RepoRecord[];
  search: Search<RepoRecord>;
  query: string;
  isMulti: boolean;
}

const COLUMNS: readonly Column[] = [
  {},
  { cut: 'start', fallbacks: [44, 30, 16] },
  { cut: 'end', fallbacks: [16, 10, 0] },
  { cut: 'end', fallbacks: [16, 8, 0] },
];
const MOST_ROWS = 15;
const ERASE_BELOW = '\r\x1b[J';

/** Node follows the size of its standard streams only. */
function takeNewSize(output: WriteStream): void {
  const fresh = new WriteStream(openSync(TERMINAL, 'w'));
  Object.assign(output, { columns: fresh.columns, rows: fresh.rows });
  fresh.destroy();
}

function cellsOf(record: RepoRecord): Cell[] {
  const { status, error, branch } = record;
  // A record from a file or from jq may have any part of a status.
  const state = error
    ? 'error'
    : isObject(status)
      ? stateOf(
          { unpushed: [], merged: [], losses: [], synced: true, ...(status as object) } as unknown as Status,
          branch,
        ) || 'ok'
      : '';
  return [
    { text: redact(nameOf(record)) },
    { text: branch ?? (branch === null && !error ? '(detached)' : ''), style: 'cyan' },
    { text: state, style: error || status?.unsaved ? 'yellow' : 'dim' },
  ];
}

/** Gives undefined where the person cancels. */
export async function runPicker(
  { records, search, query: firstQuery, isMulti }: PickerOptions,
  signal?: AbortSignal,
): Promise<RepoRecord[] | undefined> {
  const { input, output } = openTerminal();
  const screen: Screen = {
    hasColour: !process.env.NO_COLOR && process.env.TERM !== 'dumb',
    get width() {
      return (output.columns || 80) - 1;
    },
  };
  const table = new Table(screen, COLUMNS);
  const chosen = new Set<RepoRecord>();
  await prepareToMeasure(records.flatMap((record) => [nameOf(record), record.branch ?? '']));

  const prompt = createPrompt<RepoRecord[] | undefined, object>((_config, done) => {
    const [query, setQuery] = useState(firstQuery);
    const [active, setActive] = useState(0);
    const [redraws, setRedraws] = useState(0);
    const [, setSize] = useState({});
    const top = useRef(0);
    const matches = useMemo(() => search(query), [query]);
    const height = Math.max(1, Math.min(MOST_ROWS, (output.rows || 24) - 3));

    useEffect((reader) => {
      // While this is off, as during a paste, Node puts text at the end of the line and not at the cursor.
      Object.defineProperty(reader, 'isCompletionEnabled', { get: () => true, set() {} });
      reader.write(firstQuery);
      const redraw = (): void => {
        takeNewSize(output);
        // The terminal has broken the old rows anew, so the prompt's count of them no longer holds.
        output.write(ERASE_BELOW);
        setSize({});
      };
      const onResize = AsyncResource.bind(redraw);
      process.on('SIGWINCH', onResize);
      return () => void process.off('SIGWINCH', onResize);
    }, []);
    useKeypress((key, reader) => {
      const current = matches[active];
      const name = key.ctrl ? `^${key.name}` : key.name;
      const step = {
        up: -1,
        '^p': -1,
        down: 1,
        '^n': 1,
        pageup: -height,
        pagedown: height,
        tab: isMulti ? 1 : 0,
      }[name];
      const restore = (): void => {
        reader.clearLine(0);
        reader.write(query);
      };
      if (name === 'escape') done(undefined);
      else if (isEnterKey(key) && (chosen.size > 0 || current))
        done(chosen.size > 0 ? records.filter((each) => chosen.has(each)) : current && [current]);
      else if (isEnterKey(key)) restore();
      else if (name === '^a' && isMulti) {
        const hasAll = matches.every((record) => chosen.has(record));
        for (const record of matches) chosen[hasAll ? 'delete' : 'add'](record);
        restore();
      } else if (step !== undefined) {
        if (name === 'tab' && isMulti && current && !chosen.delete(current)) chosen.add(current);
        restore();
        setActive(Math.max(0, Math.min(matches.length - 1, active + step)));
      } else if (reader.line !== query) {
        setActive(0);
        setQuery(reader.line);
      }
      setRedraws(redraws + 1);
    });

    top.current = Math.min(Math.max(top.current, active - height + 1), active);
    const rows = matches.slice(top.current, top.current + height).map((record, index): Cell[] => {
      const [name = { text: '' }, ...rest] = cellsOf(record);
      const isActive = top.current + index === active;
      const marks = (isActive ? '>' : ' ') + (isMulti ? (chosen.has(record) ? '*' : ' ') : '');
      return [{ text: marks, style: 'green' }, { ...name, style: isActive ? 'bold' : undefined }, ...rest];
    });
    const keys = isMulti ? `, ${chosen.size} marked   Tab marks, Ctrl-A all, Enter takes` : '   Enter takes';
    const footer = `${matches.length} of ${records.length}${keys}, Esc cancels`.slice(0, screen.width);
    return [`pick: ${printable(query)}`, [...table.render(rows), paint(screen, 'dim', footer)].join('\n')];
  });

  try {
    return await prompt({}, { input, output, signal, clearPromptOnDone: true });
  } catch (error) {
    if (error instanceof ExitPromptError || error instanceof AbortPromptError) return undefined;
    throw error;
  } finally {
    input.destroy();
  }
}
