// The means, families and distributions that ARCH models are made of. A new one takes a line here.
import type { Density } from '../../../../kernels/distribution/density.js';
import { ged } from '../../../../kernels/distribution/ged.js';
import { normal } from '../../../../kernels/distribution/normal.js';
import { skewedStudent } from '../../../../kernels/distribution/skewed-student.js';
import { student } from '../../../../kernels/distribution/student.js';
import { autoregressive, zeroMean } from '../../../../kernels/mean/autoregressive.js';
import type { MeanModel } from '../../../../kernels/mean/mean.js';
import { aparch } from '../../../../kernels/variance/aparch.js';
import { egarch } from '../../../../kernels/variance/egarch.js';
import type { Family } from '../../../../kernels/variance/family.js';
import { garch, gjr, tarch } from '../../../../kernels/variance/garch.js';
import { igarch } from '../../../../kernels/variance/igarch.js';
import {
  gedDistribution,
  normalDistribution,
  skewedStudentDistribution,
  studentDistribution,
  type Distribution,
} from '../../../statistics/distributions.js';
import type { PluginRecord } from '../../design.js';

/** Of the mean, and of the variance. */
export const HIGHEST_ORDER = 5;

interface Part {
  /** The others that this one equals when some of its fitted parameters are zero. */
  readonly contains: readonly string[];
  /** Absent if it is built in. */
  readonly plugin?: PluginRecord;
}

interface ErrorDistribution extends Part {
  readonly density: () => Density;
  /** Its quantiles and tail means, given the reported parameters. */
  readonly distribution: (parameter: (name: string) => number) => Distribution;
}

export interface Parts {
  readonly means: Readonly<Record<string, Part & { readonly mean: () => MeanModel }>>;
  readonly families: Readonly<Record<string, Part & { readonly family: Family }>>;
  readonly distributions: Readonly<Record<string, ErrorDistribution>>;
}

const MEAN_NAMES = ['zero', ...Array.from({ length: HIGHEST_ORDER + 1 }, (_, lags) => `ar${lags}`)];

const means: Parts['means'] = Object.fromEntries(
  MEAN_NAMES.map((name, at) => [
    name,
    { mean: at === 0 ? zeroMean : () => autoregressive(at - 1), contains: MEAN_NAMES.slice(0, at) },
  ]),
);

const families: Parts['families'] = {
  garch: { family: garch, contains: [] },
  tarch: { family: tarch, contains: ['garch'] },
  egarch: { family: egarch, contains: [] },
  gjr: { family: gjr, contains: ['garch', 'tarch'] },
  aparch: { family: aparch, contains: ['garch'] },
  igarch: { family: igarch, contains: [] },
};

const distributions: Parts['distributions'] = {
  normal: { density: normal, distribution: () => normalDistribution, contains: [] },
  t: { density: student, distribution: (parameter) => studentDistribution(parameter('nu')), contains: [] },
  ged: { density: ged, distribution: (parameter) => gedDistribution(parameter('nu')), contains: [] },
  skewt: {
    density: skewedStudent,
    distribution: (parameter) => skewedStudentDistribution(parameter('nu'), parameter('skew')),
    contains: ['t'],
  },
};

export const BUILT_IN: Parts = { means, families, distributions };
