// For the layers that may import statistics but not the kernels.
export { raise } from '../../kernels/raise.js';
