// Sums the products of the scores on the GPU, in a process of its own because Dawn never lets one end.
// Reads { returns, ids }. Prints them at each model's usual start, beside those of a filter in double precision.
import { json } from 'node:stream/consumers';
import { scoreProducts } from '../../dist/kernels/recursion.js';
import { compileFilter } from '../../dist/kernels/script/functions.js';
import { writeCurvature } from '../../dist/kernels/script/shader.js';
import { describeWindow } from '../../dist/src/fit/scaling.js';
import { interleave } from '../../dist/src/models/dataset.js';
import { returnsModel } from '../../dist/src/models/returns/models.js';
import { openDevice } from './device.js';

const { returns, ids } = await json(process.stdin);
const device = await openDevice();
const results = [];
for (const id of ids) {
  const [model, dataset] = [returnsModel(id), interleave([returns])];
  const window = describeWindow(dataset, 0, returns.length);
  const [parameters] = model.fixedStarts(window.statistics);
  const filter = compileFilter(model.recursion, [], scoreProducts(model.recursion));
  device.load(dataset);
  results.push({
    found: [...(await device.run(writeCurvature(model), model, [{ window, parameters }]))],
    exact: filter(parameters, window.statistics, dataset.values, window.length).totals,
  });
}
process.stdout.write(JSON.stringify(results), () => process.exit());
