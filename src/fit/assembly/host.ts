// What the module asks of JavaScript.
import { Suggestion } from './codes';

/**
 * Begins local searches on a problem of the model with this number. Small perturbations and large perturbations go from
 * `best`.
 */
export declare function suggest(kind: Suggestion, model: i32, problem: usize, window: usize, best: usize): void;

/** For a model that has no kernel: leaves the log-likelihood and the gradient in the mailbox. */
export declare function evaluateOutside(model: i32, window: usize, parameters: usize): void;

/** For a model that has no score products: leaves the lower triangle of its curvature in the mailbox. */
export declare function findCurvature(model: i32, window: usize, parameters: usize): void;

/** Whether a point at which a local search has ended is no estimate. */
export declare function isDegenerate(model: i32, window: usize, position: usize): bool;

export declare function startMeter(): void;
export declare function stopMeter(evaluations: i32, days: f64): void;
