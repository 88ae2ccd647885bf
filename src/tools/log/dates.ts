// Turns --since and --until into seconds.
//
// Git reads the dates, with two exceptions. Git takes any text for some date, so we refuse first what makes no
// sense. And git gives a day without a time the current time of day, where a time sheet needs the whole day.
import type { Needs } from '../../context/context.js';
import { Problem } from '../../problem.js';

/** In seconds since 1970. Both ends belong to it. */
export interface Period {
  since: number;
  until: number;
}

type End = keyof Period;

const SECONDS_A_WEEK = 7 * 24 * 3600;
const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const UNIT = /^(?:second|minute|hour|day|week|month|year)s?$/;
const OTHER_WORD =
  /^(?:ago|last|now|today|yesterday|noon|midnight|at|am|pm|st|nd|rd|th|t|z|utc|gmt|one|two|three|four|five|six|seven|eight|nine|ten)$/;

/** Git knows a month or a weekday by its first three letters or more. */
const abbreviates = (word: string, name: string): boolean => word.length >= 3 && name.startsWith(word);

function isDateWord(word: string): boolean {
  return (
    UNIT.test(word) ||
    OTHER_WORD.test(word) ||
    [...MONTHS, ...WEEKDAYS].some((name) => abbreviates(word, name))
  );
}

/** The start of the day that the text begins with, as in `2024-05-31`. Undefined if the calendar has no such day. */
function calendarDay(text: string): Date | undefined {
  const [year = 0, month = 0, day = 0] = text.split('-').map((part) => Number.parseInt(part, 10));
  const date = new Date(year, month - 1, day);
  return date.getMonth() === month - 1 && date.getDate() === day ? date : undefined;
}

/** False for a text in which git would find a date that the user cannot have meant. */
function makesSense(text: string): boolean {
  if (/^\d{4}-\d+-\d+/.test(text) && !calendarDay(text)) return false;
  const words: string[] = text.match(/\p{L}+/gu) ?? [];
  if (!words.every(isDateWord)) return false;
  // Git would read a bare number, or "3 ago", as a day of this month. It would read "week ago" as now.
  const namesAmount =
    /(?:\d|last|one|two|three|four|five|six|seven|eight|nine|ten)[\s.]*(?:sec|min|hour|day|week|month|year)/;
  if (words.some((word) => UNIT.test(word)) || words.includes('ago')) return namesAmount.test(text);
  // These are seconds since 1970, 20240531, 2024-05-31 or 31.5.2024, and 12:30.
  const isNumericDate = /^@?\d{9,}|^\d{8}$|\d[-/.]\d+[-/.]\d|\d:\d/.test(text);
  return words.length > 0 || isNumericDate;
}

/** The start of the day, where the text names a day and no time. */
function namedDay(text: string): Date | undefined {
  if (/^\d{4}-\d+-\d+$/.test(text)) return calendarDay(text);
  const day = new Date();
  day.setHours(0, 0, 0, 0);
  const name = text.replace(/^last[\s.]+/, '');
  const weekday = WEEKDAYS.findIndex((each) => abbreviates(name, each));

  let daysAgo: number;
  if (text === 'today') daysAgo = 0;
  else if (text === 'yesterday') daysAgo = 1;
  else if (weekday >= 0) daysAgo = (day.getDay() - weekday + 7) % 7;
  else return undefined;
  // On a Monday, "monday" is today and "last monday" is a week ago.
  if (daysAgo === 0 && name !== text) daysAgo = 7;
  day.setDate(day.getDate() - daysAgo);
  return day;
}

async function secondsOf(context: Needs<'git'>, end: End, given: string): Promise<number> {
  const text = given.trim().toLowerCase();
  const problem = new Problem(
    'arguments',
    `--${end} takes a date such as 2024-05-31, monday or "2 weeks ago", but got "${given}"`,
  );
  if (!makesSense(text)) throw problem;
  if (text === 'now') return Math.floor(Date.now() / 1000);

  const day = namedDay(text);
  if (day) {
    if (end === 'until') day.setHours(23, 59, 59);
    return day.getTime() / 1000;
  }
  // Unlike `git log`, this command works outside a repository, and fails for a text with no date in it.
  const args = ['-c', `ggman.date=${given}`, 'config', '--type=expiry-date', 'ggman.date'];
  const output = await context.git.read({ path: '/' }, args).catch(() => undefined);
  if (output === undefined) throw problem;
  return Number(output);
}

export async function periodOf(
  context: Needs<'git' | 'report'>,
  given: { since?: string; until?: string },
): Promise<Period> {
  const period = { since: Math.floor(Date.now() / 1000) - SECONDS_A_WEEK, until: Number.POSITIVE_INFINITY };
  if (given.since !== undefined) period.since = Math.max(0, await secondsOf(context, 'since', given.since));
  if (given.until !== undefined) period.until = await secondsOf(context, 'until', given.until);
  if (period.until < period.since)
    context.report.warn(
      `--until lies before ${given.since ?? 'a week ago'}, so nothing matches; give an earlier --since`,
    );
  return period;
}
