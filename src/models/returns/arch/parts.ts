// The families and distributions that ARCH models are made of. A new one takes a line here.
import type { Density } from '../../../../kernels/distribution/density.js';
import { ged } from '../../../../kernels/distribution/ged.js';
import { normal } from '../../../../kernels/distribution/normal.js';
import { skewedStudent } from '../../../../kernels/distribution/skewed-student.js';
import { student } from '../../../../kernels/distribution/student.js';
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

interface Part {
  /** The others that this one equals when some of its fitted parameters are zero. */
  readonly contains: readonly string[];
}

export const FAMILIES: Readonly<Record<string, Part & { readonly family: Family }>> = {
  garch: { family: garch, contains: [] },
  tarch: { family: tarch, contains: ['garch'] },
  egarch: { family: egarch, contains: [] },
  gjr: { family: gjr, contains: ['garch', 'tarch'] },
  aparch: { family: aparch, contains: ['garch'] },
  igarch: { family: igarch, contains: [] },
};

interface ErrorDistribution extends Part {
  readonly density: () => Density;
  /** Its quantiles and tail means, given the reported parameters. */
  readonly distribution: (parameter: (name: string) => number) => Distribution;
}

export const ERRORS: Readonly<Record<string, ErrorDistribution>> = {
  normal: { density: normal, distribution: () => normalDistribution, contains: [] },
  t: { density: student, distribution: (parameter) => studentDistribution(parameter('nu')), contains: [] },
  ged: { density: ged, distribution: (parameter) => gedDistribution(parameter('nu')), contains: [] },
  skewt: {
    density: skewedStudent,
    distribution: (parameter) => skewedStudentDistribution(parameter('nu'), parameter('skew')),
    contains: ['t'],
  },
};
