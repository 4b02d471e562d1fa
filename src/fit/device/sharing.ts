// Which models share a shader. There is then less to compile, and their points fill the same dispatches.
import { findPlaces } from '../../backends/kernel.js';
import type { Model } from '../../../kernels/model.js';
import type { Candidate } from '../candidate.js';

/** A model pays for the derivatives that it has no use for. These take two more threads for each point. */
const MOST_SPARE_PARAMETERS = 8;

export interface SharedShader {
  /** The largest of its models, from which it is written. */
  readonly model: Model;
  /** Each model's place among the candidates, and those of its parameters among the largest's. */
  readonly members: { readonly index: number; readonly places: readonly number[] }[];
}

export function shareShaders(candidates: readonly Candidate[]): SharedShader[] {
  const names = candidates.map(({ model }) => model.recursion.parameters.map(({ name }) => name));
  const shaders: SharedShader[] = [];
  for (const index of [...candidates.keys()].sort((left, right) => names[right].length - names[left].length)) {
    const { model, nesting } = candidates[index];
    const placesIn = ({ members: [largest] }: SharedShader): number[] => findPlaces(names[index], names[largest.index]);
    const shared = shaders.find(
      (shader) =>
        nesting !== undefined &&
        nesting === candidates[shader.members[0].index].nesting &&
        shader.members[0].places.length - names[index].length <= MOST_SPARE_PARAMETERS &&
        !placesIn(shader).includes(-1),
    );
    if (shared) shared.members.push({ index, places: placesIn(shared) });
    else shaders.push({ model, members: [{ index, places: [...names[index].keys()] }] });
  }
  return shaders;
}
