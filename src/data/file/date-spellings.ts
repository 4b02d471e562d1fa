// A date as people write it, taken apart. Which part is the day is for its column to show.

export interface WrittenDate {
  readonly parts: readonly string[];
  readonly time: string;
}

/** In English, German, French, Spanish, Italian, Portuguese and Dutch, without accents. Three letters or more suffice. */
const MONTHS = [
  'january januar janner janvier enero gennaio janeiro januari',
  'february februar fevrier febrero febbraio fevereiro februari',
  'march marz mrz mars marzo marco maart mrt',
  'april avril abril aprile',
  'may mai mayo maggio maio mei',
  'june juni juin junio giugno junho',
  'july juli juillet julio luglio julho',
  'august aout agosto augustus',
  'september septembre septiembre settembre setembro',
  'october oktober octobre octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december dezember decembre diciembre dicembre dezembro',
].map((names) => names.split(' '));

const WEEKDAY = /^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?|\p{L}+\.?,) +/iu;
const TIME =
  /(?:T|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?(?:(?:UTC|GMT)? ?([+-]\d\d(?::?\d\d)?)|(Z|UTC|GMT)|[A-Z]{1,3}T)?$/i;
const PARTS =
  /^(\d{1,4}|\p{L}{3,10})(?:st|nd|rd|th)?[-/.,年 ]+(?:de )?(\d\d?|\p{L}{3,10})(?:st|nd|rd|th)?[-/.,月 ]+(?:de )?(\d{1,4})[.日]?$/u;
const JOINED_PARTS = /^(\d\d?)([a-z]{3})(\d\d|\d{4})$/i;
const COMPACT = /^((?:18|19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[T ]?([0-2]\d)([0-5]\d)([0-5]\d)?(Z)?)?$/;
const LONGEST_DATE = 60;

export function monthOf(name: string): number {
  const start = name.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '');
  const months = MONTHS.flatMap((names, index) => (names.some((full) => full.startsWith(start)) ? index + 1 : []));
  return months.length === 1 ? months[0] : NaN;
}

export const isWord = (part: string): boolean => part[0] > '9';
export const twoDigits = (value: number | string): string => String(value).padStart(2, '0');

function timeOf([, hours, minutes, seconds = '00', fraction, half, offset, utc]: RegExpExecArray): string {
  const hour = half && Number(hours) <= 12 ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  return `T${twoDigits(hour)}:${minutes}:${seconds}${fraction ? `.${fraction}` : ''}${offset ?? (utc ? 'Z' : '')}`;
}

export function takeApart(whole: string): WrittenDate | undefined {
  if (whole.length > LONGEST_DATE) return undefined;
  const text = whole.replace(/\s/g, ' ').replace(/^'/, '');
  const clock = TIME.exec(text);
  const day = clock ? text.slice(0, clock.index) : text;
  const time = clock ? timeOf(clock) : '';
  const compact = COMPACT.exec(day);
  if (compact) {
    const [, year, month, date, hours, minutes, seconds = '00', utc = ''] = compact;
    return { parts: [year, month, date], time: hours ? `T${hours}:${minutes}:${seconds}${utc}` : time };
  }
  const parts = (PARTS.exec(day) ?? JOINED_PARTS.exec(day) ?? PARTS.exec(day.replace(WEEKDAY, '')))?.slice(1);
  return parts?.every((part) => !isWord(part) || monthOf(part) > 0) ? { parts, time } : undefined;
}

/** Whether the text has the shape of a date with year, month and day. The day need not exist. */
export const spellsDate = (text: string): boolean => takeApart(text) !== undefined;
