// What the optimizer asks of JavaScript. `model` is a candidate's index.
import { Vector } from '../../backends/assembly/vectors';
import { Window } from '../../backends/assembly/window';
import { Problem } from './problem';
import { Suggestion } from './shared';

/** Begins local searches of a tier on a problem. Perturbations go from `best`. */
export declare function suggest(
  kind: Suggestion,
  model: i32,
  problem: Problem,
  window: Window,
  best: Vector | null,
  tier: i32,
): void;

/** For a model that has no kernel: leaves a point's `EvaluationField`s as the message. */
export declare function evaluateOnHost(model: i32, window: Window, parameters: Vector): void;

/** For a model that has no score products: leaves the lower triangle of its curvature as the message. */
export declare function findCurvature(model: i32, window: Window, parameters: Vector): void;

/** Whether a point at which a local search has ended is no estimate. */
export declare function isDegenerate(model: i32, window: Window, position: Vector): bool;
