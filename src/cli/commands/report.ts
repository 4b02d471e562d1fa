import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, report, type ReportOptions } from '../../index.js';
import { defineCommand } from '../command.js';
import { jsonFlag, runArgument, textFlag } from '../flags.js';
import { lawOptions, portfolioFlags } from '../laws.js';
import { printJson, printLines } from '../text.js';

/** The failures that choosing another path would mend. */
const PATH_FAULTS: Readonly<Record<string, string | undefined>> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EROFS: 'its folder is read-only',
};

function save(path: string, page: string): void {
  try {
    writeFileSync(path, page);
  } catch (error) {
    const fault = PATH_FAULTS[(error as NodeJS.ErrnoException).code ?? ''];
    throw fault ? new InputError(`cannot write ${path}, as ${fault}. Name another file with --out`) : error;
  }
}

export const reportCommand = defineCommand(
  'report <run>',
  'Write a report as one HTML file that opens offline',
  (parser) =>
    parser
      .positional('run', runArgument)
      .options({
        out: textFlag('out', 'The file to write (default: report.html in the run)'),
        realized: textFlag('realized', 'Score against squares (default) or rv'),
        ...portfolioFlags,
        ...jsonFlag,
      })
      .example('$0 report run', 'Writes run/report.html')
      .example('$0 report run --dist t8 --out risk.html', 'A portfolio with fat tails'),
  async (given) => {
    const out = given.out ?? join(given.run, 'report.html');
    const realized = given.realized as ReportOptions['realized'];
    save(out, await report(given.run, { ...(await lawOptions(given)), realized }));
    if (given.json) printJson({ out });
    else printLines([`The report is in ${out}`]);
  },
);
