// The laws of standardized errors.

export { gedLaw } from './distributions/ged.js';
export type { Law } from './distributions/distribution.js';
export { normalLaw } from './distributions/normal.js';
export { skewedStudentLaw } from './distributions/skewed-student.js';
export { studentLaw } from './distributions/student.js';
