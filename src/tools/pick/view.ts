// The screen of gg-pick: a query line, the matching repositories, and a line of help. It opens the terminal
// itself, because standard input and output carry records. @inquirer/core reads the keys and redraws.
import { AsyncResource } from 'node:async_hooks';
import { openSync } from 'node:fs';
import { WriteStream } from 'node:tty';
import {
  AbortPromptError,
  createPrompt,
  ExitPromptError,
  isEnterKey,
  type KeypressEvent,
  useEffect,
  useKeypress,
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
import { branchLabelOf } from '../scan/view.js';
import { describeState } from '../status/view.js';
import { PickerList } from './picker-list.js';
import type { Search } from './stage.js';

export interface PickerOptions {
  records: readonly RepoRecord[];
  search: Search<RepoRecord>;
  /** The query to start with. */
  query: string;
  /** Several records may be chosen. */
  isMulti: boolean;
}

const COLUMNS: readonly Column[] = [
  {}, // the cursor and the mark
  { cut: 'start', fallbacks: [44, 30, 16] }, // name
  { cut: 'end', fallbacks: [16, 10, 0] }, // branch
  { cut: 'end', fallbacks: [16, 8, 0] }, // state
];
const MAX_LIST_HEIGHT = 15;
/** The query, the help, and one line to spare. */
const LINES_AROUND_LIST = 3;
const ERASE_BELOW = '\r\x1b[J';

/** A record from a file or from jq may have only a part of a status. */
const STATUS_DEFAULTS: Partial<Status> = { unpushed: [], merged: [], losses: [], synced: true };

function stateLabelOf({ status, error, branch }: RepoRecord): string {
  if (error) return 'error';
  if (!isObject(status)) return '';
  return describeState({ ...STATUS_DEFAULTS, ...status }, branch) || 'ok';
}

/** Draws the list, and applies keys to it. */
class PickerScreen {
  readonly list: PickerList<RepoRecord>;
  readonly #options: PickerOptions;
  readonly #output: WriteStream;
  readonly #screen: Screen;
  readonly #table: Table;

  constructor(options: PickerOptions, output: WriteStream) {
    this.list = new PickerList(options.records, options.search, options.query);
    this.#options = options;
    this.#output = output;
    this.#screen = {
      hasColour: !process.env.NO_COLOR && process.env.TERM !== 'dumb',
      // The last column stays free, since some terminals wrap a line that fills it.
      get width() {
        return (output.columns || 80) - 1;
      },
    };
    this.#table = new Table(this.#screen, COLUMNS);
  }

  /** Applies a key that moves or marks. Gives false for any other key, which then edits the query. */
  applyListKey(key: KeypressEvent): boolean {
    const { list } = this;
    const { isMulti } = this.#options;
    switch (key.ctrl ? `ctrl-${key.name}` : key.name) {
      case 'up':
      case 'ctrl-p':
        list.moveCursor(-1);
        return true;
      case 'down':
      case 'ctrl-n':
        list.moveCursor(1);
        return true;
      case 'pageup':
        list.moveCursor(-this.#listHeight());
        return true;
      case 'pagedown':
        list.moveCursor(this.#listHeight());
        return true;
      case 'tab':
        if (!isMulti) return true;
        list.toggleCurrent();
        list.moveCursor(1);
        return true;
      case 'ctrl-a':
        if (isMulti) list.toggleAllMatches();
        return isMulti;
      default:
        return false;
    }
  }

  /** All that stands below the query line. */
  render(): string {
    const rows = this.list.visible(this.#listHeight()).map((record) => this.#cellsOf(record));
    return [...this.#table.render(rows), paint(this.#screen, 'dim', this.#helpLine())].join('\n');
  }

  #listHeight(): number {
    const available = (this.#output.rows || 24) - LINES_AROUND_LIST;
    return Math.max(1, Math.min(MAX_LIST_HEIGHT, available));
  }

  #cellsOf(record: RepoRecord): Cell[] {
    const isCurrent = record === this.list.current;
    let marks = isCurrent ? '>' : ' ';
    if (this.#options.isMulti) marks += this.list.isMarked(record) ? '*' : ' ';
    const needsAttention = record.error !== undefined || record.status?.unsaved;
    return [
      { text: marks, style: 'green' },
      { text: redact(nameOf(record)), style: isCurrent ? 'bold' : undefined },
      { text: branchLabelOf(record), style: 'cyan' },
      { text: stateLabelOf(record), style: needsAttention ? 'yellow' : 'dim' },
    ];
  }

  #helpLine(): string {
    const counts = `${this.list.matchCount} of ${this.#options.records.length}`;
    const line = this.#options.isMulti
      ? `${counts}, ${this.list.markedCount} marked   Tab marks, Ctrl-A all, Enter takes, Esc cancels`
      : `${counts}   Enter takes, Esc cancels`;
    return line.slice(0, this.#screen.width);
  }
}

/** Calls `redraw` whenever the terminal's size changes. Gives the function that ends this. */
function followResizes(output: WriteStream, redraw: () => void): () => void {
  // Inquirer's hooks work only in the async context of their prompt.
  const onResize = AsyncResource.bind(() => {
    // Node updates the size of its standard streams only, but a new stream asks the terminal.
    const probe = new WriteStream(openSync(TERMINAL, 'w'));
    output.columns = probe.columns;
    output.rows = probe.rows;
    probe.destroy();
    // The terminal has wrapped the old lines anew, so Inquirer no longer knows how many to erase.
    output.write(ERASE_BELOW);
    redraw();
  });
  process.on('SIGWINCH', onResize);
  return () => void process.off('SIGWINCH', onResize);
}

/** Shows the picker, and gives the chosen records. Gives undefined if the person cancels. */
export async function runPicker(
  options: PickerOptions,
  signal?: AbortSignal,
): Promise<RepoRecord[] | undefined> {
  const { input, output } = openTerminal();
  await prepareToMeasure(options.records.flatMap((record) => [nameOf(record), record.branch ?? '']));
  const screen = new PickerScreen(options, output);
  const { list } = screen;

  const prompt = createPrompt<RepoRecord[] | undefined, object>((_config, done) => {
    // The state is in `list`. Inquirer redraws whenever a state of its own gets a new value.
    const [, setVersion] = useState({});
    const redraw = (): void => setVersion({});

    useEffect((readline) => {
      // While this is off, as during a paste, Node puts text at the end of the line and not at the cursor.
      Object.defineProperty(readline, 'isCompletionEnabled', { get: () => true, set() {} });
      readline.write(options.query);
      return followResizes(output, redraw);
    }, []);

    useKeypress((key, readline) => {
      if (key.name === 'escape') return done(undefined);
      const selection = isEnterKey(key) ? list.selection() : [];
      if (selection.length > 0) return done(selection);

      const wasListKey = screen.applyListKey(key);
      if (wasListKey || isEnterKey(key)) {
        // Readline has also applied the key to its line, so the query is put back there.
        readline.clearLine(0);
        readline.write(list.query);
      } else {
        list.setQuery(readline.line);
      }
      redraw();
    });

    return [`pick: ${printable(list.query)}`, screen.render()];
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
