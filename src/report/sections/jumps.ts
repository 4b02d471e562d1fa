// The jumps that were measured, and those that the jump models expected.
import { COLOURS, PALETTE } from '../chart-data.js';
import { chart, timeAxis } from '../chart.js';
import type { Detail } from '../findings.js';
import { dailyLabel } from '../format.js';
import { section, type Content } from '../markup.js';

export function jumps({ paths, unit }: Detail): Content {
  const { realizedVolatility = [], jumpVolatility, jumpIntensities } = paths;
  if (!jumpVolatility && jumpIntensities.size === 0) return undefined;
  const targets = timeAxis(paths.origins.slice(1));
  const measured =
    jumpVolatility &&
    chart('Measured jumps', 'The jump part is the square root of what realized variance has over bipower variation.', {
      ...targets,
      yLabel: dailyLabel('Volatility', unit),
      traces: [
        { label: 'Realized', colour: COLOURS.grey, values: realizedVolatility },
        { label: 'Jump part', colour: COLOURS.vermilion, values: jumpVolatility },
      ],
    });
  const expected =
    jumpIntensities.size > 0 &&
    chart('Jump intensity', 'As forecast the day before.', {
      ...targets,
      yLabel: 'Expected jumps a day',
      traces: Array.from(jumpIntensities, ([label, values], at) => ({ label, colour: PALETTE[at], values })),
    });
  return section('Jumps', measured, expected);
}
