// The flags that say which VaR is wanted.
import type { BacktestOptions, RiskOptions } from '../index.js';
import { deviceFlags } from './execution.js';
import { countFlag, numberFlag, textFlag } from './flags.js';

export const positionFlags = {
  position: numberFlag('position', 'The value held, for losses in money; negative if short'),
  units: textFlag('units', 'Of returns that are not read from prices: percent or decimal'),
};

export const pathFlags = {
  paths: countFlag('paths', 'Simulated paths for a VaR of several days (default 10000)'),
  seed: countFlag('seed', 'The seed of those paths (default 1)'),
};

export const riskFlags = {
  tail: textFlag(
    'tail',
    "VaR from the model's distribution (model, the default), its residuals (fhs) or their Pareto tails (evt)",
  ),
  ...pathFlags,
  simd: deviceFlags.simd,
  ...positionFlags,
};

export const pathBackendFlags = {
  backend: textFlag('backend', 'Where the paths of several days are simulated: cpu (default) or gpu'),
  device: deviceFlags.device,
};

export const pathBackendOptions = ({
  backend,
  device,
}: {
  readonly backend?: string;
  readonly device?: string;
}): Pick<BacktestOptions, 'backend' | 'device'> => ({
  backend: backend as BacktestOptions['backend'],
  device,
});

export const riskHorizonFlag = countFlag('horizon', 'Also the VaR of so many days, up to 100');

interface RiskArguments {
  readonly tail?: string;
  readonly paths?: number;
  readonly seed?: number;
  readonly position?: number;
  readonly units?: string;
  readonly simd?: string;
}

export const riskOptions = ({ tail, paths, seed, position, units, simd }: RiskArguments): RiskOptions => ({
  ...(tail !== undefined && { tail: tail as RiskOptions['tail'] }),
  paths,
  seed,
  position,
  units: units as RiskOptions['units'],
  simd: simd as RiskOptions['simd'],
});
