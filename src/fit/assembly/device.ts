// Hands a shader's batches to the host, and takes their results in.
import { EvaluationField } from '../../../kernels/script/records';
import { List, Reservation } from '../../backends/assembly/memory';
import { addPlaces } from '../../backends/assembly/point';
import { packed, padded, Vector } from '../../backends/assembly/vectors';
import { invertProducts } from './curvature';
import { SINGLE_CURVATURE_NOISE } from './evaluation';
import { LocalSearch } from './local-search';
import { recall, receive } from './rounds';
import { candidates } from './schedule';
import { DeviceBatch, filling } from './shader-queues';

const spare = new List<DeviceBatch>();
const resultSpace = new Reservation();
const triangleSpace = new Reservation();

/** Has a device evaluate the model from now on. Shaders are numbered in turn. The message is its parameters' places. */
export function setShader(model: i32, shader: i32, shaderSize: i32, dailyOperations: f64): void {
  if (shader === filling.length) filling.push(new DeviceBatch(shaderSize));
  const candidate = candidates.at(model);
  candidate.shader = shader;
  candidate.shaderPlaces = addPlaces(candidate.size);
  candidate.dailyOperations = dailyOperations;
}

/** Takes the shader's batch, unless that is empty. */
export function gather(shader: i32): DeviceBatch | null {
  const batch = filling.at(shader);
  if (batch.evaluations.searches.length === 0) return null;
  const next = spare.length > 0 ? spare.pop() : new DeviceBatch(0);
  next.size = batch.size;
  filling.put(shader, next);
  return batch;
}

export function countPoints(batch: DeviceBatch, forCurvature: bool): i32 {
  return (forCurvature ? batch.curvatures : batch.evaluations).searches.length;
}

export function recordsOf(batch: DeviceBatch, forCurvature: bool): usize {
  return (forCurvature ? batch.curvatures : batch.evaluations).records.address;
}

/** Makes room for so many numbers: a batch's evaluations, and then its curvatures. */
export function openResults(count: i32): usize {
  return resultSpace.reserve(count << 3);
}

function readCurvature(search: LocalSearch, results: Vector, first: i32): void {
  const places = search.candidate.shaderPlaces;
  const triangle = changetype<Vector>(triangleSpace.reserve(padded(packed(places.length, 0)) << 3));
  for (let row = 0, at = 0; row < places.length; row++)
    for (let column = 0; column <= row; column++) triangle[at++] = results[first + packed(places[row], places[column])];
  invertProducts(search.inverse, triangle, SINGLE_CURVATURE_NOISE, places.length);
  search.needsCurvature = false;
}

function readEvaluation(search: LocalSearch, results: Vector, first: i32): void {
  const places = search.candidate.shaderPlaces;
  search.loglik = results[first + EvaluationField.loglik];
  for (let index = 0; index < places.length; index++)
    search.gradient[index] = results[first + EvaluationField.gradient + places[index]];
}

function close(batch: DeviceBatch): void {
  batch.evaluations.clear();
  batch.curvatures.clear();
  spare.push(batch);
}

/** Advances the batch's local searches by the results. */
export function scatter(batch: DeviceBatch): void {
  const evaluations = batch.evaluations;
  const curvatures = batch.curvatures;
  const results = changetype<Vector>(resultSpace.address);
  const outputs = EvaluationField.gradient + batch.size;
  const firstCurvature = evaluations.searches.length * outputs;
  for (let at = 0; at < curvatures.searches.length; at++)
    if (!curvatures.isVoid(at))
      readCurvature(curvatures.searches.at(at), results, firstCurvature + at * packed(batch.size, 0));
  for (let at = 0; at < evaluations.searches.length; at++) {
    if (evaluations.isVoid(at)) continue;
    readEvaluation(evaluations.searches.at(at), results, at * outputs);
    evaluations.problems.at(at).hasUsedDevice = true;
    receive(evaluations.problems.at(at));
  }
  close(batch);
}

/** The CPU takes over the problems of a batch whose results are not to be used. */
export function discard(batch: DeviceBatch): void {
  const evaluations = batch.evaluations;
  for (let at = 0; at < evaluations.problems.length; at++)
    if (!evaluations.isVoid(at)) recall(evaluations.problems.at(at));
  close(batch);
}
