// What the driver asks of JavaScript, and only for a kernel that is metered.

export declare function startMeter(): void;
export declare function stopMeter(evaluations: i32, days: f64): void;
