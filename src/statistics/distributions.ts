// The distributions of standardized errors.

export { gedDistribution } from './distributions/ged.js';
export type { Distribution } from './distributions/distribution.js';
export { normalDistribution } from './distributions/normal.js';
export { skewedStudentDistribution } from './distributions/skewed-student.js';
export { studentDistribution } from './distributions/student.js';
