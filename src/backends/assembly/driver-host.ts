// What the driver asks of JavaScript.

/** Native code cannot be put in a table. @param program its place in the host's list */
export declare function runNative(program: i32, argumentsAddress: usize): void;

// Only for a kernel that is metered.
export declare function startMeter(): void;
export declare function stopMeter(evaluations: i32, laneDays: f64, usedLaneDays: f64, isSearch: bool): void;
