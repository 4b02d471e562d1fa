/** An id of any kind lists its regressors last, each after a plus sign. */
export const hasRegressor = (id: string, regressor: string): boolean => id.split('+').slice(1).includes(regressor);
