// The laws of standardized errors.

export { gedLaw } from './laws/ged.js';
export type { Law } from './laws/law.js';
export { normalLaw } from './laws/normal.js';
export { skewedStudentLaw } from './laws/skewed-student.js';
export { studentLaw } from './laws/student.js';
