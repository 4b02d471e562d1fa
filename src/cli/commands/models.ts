import { listModels } from '../../index.js';
import { defineCommand } from '../command.js';
import { jsonFlag, regressorsFlag, spaceFlag, pluginFlag } from '../flags.js';
import { printJson, printLines } from '../text.js';

export const modelsCommand = defineCommand(
  'models',
  "List a space's model ids",
  (parser) =>
    parser
      .options({ space: spaceFlag, regressors: regressorsFlag, ...pluginFlag, ...jsonFlag })
      .example('$0 models --space hf16', 'The 16 HAR and jump models'),
  ({ space, regressors, plugin, json }) =>
    (json ? printJson : printLines)(listModels(space, regressors, { plugins: plugin })),
);
