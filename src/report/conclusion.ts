// Whether the leader really beats the benchmark.
import { nextDayOf } from './ended.js';
import { leaderRowOf, type Outline } from './outline.js';
import { counted, probability } from './format.js';

export const SIGNIFICANCE = 0.05;

export interface Conclusion {
  readonly answer: 'yes' | 'not clearly' | 'no' | 'it leads' | 'unknown';
  readonly sentence: string;
}

/** The best of many wins a pairwise test too easily, so a yes also needs the benchmark out of the confidence set. */
export function conclusionOf(outline: Outline): Conclusion {
  const [{ ranking, days }, { benchmark }, leader] = [outline.ranking, outline, leaderRowOf(outline)];
  const rival = ranking.find(({ model }) => model === benchmark);
  if (ranking.length === 0)
    return { answer: 'unknown', sentence: 'No forecast can be scored yet, so nothing is ranked.' };
  if (!leader)
    return {
      answer: 'unknown',
      sentence: outline.isNamed
        ? `${outline.leader} was asked for, but is not ranked.`
        : `None of those that are ranked has a forecast for ${nextDayOf(outline.summary)}.`,
    };
  if (ranking.length === 1)
    return { answer: 'unknown', sentence: 'It is the only one ranked, so there is nothing to compare it with.' };
  if (leader === rival)
    return {
      answer: 'it leads',
      sentence: leader.rank === 1 ? 'It is also the benchmark: nothing here beats it.' : 'It is also the benchmark.',
    };
  const name = `the benchmark, ${benchmark}`;
  if (!rival) return { answer: 'unknown', sentence: `It cannot be tested against ${name}, which is not ranked.` };
  const pValue = leader.dieboldMariano?.pValue;
  if (pValue === undefined)
    return { answer: 'unknown', sentence: `It cannot be tested against ${name}, on ${counted(days, 'day')}.` };
  const test = `Diebold-Mariano p ${pValue < 0.001 ? '< 0.001' : `= ${probability(pValue)}`}`;
  if (leader.loss > rival.loss) return { answer: 'no', sentence: `It trails ${name} (${test}).` };
  if (pValue >= SIGNIFICANCE)
    return { answer: 'no', sentence: `It is not shown to beat ${name}: a lead of this size could be luck (${test}).` };
  if (rival.inConfidenceSet)
    return {
      answer: 'not clearly',
      sentence: `It does not clearly beat ${name}. It wins head to head (${test}), but once the search among ${ranking.length} candidates is allowed for, the benchmark stays in the 90% confidence set.`,
    };
  return {
    answer: 'yes',
    sentence: `It really beats ${name}: the lead is unlikely to be luck (${test}), and the benchmark is outside the 90% confidence set.`,
  };
}
